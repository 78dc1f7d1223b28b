//! Whether a run tracks its parents, from the choices of its user and of the model.

use std::sync::Arc;

use super::{Derivation, Projection};
use crate::amplitude::parents::ParentProcesses;
use crate::error::{Error, Result};
use crate::front_end::Control;
use crate::model::{ParentChoices, Parents};

impl Derivation {
    /// Derives the processes of the parents, if these are to be tracked. A choice that is given wins over
    /// `complete`, which tracks them wherever that is possible.
    pub(super) fn choose_parents(&mut self, choices: ParentChoices) -> Result<()> {
        // Only a result file has them already.
        let are_given = self.projections().any(|one| one.parents.is_some());
        let chosen = choices.parents.or(are_given.then_some(Parents::Tracked));
        let parents = match chosen {
            Some(Parents::Equilibrium) => Parents::Equilibrium,
            None if !self.is_complete => Parents::Equilibrium,
            None => match self.derive_parents() {
                Ok(()) if self.projections().any(|one| one.parents.is_some()) => Parents::Tracked,
                Ok(()) => Parents::Equilibrium,
                Err(error) => {
                    self.notes.push(format!(
                        "the parents are taken to stay in equilibrium, since {}",
                        error.message()
                    ));
                    Parents::Equilibrium
                }
            },
            Some(Parents::Tracked) => {
                self.derive_parents()
                    .map_err(|error| error.within("the parents cannot be tracked"))?;
                if self.projections().all(|one| one.parents.is_none()) {
                    self.notes.push("there is no parent to track: no massive particle of the bath, beyond the Standard Model, takes part in the production".into());
                }
                Parents::Tracked
            }
        };
        if choices.sommerfeld == Some(false) && chosen.is_none() && !self.is_complete {
            self.warnings.push(
                "leaving out the Sommerfeld factor changes nothing unless the parents are tracked"
                    .into(),
            );
        }
        self.set_parents(parents, choices.sommerfeld);
        Ok(())
    }

    /// Those of each ϑ and each phase.
    fn projections(&self) -> impl Iterator<Item = &Projection> {
        let symmetric = self.symmetric.iter().map(|one| &one.projection);
        [&self.projection].into_iter().chain(&self.further).chain(symmetric)
    }

    /// Makes the choices those of the method of each ϑ and each phase.
    fn set_parents(&mut self, parents: Parents, sommerfeld: Option<bool>) {
        let is_tracked = parents == Parents::Tracked;
        for projection in self.further.iter_mut().chain([&mut self.projection]) {
            let method = &mut projection.elements.method;
            method.parents = parents;
            method.without_sommerfeld =
                is_tracked && !sommerfeld.unwrap_or(!method.without_sommerfeld);
            projection.parents.take_if(|_| !is_tracked);
        }
        self.symmetric.iter_mut().for_each(|one| one.set_parents(parents, sommerfeld));
    }

    fn derive_parents(&mut self) -> Result<()> {
        for projection in self.further.iter_mut().chain([&mut self.projection]) {
            let of_bath = &projection.elements.vacuum.bath;
            if projection.parents.is_some() || of_bath.iter().all(|one| one.is_standard) {
                continue;
            }
            let Some(tree) = &projection.tree else {
                return Err(Error::input("this rate has no processes with exact masses")
                    .help_with(|front_end| {
                        format!(
                            "use {} if the model allows it, or else {}",
                            front_end.spell(Control::ExactKinematics),
                            front_end.spell(Control::ParentsInEquilibrium)
                        )
                    }));
            };
            let processes = match (&self.origin, &self.broken_theory) {
                (Some(origin), _) => ParentProcesses::of_lagrangian(&origin.theory, tree),
                (None, Some(theory)) => ParentProcesses::of_broken_phase(theory, tree),
                (None, None) => {
                    return Err(Error::input(format!("{} does not have their processes", self.name)).help(
                        "use the model's Lagrangian, or write its result file again with `derive --parents tracked`",
                    ));
                }
            };
            let processes = processes.map_err(with_way_out)?;
            projection.parents = (!processes.parents.is_empty()).then(|| Arc::new(processes));
        }
        let Some(symmetric) = &mut self.symmetric else { return Ok(()) };
        symmetric.derive_parents()?;
        let [above, below] = [&symmetric.projection, &self.projection]
            .map(|one| one.parents.as_ref().map_or_else(Vec::new, |parents| parents.names()));
        if above == below {
            return Ok(());
        }
        let list = |names: &[&str]| if names.is_empty() { "none".into() } else { names.join(", ") };
        Err(Error::input(format!(
            "the two phases have different parents: {} above the crossover, and {} below",
            list(&above),
            list(&below)
        ))
        .help_with(|front_end| {
            format!(
                "take the one phase in which they freeze out, or use {}",
                front_end.spell(Control::ParentsInEquilibrium)
            )
        }))
    }
}

fn with_way_out(error: Error) -> Error {
    error.help_with(|front_end| {
        format!(
            "use {}, which estimates the late decays, or a program for coannihilation",
            front_end.spell(Control::ParentsInEquilibrium)
        )
    })
}
