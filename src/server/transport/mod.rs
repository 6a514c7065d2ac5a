//! Bytes to messages and back, and the life of the process.

pub(super) mod envelope;
pub(super) mod frames;
mod outbox;
mod parent;
mod session;

pub(super) use outbox::{Letter, Outbox};
pub(super) use session::Session;
