//! What the tests of fields and searches share.

use super::{Place, Terrain};
use crate::{
    geometry::Point,
    layout::Feature,
    plan::{
        Spot,
        testing::{plain_settings, plan_of},
    },
};

pub(crate) fn terrain_of(features: &[Feature]) -> Terrain {
    Terrain::new(plan_of(features, &plain_settings()), None)
}

pub(crate) fn place_at(terrain: &Terrain, x: f64, y: f64) -> Place {
    terrain.locate(Spot { storey: 0, at: Point::new(x, y) })
}

#[track_caller]
pub(crate) fn assert_close(got: f64, expected: f64, share: f64) {
    assert!((got - expected).abs() <= share * expected.abs(), "{got}, expected {expected}");
}
