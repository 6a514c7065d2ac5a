//! Plane geometry in a plan's local frame.
//!
//! The user's own coordinates are [`geo::Coord`]s. Only [`crate::plan::Frame`] turns one into the other.

mod box_tree;
mod carve;
mod compass;
mod convex;
mod cracks;
mod edge_index;
mod mend;
mod necks;
mod offset;
mod overlay;
mod point;
mod region;
mod tangle;
#[cfg(test)]
mod tests;

pub(crate) use box_tree::{BoxTree, curve_order};
pub(crate) use carve::carved;
pub(crate) use compass::Compass;
pub(crate) use convex::{Convex, Linear};
pub(crate) use cracks::Crack;
pub(crate) use edge_index::{EdgeIndex, Side};
pub(crate) use mend::{Close, Precision, mended};
pub(crate) use necks::{NeckRule, necks};
pub(crate) use offset::{band, direction, right_of};
pub(crate) use overlay::Grid;
pub(crate) use point::{Bounds, Point};
pub(crate) use region::{Polygon, Region, Ring, ring_area, ring_edges, ring_winding};
pub(crate) use tangle::crossings;
