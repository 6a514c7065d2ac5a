//! What one version of a document leaves for the next.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::{Facility, Found, Gauge, Scored, facilities};
use crate::{
    diagnostic::Diagnostic,
    distance::{Place, Terrain},
    layout::{Layout, Settings},
    plan::{Floors, Planner},
};

/// The latest result of each stage, with its inputs. There is one for each document.
#[derive(Default)]
pub(crate) struct Memory {
    stages: Mutex<Stages>,
    /// Locked apart, so that the end of a search never waits for a plan to be built.
    answer: Mutex<Option<(u64, Arc<Found>)>>,
}

#[derive(Default)]
pub(super) struct Stages {
    generation: u64,
    planner: Planner,
    terrain: Option<Arc<Terrain>>,
    current: Option<(Gauge, Vec<Place>, Arc<OnceLock<Scored>>)>,
}

impl Memory {
    pub(super) fn stages(&self) -> MutexGuard<'_, Stages> {
        self.stages.lock().unwrap_or_else(|poisoned| {
            // A panic may have left the planner half updated.
            self.stages.clear_poison();
            let mut stages = poisoned.into_inner();
            *stages = Stages { generation: stages.generation, ..Stages::default() };
            stages
        })
    }

    pub(super) fn last_answer(&self) -> Option<Arc<Found>> {
        let answer = self.answer.lock().unwrap_or_else(PoisonError::into_inner);
        answer.as_ref().map(|(_, found)| Arc::clone(found))
    }

    pub(super) fn remember(&self, generation: u64, found: &Arc<Found>) {
        let mut answer = self.answer.lock().unwrap_or_else(PoisonError::into_inner);
        let is_newest = answer.as_ref().is_none_or(|(known, _)| *known <= generation);
        if is_newest && found.answer().is_some() {
            *answer = Some((generation, Arc::clone(found)));
        }
    }
}

impl Stages {
    pub fn next_generation(&mut self) -> u64 {
        self.generation += 1;
        self.generation
    }

    pub fn terrain(
        &mut self,
        layout: &Layout,
        settings: &Settings,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Arc<Terrain>> {
        let (plan, remarks) = self.planner.plan(layout, settings);
        diagnostics.extend(remarks);
        let plan = plan?;
        if !self.terrain.as_ref().is_some_and(|terrain| Arc::ptr_eq(terrain.plan(), &plan)) {
            self.terrain = Some(Arc::new(Terrain::new(plan, self.terrain.as_deref())));
        }
        self.terrain.clone()
    }

    /// Those of the layout that was last given to [`Self::terrain`].
    pub fn floors(&self) -> Option<Floors> {
        self.planner.floors()
    }

    /// The slot for the figures of `facilities`: the last version's, if they stand where they stood.
    pub fn current(&mut self, gauge: &Gauge, facilities: &[Facility]) -> Arc<OnceLock<Scored>> {
        let places = facilities::places(facilities);
        self.current
            .take_if(|(known_gauge, known_places, _)| known_gauge != gauge || *known_places != places);
        Arc::clone(&self.current.get_or_insert_with(|| (gauge.clone(), places, Arc::default())).2)
    }
}
