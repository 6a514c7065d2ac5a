//! The exact distance field for `axes:N` and `euclidean`.
//!
//! A taut path round given corners is the shortest in every norm, so one [`Wave`] serves them all. It gives
//! each cell the [`Window`]s through which facilities and corners see it. [`pieces`] cuts the cell along
//! their edges, and the [`Norm`] integrates each piece.

mod axes;
mod conic;
mod euclidean;
mod norm;
mod pieces;
mod shares;
mod store;
#[cfg(test)]
mod tests;
mod wave;
mod window;

use norm::{Detail, Norm};
use shares::Share;
use wave::Wave;
use window::{Cone, Window};

use super::{Anchor, CellId, Facet, Far, Field, Over, Patch, Place, Reach, Service, TIE, Terrain};
use crate::{
    geometry::{Bounds, Compass, Convex, Linear, Point},
    plan::Spot,
};

/// Lengths under this share of the largest coordinate are rounding: the play in a ray's slope adds up to less.
const HAIR: f64 = 1e-11;

/// A peak that is this share farther than the field says lies on a sliver of a beaten window.
const STRAY: f64 = 1e-7;

pub(super) fn euclidean(terrain: &Terrain) -> impl Field {
    WindowField { wave: Wave::new(terrain, euclidean::Euclidean { hair: hair(terrain) }), sites: 0 }
}

pub(super) fn along_axes(terrain: &Terrain, count: u8) -> impl Field {
    WindowField {
        wave: Wave::new(terrain, axes::Axes { compass: Compass::of(count), hair: hair(terrain) }),
        sites: 0,
    }
}

fn hair(terrain: &Terrain) -> f64 {
    let Bounds { min, max } = terrain.bounds();
    HAIR * [min.x, min.y, max.x, max.y].into_iter().fold(0.0, |most, it| it.abs().max(most))
}

struct WindowField<'a, N> {
    wave: Wave<'a, N>,
    sites: usize,
}

impl<N: Norm> WindowField<'_, N> {
    fn gradient_at(&self, cone: &Cone, p: Point) -> Point {
        self.wave.gradient(cone).unwrap_or_else(|| -self.wave.norm.gradient(p - cone.apex))
    }

    fn cost_of(&self, cell: CellId) -> f64 {
        let (norm, mut cost) = (&self.wave.norm, 0.0);
        self.shares(cell, Over::Demand, &mut |share| match share {
            Share::Point { patch, distance, .. } => cost += patch.demand * distance,
            Share::Area { shape, density, rivals } => norm.integrate(shape, rivals, &mut |cone, moments| {
                cost += density * (cone.height * moments.area + moments.length);
            }),
        });
        cost
    }

    fn facets_of(&self, cell: CellId, over: Over, detail: Detail, visit: &mut dyn FnMut(&Facet)) {
        self.shares(cell, over, &mut |share| match share {
            Share::Point { patch, at, cone, distance } => {
                let (distance, gradient) = (Linear::new(0.0, 0.0, distance), self.gradient_at(cone, at));
                let site = cone.site as usize;
                visit(&Facet { cell, shape: &patch.shape, weight: patch.demand, distance, site, gradient });
            }
            Share::Area { shape, density, rivals } => {
                self.wave.norm.facets(shape, rivals, detail, &mut |shape, cone, distance, direction| {
                    let area = shape.area();
                    // A sliver thinner than a hair may lie behind the apex of a steep window that only seems
                    // to see it, where the cone is too high by twice the sliver's length.
                    if density > 0.0 && !self.wave.norm.is_hairline(shape, area) {
                        let (weight, gradient) =
                            (density * area, self.wave.gradient(cone).unwrap_or(-direction));
                        visit(&Facet { cell, shape, weight, distance, site: cone.site as usize, gradient });
                    }
                });
            }
        });
    }
}

impl<N: Norm> Field for WindowField<'_, N> {
    fn spread(&mut self, sites: &[Place]) {
        self.spread_within(sites, f64::INFINITY);
    }

    fn spread_within(&mut self, sites: &[Place], horizon: f64) {
        self.sites = sites.len();
        self.wave.spread(sites, horizon);
    }

    fn cost(&self) -> f64 {
        self.wave.terrain.cells().map(|cell| self.cost_of(cell)).sum()
    }

    fn cell_costs(&self, costs: &mut Vec<f64>) {
        costs.clear();
        costs.extend(self.wave.terrain.cells().map(|cell| self.cost_of(cell)));
    }

    fn services(&self) -> Vec<Service> {
        let (norm, mut services) = (&self.wave.norm, vec![Service::default(); self.sites]);
        for cell in self.wave.terrain.cells() {
            self.shares(cell, Over::Demand, &mut |share| match share {
                Share::Point { patch: &Patch { demand, .. }, at, cone, distance } => {
                    let (cost, gradient) = (demand * distance, self.gradient_at(cone, at) * demand);
                    services[cone.site as usize] += Service { demand, cost, gradient };
                }
                Share::Area { shape, density, rivals } => {
                    norm.integrate(shape, rivals, &mut |cone, moments| {
                        let gradient =
                            self.wave.gradient(cone).map_or(-moments.direction, |it| it * moments.area);
                        services[cone.site as usize] += Service {
                            demand: density * moments.area,
                            cost: density * (cone.height * moments.area + moments.length),
                            gradient: gradient * density,
                        };
                    })
                }
            });
        }
        services
    }

    fn farthest(&self) -> Vec<Option<Far>> {
        let (norm, mut farthest) = (&self.wave.norm, vec![None::<Far>; self.sites]);
        for cell in self.wave.store.cells_inwards() {
            let ceiling = self.rough_range(cell)[1];
            let may_gain =
                |it: &Window| farthest[it.cone.site as usize].is_none_or(|far| far.distance < ceiling);
            if !self.wave.store.windows(cell).any(may_gain) {
                continue;
            }
            let mut consider = |cone: &Cone, at: Point| {
                let (known, distance) = (&mut farthest[cone.site as usize], norm.at(cone, at));
                if known.is_none_or(|far| far.distance < distance)
                    && let Some(reach) = self.reach(Place { cell, at })
                    && distance - reach.distance <= STRAY * distance
                {
                    *known = Some(Far { place: Place { cell, at }, distance: reach.distance });
                }
            };
            self.shares(cell, Over::Demand, &mut |share| match share {
                Share::Point { at, cone, .. } => consider(cone, at),
                Share::Area { shape, rivals, .. } => norm.peaks(shape, rivals, &mut consider),
            });
        }
        farthest
    }

    fn covered(&self, limit: f64) -> f64 {
        let (norm, mut covered) = (&self.wave.norm, 0.0);
        for cell in self.wave.terrain.cells() {
            let [low, high] = self.rough_range(cell);
            if low > limit * (1.0 + TIE) || low == f64::INFINITY {
                continue;
            }
            if high <= limit {
                covered += self.wave.terrain.cell(cell).demand();
                continue;
            }
            self.shares(cell, Over::Demand, &mut |share| match share {
                Share::Point { patch, distance, .. } if distance <= limit * (1.0 + TIE) => {
                    covered += patch.demand
                }
                Share::Point { .. } => {}
                Share::Area { shape, density, rivals } => {
                    covered += density * norm.area_within(shape, rivals, limit)
                }
            });
        }
        covered
    }

    fn reach(&self, place: Place) -> Option<Reach> {
        let (cone, distance) = self.serving(self.wave.store.windows(place.cell), place)?;
        Some(Reach { site: cone.site as usize, distance, gradient: self.gradient_at(cone, place.at) })
    }

    fn distances(&self, places: &[Place], distances: &mut [f32]) {
        let norm = &self.wave.norm;
        for (&place, distance) in places.iter().zip(distances) {
            let seeing =
                self.wave.store.windows(place.cell).filter(|window| window.sees(place.at, norm.hair()));
            let least = seeing.map(|window| norm.at(&window.cone, place.at)).reduce(window::lesser);
            *distance =
                least.or_else(|| self.reach(place).map(|it| it.distance)).unwrap_or(f64::INFINITY) as f32;
        }
    }

    fn path(&self, place: Place) -> Vec<Spot> {
        let serving = self.serving(self.wave.store.windows(place.cell), place);
        serving.map_or(Vec::new(), |(cone, _)| self.wave.path(place, cone))
    }

    fn range(&self, cell: CellId, shape: &Convex) -> [f64; 2] {
        let norm = &self.wave.norm;
        let [low, high] = self.wave.store.windows(cell).fold([f64::INFINITY; 2], |[low, high], window| {
            let seen =
                window.sides().iter().fold(shape.clone(), |seen, side| seen.clipped(side.plus(-norm.hair())));
            let highest =
                shape.corners().iter().fold(0.0, |most: f64, &p| most.max(self.by_way_of(window, cell, p)));
            [low.min(window.cone.height + norm.gap(window.cone.apex, &seen)), high.min(highest)]
        });
        [low.min(high), high]
    }

    fn anchors(&self, cell: CellId, visit: &mut dyn FnMut(Anchor)) {
        for window in self.wave.store.windows(cell) {
            let Cone { apex, height, .. } = window.cone;
            let x = if window.heading == 0.0 {
                apex.x
            } else {
                self.wave.sides(cell)[usize::from(window.heading < 0.0)]
            };
            visit(Anchor { apex, height, x, span: window.span_at(x) });
        }
    }

    fn facets(&self, over: Over, flatness: f64, visit: &mut dyn FnMut(&Facet)) {
        let detail = Detail { flatness, band: [0.0, f64::INFINITY] };
        self.wave.terrain.cells().for_each(|cell| self.facets_of(cell, over, detail, visit));
    }

    fn facets_between(&self, band: [f64; 2], flatness: f64, visit: &mut dyn FnMut(&Facet)) {
        for cell in self.wave.terrain.cells() {
            let [low, high] = self.rough_range(cell);
            if low <= band[1] + flatness && high >= band[0] - flatness {
                self.facets_of(cell, Over::Demand, Detail { flatness, band }, visit);
            }
        }
    }

    fn route(&mut self, from: Place, to: Place) -> Option<(f64, Vec<Spot>)> {
        if self.wave.terrain.part_of(from.cell) != self.wave.terrain.part_of(to.cell) {
            return None;
        }
        self.sites = 1;
        match self.wave.seek(to, from) {
            Some((length, cone)) => Some((length, self.wave.path(from, &cone))),
            None => self.reach(from).map(|reach| (reach.distance, self.path(from))),
        }
    }
}
