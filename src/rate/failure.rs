//! Why a point has no rate, and what a user is told of it.

use super::MASSES;
use crate::error::{Error, ErrorKind};
use crate::front_end::Control;
use crate::point::{Choices, RunningFailure};
use crate::remark::roughly;
use crate::text::digits::short;

/// Why a point has no rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// A coefficient or a mass is infinite or undefined.
    Singular,
    /// The mass matrix of the fields that ϑ mixes with is singular, or nearly so.
    SingularMixing,
    /// The mass of this pole is outside [`MASSES`].
    Mass {
        pole: usize,
        squared: f64,
    },
    /// The same for a mass at the vertex with these formulas, which can also be negative.
    VertexMass {
        splitting: usize,
        particle: AtVertex,
        squared: f64,
    },
    /// A vacuum mass squared is negative: that of this species of the bath, or else that of ϑ.
    BrokenSymmetry {
        species: Option<usize>,
    },
    /// The temperature is below the mass of this species, which the rate takes as massless.
    BelowMass {
        species: usize,
        ratio: f64,
    },
    /// The mass squared of this particle of the tree-level processes is negative.
    NegativeMass {
        particle: usize,
    },
    /// This one is a vector with three states, and its mass is zero.
    MasslessProca {
        particle: usize,
    },
    /// This one is exchanged, and has this negative thermal m²/T², which outweighs its vacuum mass.
    ExchangedMass {
        particle: usize,
        squared: f64,
    },
    /// A massive vector ϑ mixes with a gauge boson, and has no open vertex.
    ResonantConversion,
    /// A particle outside the bath is on its mass shell in the t or u channel.
    AbsorbedMediator {
        particle: usize,
    },
    /// ϑ mixes with the neutrinos, and the temperature is above this one, in GeV.
    Oscillations {
        highest: f64,
    },
    /// The amplitude of this process changes with the gauge.
    GaugeDependent {
        process: usize,
    },
    /// Its diagrams cancel beyond the digits of a number, at this temperature in GeV.
    LostDigits {
        process: usize,
        temperature: f64,
    },
    /// An integral over s has missed its tolerance.
    NotConverged,
    /// A vertex has no mass, so production does not end, and nothing says where to stop.
    Endless,
    /// T_rh is not below T_max, or lies outside the table of g_*.
    Reheating,
    /// No value of a setting that is solved for lies in the range of the history.
    NoHistory,
    /// This tracked parent turns into another particle of the bath at a rate that matters.
    ParentConverts {
        parent: usize,
    },
    /// This tracked parent is out of equilibrium, and the bath makes it singly by scattering.
    ParentMadeByScattering {
        parent: usize,
    },
    /// A decay or an annihilation of this tracked parent has no value, or changes with the gauge.
    ParentUndefined {
        parent: usize,
    },
    /// So much ϑ is made that it turns back into this tracked parent.
    ProducedReturns {
        parent: usize,
    },
    Running(RunningFailure),
    /// The work was told to stop. The caller discards what it has of the point.
    Interrupted,
}

/// The particles whose masses enter the 1 ↔ 2 rate of a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AtVertex {
    A,
    B,
    GaugeBoson,
}

impl Failure {
    /// What each value of a file's `status` means, starting from 0.
    pub const MEANINGS: [&str; 6] = [
        "computed",
        "singular_coupling",
        "mass_out_of_range",
        "running_failed",
        "no_history",
        "parents_not_tracked",
    ];

    pub fn code(self) -> u8 {
        match self {
            Self::Singular
            | Self::SingularMixing
            | Self::NotConverged
            | Self::ParentUndefined { .. }
            | Self::GaugeDependent { .. }
            | Self::LostDigits { .. } => 1,
            Self::Mass { .. }
            | Self::VertexMass { .. }
            | Self::BrokenSymmetry { .. }
            | Self::BelowMass { .. }
            | Self::NegativeMass { .. }
            | Self::MasslessProca { .. }
            | Self::ExchangedMass { .. }
            | Self::ResonantConversion
            | Self::Oscillations { .. }
            | Self::AbsorbedMediator { .. }
            | Self::Endless => 2,
            Self::Running(_) => 3,
            Self::Reheating | Self::NoHistory | Self::Interrupted => 4,
            Self::ParentConverts { .. }
            | Self::ParentMadeByScattering { .. }
            | Self::ProducedReturns { .. } => 5,
        }
    }

    /// Whether the equation of the parents does not hold at the point.
    pub fn is_of_parents(self) -> bool {
        matches!(
            self,
            Self::ParentConverts { .. }
                | Self::ParentMadeByScattering { .. }
                | Self::ProducedReturns { .. }
        )
    }

    pub fn error(self, choices: &Choices) -> Error {
        // Only a symmetric phase has these, and only a broken one checks its processes.
        let is_symmetric = matches!(
            self,
            Self::Mass { .. } | Self::VertexMass { .. } | Self::BelowMass { .. } | Self::Running(_)
        );
        let choices = choices.of_symmetric_phase().filter(|_| is_symmetric).unwrap_or(choices);
        let other_phase = choices.model.symmetric.as_ref().map(|one| &one.model);
        let name_of = |particle| match &choices.model.tree {
            Some(tree)
                if particle < tree.processes.species.len()
                    && other_phase.is_none_or(|one| one.tree.is_none()) =>
            {
                tree.processes.name(particle)
            }
            _ => "a particle",
        };
        // With several ϑ it is not known whose process it is.
        let name_of_process = |process: usize| match choices
            .model
            .tree
            .as_ref()
            .filter(|_| choices.model.further.is_empty())
        {
            Some(tree) => tree.processes.processes[process].members[0].name.as_str(),
            None => "a process",
        };
        let name_of_parent = |parent: usize| match &choices.model.parents {
            Some(parents) if choices.model.further.is_empty() => parents.processes.name(parent),
            _ => "a parent",
        };
        match self {
            Self::Singular => {
                Error::input("the matrix elements are infinite or undefined at these parameters")
                    .help("look for a zero in a denominator, or a negative number under a root")
            }
            Self::SingularMixing => Error::input(
                "the produced particle mixes with a combination of bath fields whose thermal mass \
                 is zero, or nearly so, at these parameters",
            )
            .help(
                "take a field that does not couple out of the model, or write those fields in a \
                 basis where their couplings do not cancel",
            ),
            Self::Mass { pole, squared } => mass_error(choices.model.mediators()[pole], squared),
            Self::VertexMass { splitting, particle, squared } => {
                let splitting = &choices.model.splittings[splitting];
                let name = match particle {
                    AtVertex::A => &splitting.a.name,
                    AtVertex::B => &splitting.b.name,
                    AtVertex::GaugeBoson => &format!("the gauge bosons of {}", splitting.a.name),
                };
                mass_error(name, squared)
            }
            Self::BrokenSymmetry { species } => {
                let is_known = other_phase.is_none_or(|one| one.vacuum.bath.is_empty());
                let name = species.map_or("the produced particle", |one| {
                    choices.model.vacuum.bath.get(one).filter(|_| is_known).map_or("a particle", |one| &one.name)
                });
                negative_mass(name)
            }
            Self::NegativeMass { particle } => negative_mass(name_of(particle)),
            Self::MasslessProca { particle } => {
                Error::input(format!("the mass of the vector {} is zero at these parameters", name_of(particle)))
                    .help("its longitudinal state needs a mass: give it one, or take the mass out of the model")
            }
            Self::ExchangedMass { particle, squared } => mass_error(name_of(particle), squared),
            Self::ResonantConversion => Error::input(
                "the produced vector mixes with a gauge boson whose thermal mass is above a third of its own, and \
                 it has no open decay: resonant conversion then makes nearly all of it, and is not supported",
            )
            .help("stay at temperatures where that thermal mass is lower, or take a mass above the lightest pair that it couples to"),
            Self::AbsorbedMediator { particle } => Error::input(format!(
                "{} is outside the bath, but the bath emits it and then absorbs it to make the produced particle: that \
                 rate depends on its abundance, which is not followed", name_of(particle)
            ))
            .help("put it in the bath if it couples strongly enough, or take masses that close one of its vertices"),
            Self::Oscillations { highest } => Error::input(format!(
                "the produced fermion is lighter than W and mixes with the neutrinos, so above T = {} GeV oscillations \
                 in the plasma make it, which are not supported", roughly(highest)
            ))
            .help("stay below that temperature, or use a program for sterile neutrinos"),
            Self::GaugeDependent { process } => Error::input(format!("the amplitude of {} is not gauge invariant at these parameters", name_of_process(process)))
                .help("a massless vector couples through its field strength, or to a conserved current: look for a missing vertex, or a mixing matrix that is not unitary"),
            Self::LostDigits { process, temperature } => Error::input(format!(
                "the diagrams of {} cancel beyond the digits of a number at T = {} GeV, as those of a massive vector do far above its mass",
                name_of_process(process), roughly(temperature)
            ))
            .help("lower the temperature to some thousand times that mass; a broken phase does not hold so far above it"),
            Self::NotConverged => Error::input("an integral of the rate with exact masses does not converge at these parameters")
                .help("a pole may lie on a threshold, or belong to a particle without any mass: change the masses a little"),
            Self::BelowMass { species, ratio } => Error::input(format!(
                "the temperature is below the mass of {}, which this rate takes as massless: μ/T = {ratio:.4e}",
                choices.model.vacuum.bath[species].name
            ))
            .help_with(|front_end| format!("stay above it with {} or {}; without a temperature, masses are in units of T", front_end.spell(Control::Temperature), front_end.spell(Control::MinimumTemperature))),
            Self::Endless if choices.model.broken().is_some() => {
                Error::input("production does not end, since a vertex has no mass, or else every coupling of the produced particle is zero")
                    .help_with(|front_end| format!("set a coupling, or say where to stop, in GeV: {}", front_end.spell(Control::MinimumTemperature)))
            }
            Self::Endless => Error::input("production does not end, since a vertex has no mass")
                .help_with(|front_end| format!("say where to stop, in GeV: {}", front_end.spell(Control::MinimumTemperature))),
            Self::Reheating => Error::input("no reheating history has this T_rh and T_max")
                .help("T_rh must be below T_max, by less than a factor 1e30, and within any table of g_*"),
            Self::NoHistory => Error::input("no value that was tried is within the range of the history")
                .help("give other bounds"),
            Self::ParentConverts { parent } => Error::input(format!(
                "{} cannot be tracked at these parameters: it coannihilates with another massive particle, or turns into one, which changes its number",
                name_of_parent(parent)
            ))
            .help_with(|front_end| format!("set the coupling between them to zero, or use {}, which estimates the late decays", front_end.spell(Control::ParentsInEquilibrium))),
            Self::ParentMadeByScattering { parent } => Error::input(format!(
                "{} cannot be tracked at these parameters: it is not in equilibrium, and the bath makes it singly by scattering, which its equation lacks",
                name_of_parent(parent)
            ))
            .help(format!("make {} the produced particle, and multiply its yield by the number that each of its decays gives", name_of_parent(parent))),
            Self::ParentUndefined { parent } => Error::input(format!(
                "a decay or an annihilation of {} is undefined, or not gauge invariant, at these parameters",
                name_of_parent(parent)
            ))
            .help("`widths` names such a decay; look for a missing vertex, a zero in a denominator, or a negative mass squared"),
            Self::ProducedReturns { parent } => Error::input(format!(
                "{0} cannot be tracked at these parameters: the produced particle is so close to equilibrium that it turns back into {0}",
                name_of_parent(parent)
            ))
            .help_with(|front_end| format!("lower the feeble coupling; for a light relic that reaches equilibrium use {}, and for a heavy one a program for freeze-out", front_end.spell(Control::ParentsInEquilibrium))),
            Self::Running(failure) => failure.error(choices),
            Self::Interrupted => Error::new(ErrorKind::Stopped, "stopped by a signal"),
        }
    }
}

fn negative_mass(name: &str) -> Error {
    Error::input(format!(
        "the vacuum mass squared of {name} is negative, so this vacuum is no minimum"
    ))
    .help("change the parameters, or give its field a vacuum expectation value under [vacuum]")
}

fn mass_error(name: &str, squared: f64) -> Error {
    if squared < 0.0 {
        return Error::input(format!(
            "the thermal mass squared of {name} is negative: m²/T² = {}",
            short(squared)
        ))
        .help("the symmetric phase is unstable there: raise its quartic couplings");
    }
    Error::input(format!(
        "the thermal mass of {name} is outside the supported range: m²/T² = {}",
        short(squared)
    ))
    .help(format!(
        "choose couplings for which m/T is from {:e} to {}",
        MASSES.start(),
        MASSES.end()
    ))
}
