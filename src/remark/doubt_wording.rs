//! The text of each doubt: what was found, how large it is, and the way out.

use super::caution::{AddedYield, Caution, DegreesDoubt, Doubt, LowTemperatureDoubt, PairDoubt};
use super::figures::{change, multiple, per_cent, roughly, rounded};
use crate::front_end::{Control, FrontEnd};

const DILUTE: &str = "for freeze-in, give the model partner = \"dilute\"";
const LINEAR_LOSS: &str = "the result holds in freeze-in and in full equilibrium";
const LIST_FIELDS: &str =
    "list their names in the model, as standard_model = [\"…\"], or [] for none";
const FREEZE_OUT: &str = "the produced particle is in equilibrium too, so the two freeze out \
    together: that needs a calculation of freeze-out";

impl Doubt {
    pub(super) fn text(&self, front_end: FrontEnd) -> String {
        let advice = match self {
            Self::Pairs(PairDoubt::ThermalPartner { .. }) => DILUTE.into(),
            Self::Pairs(PairDoubt::LinearLoss { .. }) => LINEAR_LOSS.into(),
            Self::Pairs(PairDoubt::FreezeOut { .. } | PairDoubt::JointFreezeOut) => {
                "take a feeble coupling, or use a program for freeze-out".into()
            }
            Self::DoubtfulDegrees(DegreesDoubt::UnknownFields { .. }) => LIST_FIELDS.into(),
            Self::DoubtfulDegrees(DegreesDoubt::LateReheating { .. }) => "raise T_rh".into(),
            Self::DoubtfulDegrees(_) => count_whole_plasma(front_end),
            Self::LateDecays { is_thermal: true, .. } => FREEZE_OUT.into(),
            Self::LongLivedParent { lifetime: f64::INFINITY, .. } => "if it decays through a loop or into four particles, add that decay as an operator".into(),
            Self::AboveCrossover { grows: true, .. } => "the yield also grows with T_max, which is right only for an \
                operator of dimension above 4: without one, the model lacks vertices that unitarity needs, and the result is wrong".into(),
            _ => self.caution().advice(front_end),
        };
        format!("{}; {advice}", self.finding(front_end))
    }

    fn finding(&self, front_end: FrontEnd) -> String {
        match self {
            Self::SoftMomenta { thermal_mass, share } => {
                // As for negative rates, the text stays the same in a Python loop.
                let mass = thermal_mass.filter(|_| front_end != FrontEnd::Python);
                let mass = mass.map(|mass| format!(", m/T = {mass:.3}"));
                let share =
                    share.map(|share| format!(", and they make {} of the yield", per_cent(share)));
                format!("some k are below the thermal mass{}", mass.or(share).unwrap_or_default())
            }
            Self::Unfinished { t_min, growth, .. } if *growth > 10.0 => format!(
                "production has not ended at {} GeV, where Γ/H is still about {}",
                rounded(*t_min),
                roughly(*growth)
            ),
            Self::Unfinished { t_min, growth, factor_down_to_mass } => {
                let further = factor_down_to_mass.map(|factor| {
                    format!(", and down to the masses that would be about {}", change(factor))
                });
                format!(
                    "production has not ended at {} GeV, where an e-fold of T makes {} the yield{}",
                    rounded(*t_min),
                    multiple(*growth),
                    further.unwrap_or_default()
                )
            }
            Self::NearEquilibrium { factor } => format!(
                "f is not far below equilibrium, and the loss term would make it about {}",
                change(*factor)
            ),
            Self::NegativeYield => "a yield is negative".into(),
            Self::NeglectedMass { particle, factor } => {
                let of = particle.as_ref().map(|name| format!(" of {name}")).unwrap_or_default();
                match factor {
                    None => format!("the mass{of} is above the temperature"),
                    Some(factor) => format!(
                        "the mass{of} is above the temperature of production, or near it, so the right yield is at least {}",
                        change(*factor)
                    ),
                }
            }
            Self::OtherMass { ratio } => format!(
                "the mass that is given contradicts the model's own, being {}",
                change(*ratio)
            ),
            Self::NoDecay { share } => format!(
                "no decay is open at these masses, and {} of the yield is interpolated",
                per_cent(*share)
            ),
            Self::Unstable { lifetime } => {
                format!(
                    "the relic decays before today, or a part of it does, with a lifetime of {lifetime:.3e} s"
                )
            }
            Self::FarBelowMasses { share } => format!(
                "scattering makes a part of the yield at T far below the masses: {} of it",
                per_cent(*share)
            ),
            Self::BelowValidRange { share, lowest } => format!(
                "a part of the yield is made where the model does not hold: {} of it below {lowest} GeV",
                per_cent(*share)
            ),
            Self::StillRadiation { factor } => format!(
                "the relic is still relativistic today, with about {} times the energy of its mass",
                roughly(*factor)
            ),
            Self::DecayingPartner { particle } => format!(
                "{particle} is made together with the produced particle and can decay into it, which can double the yield"
            ),
            Self::LateDecays { particle, ratio, added_yield, .. } => format!(
                "{particle} freezes out, and its late decays add about {}, which is {} this result",
                added(*added_yield),
                multiple(*ratio)
            ),
            Self::ParentBelowEquilibrium { particle, filling } => format!(
                "{particle} is not in equilibrium, since its rate with the bath is below H or below its \
                 width: n/n_eq is about {}, and that multiplies the yield through it",
                roughly(*filling)
            ),
            Self::LongLivedParent { particle, lifetime: f64::INFINITY } => format!(
                "{particle} has no open decay into two or three particles, so what is left of it is not in this result"
            ),
            Self::LongLivedParent { particle, lifetime } => format!(
                "{particle} lives for {} s, so it decays while the light elements form, or later",
                roughly(*lifetime)
            ),
            Self::HadronisingParent { particle, share } => format!(
                "{particle} is coloured, and {} of those that freeze out are left at T = 0.155 GeV, where they form hadrons",
                per_cent(*share)
            ),
            Self::Overfilled => "late decays alone exceed the target".into(),
            Self::DominatingParent { particle, ratio } => {
                format!("the energy density of {particle} reaches {} the bath's", multiple(*ratio))
            }
            Self::HeavyExchange { particle, ratio, added_yield } => {
                let size = added_yield.map(|size| format!("about {}, which is ", added(size)));
                let about = if ratio.is_finite() { "about " } else { "" };
                format!(
                    "the exchange of {particle} far below its mass, at one feeble vertex or two, adds {}{} this result",
                    size.as_deref().unwrap_or(about),
                    multiple(*ratio)
                )
            }
            Self::UncountedDecay { lifetime } => format!(
                "the mass opens a decay that the rate leaves out, with a lifetime of about {} s",
                roughly(*lifetime)
            ),
            Self::Pairs(PairDoubt::ThermalPartner { factor }) => format!(
                "the second particle of each pair is taken to be in equilibrium, but f ≪ f_eq, so the right yield is about {}",
                change(*factor)
            ),
            Self::Pairs(PairDoubt::LinearLoss { factor }) => format!(
                "the loss term is linear in f, though that of a pair goes as f², so the right yield is about {}",
                change(*factor)
            ),
            Self::Pairs(PairDoubt::FreezeOut { factor }) => format!(
                "the relic freezes out, and the loss term is linear in f, though that of a pair goes as f², so the right yield is about {}",
                change(*factor)
            ),
            Self::Pairs(PairDoubt::JointFreezeOut) => {
                "the relic freezes out together with other new particles, which are \
                taken to stay in equilibrium, so the right yield can be larger by any factor"
                    .into()
            }
            Self::DoubtfulDegrees(doubt) => doubt.finding(),
            Self::MissingHelicity { factor } => format!(
                "the gravitino's states of helicity 3/2 are left out, and with them the result is about {}",
                change(*factor)
            ),
            Self::NearThreshold { particles, ratio } => format!(
                "the vertex of {particles} is near its threshold: the largest mass is {ratio:.3} times the least that can decay"
            ),
            Self::MediatorOutsideBath { particle, branching } => format!(
                "{particle} is outside the bath, and only {} of its decays give the produced particle",
                per_cent(*branching)
            ),
            Self::ScatteringLeftOut { process, ratio, is_of_parent: true } => format!(
                "{process} is made by inverse decays out of equilibrium, without thermal masses or the scattering beside them: these may change its number by {}",
                per_cent(*ratio)
            ),
            Self::ScatteringLeftOut { process, ratio, is_of_parent: false } => format!(
                "scattering beside an open decay, such as {process}, has no massless form and is left out: it may add {} that decay",
                multiple(*ratio)
            ),
            Self::MediumMixing { boson } => format!(
                "the produced vector mixes with {boson} in the plasma, and its resonant conversion would add about 14% to a yield"
            ),
            Self::AboveCrossover { crossover, share: None, .. } => {
                format!("the temperature is above {crossover} GeV, where the symmetry is restored")
            }
            Self::AboveCrossover { crossover, share: Some(share), .. } => format!(
                "{} of the yield is made above {crossover} GeV, where the symmetry is restored",
                per_cent(*share)
            ),
            Self::LowTemperature(LowTemperatureDoubt::Hadrons { share }) => format!(
                "quarks and gluons make {} of the yield below 1 GeV, where they are not free",
                per_cent(*share)
            ),
            Self::LowTemperature(LowTemperatureDoubt::Neutrinos { share }) => format!(
                "neutrinos make {} of the yield below 2 MeV, where they have left the bath",
                per_cent(*share)
            ),
            Self::WeakBathMember { particles } => {
                format!(
                    "the bath holds {particles}, whose couplings to it are too weak for equilibrium"
                )
            }
            Self::BathOutOfEquilibrium { share } => format!(
                "{} of the yield is made while the gauge interactions of the bath are slower than the expansion",
                per_cent(*share)
            ),
        }
    }
}

impl DegreesDoubt {
    fn finding(self) -> String {
        match self {
            Self::WrongCount { temperature, used, expected, has_further_fields, factor } => {
                format!(
                    "g_*s = {} {} {} at {} GeV, where the relic is made, so the right yield is about {}",
                    rounded(used),
                    match used < expected {
                        true if has_further_fields =>
                            "is below that of the Standard Model and the bath's other fields,",
                        true => "is below the Standard Model's",
                        false => "and the bath hold particles that are gone, since the plasma has",
                    },
                    rounded(expected),
                    roughly(temperature),
                    change(factor)
                )
            }
            Self::WrongCountAtReheating { temperature, used, expected, factor } => format!(
                "the dilution takes g_* = {} at T_rh = {} GeV, where the plasma has {}, so the right yield is about {}",
                rounded(used),
                rounded(temperature),
                rounded(expected),
                change(factor)
            ),
            Self::UnknownFields { factor } => format!(
                "the model does not say which of its fields are the Standard Model's, so g_* may count \
                 some twice or not at all, which changes the yield by up to a factor {}",
                roughly(factor)
            ),
            Self::LateReheating { limit } => format!(
                "T_rh is below {limit} GeV: the neutrinos would not reach equilibrium, as today's values take them to"
            ),
        }
    }
}

fn added(AddedYield { yield_, relic_density }: AddedYield) -> String {
    let density = relic_density.map(|density| format!(" or Ωh² = {}", roughly(density)));
    format!("Y = {}{}", roughly(yield_), density.unwrap_or_default())
}

fn count_whole_plasma(front_end: FrontEnd) -> String {
    format!("count the whole plasma with {}", front_end.spell(Control::StandardModelDegrees))
}

impl Caution {
    /// What a scan says of the points that it has marked with this.
    pub(super) fn text_of_scan(self, points: u64, front_end: FrontEnd) -> String {
        let finding = match self {
            Self::SoftMomenta => "points have some k below the thermal mass",
            Self::Unfinished => "relics are still being produced at t_min",
            Self::NearEquilibrium => "relics have an f that is not far below equilibrium",
            Self::NegativeYield => "relics have a negative yield",
            Self::NeglectedMass => "points have a mass above the temperature, or near it",
            Self::OtherMass => "relics have a mass that contradicts the model's own",
            Self::NoDecay => "relics have no open decay",
            Self::Unstable => "relics decay before today, by 3% or more",
            Self::FarBelowMasses => "relics are made by scattering at T far below the masses",
            Self::BelowValidRange => "relics are made below the model's minimum_temperature",
            Self::StillRadiation => "relics are still relativistic today",
            Self::LateDecays => "relics gain 3% or more from the late decays of a parent",
            Self::LongLivedParent => "relics have a parent that decays after 0.1 s, or never",
            Self::HadronisingParent => "relics have a coloured parent that outlives T = 0.155 GeV",
            Self::DominatingParent => {
                "relics have a parent with more than a tenth of the bath's energy"
            }
            Self::Overfilled => {
                "points have no solution, since late decays alone exceed the target"
            }
            Self::ParentBelowEquilibrium => "relics have a parent that is not in equilibrium",
            Self::HeavyExchange => {
                "points gain 3% or more from the exchange of a particle far below its mass"
            }
            Self::UncountedDecay => "relics have a decay before today that the rate leaves out",
            Self::Pairs => "relics of pairs depend on the f of the second particle, by 3% or more",
            Self::DoubtfulDegrees => {
                "relics have a g_* that may not be the plasma's, by 3% of the yield or more"
            }
            Self::BathOutOfEquilibrium => {
                "relics are made while the bath is slower than the expansion"
            }
            Self::MissingHelicity => "points lack 3% or more, from the gravitino's helicity 3/2",
            Self::NearThreshold => "points have a vertex near its threshold",
            Self::MediatorOutsideBath => {
                "points have a mediator outside the bath that decays mostly into the bath"
            }
            Self::ScatteringLeftOut => {
                "points may lack 3% or more, from scattering beside an open decay"
            }
            Self::AboveCrossover => {
                "points use a broken phase above its crossover, for a rate or for 5% of a yield or more"
            }
            Self::LowTemperature => {
                "relics gain 3% or more from quarks and gluons below 1 GeV, or neutrinos below 2 MeV"
            }
            Self::WeakBathMember => {
                "relics have a particle in the bath that couples too weakly to be in equilibrium"
            }
            Self::DecayingPartner => "relics are made with a partner that can decay into them",
            Self::MediumMixing => {
                "points lack the resonant conversion of a gauge boson, about 14% of a yield"
            }
        };
        format!("{points} {finding}; {}", self.advice(front_end))
    }

    pub fn advice(self, front_end: FrontEnd) -> String {
        match self {
            Self::SoftMomenta => "leading order does not hold for such soft momenta".into(),
            Self::Unfinished => format!(
                "the result depends on t_min: leave that out if masses end the production, or go on into the \
                 broken phase with {}, or else with a model of the particles below it",
                front_end.spell(Control::BothPhases)
            ),
            Self::NearEquilibrium => format!(
                "the result is too large: leave out {}",
                front_end.spell(Control::NoLossTerm)
            ),
            Self::NegativeYield => "its scheme has a negative rate at most momenta".into(),
            Self::NeglectedMass => "the rate takes the particle as massless throughout, so it \
                holds only for production far above that mass"
                .into(),
            Self::OtherMass => "it enters only Ωh², so set the model's parameters instead; a \
                gravitino has F = √3 m M_P"
                .into(),
            Self::NoDecay => "at T below the masses, the rate is then only an estimate".into(),
            Self::Unstable => {
                "the yield is that at t_min, and with the loss term relic_density is \
                what is left today"
                    .into()
            }
            Self::FarBelowMasses => "κ suppresses it too strongly there, so that part can be too \
                low by orders of magnitude: the result holds where decays make the yield, or scattering \
                at T above the masses"
                .into(),
            Self::BelowValidRange => format!(
                "its couplings are frozen and its phase stays symmetric there, for a lifetime too: use {} if it \
                 has a [vacuum], or else a model of the particles at those temperatures",
                front_end.spell(Control::BothPhases)
            ),
            Self::StillRadiation => "relic_density counts only the mass, so use delta_neff".into(),
            Self::LateDecays => format!("they are left out: add them with {}", front_end.spell(Control::TrackedParents)),
            Self::Overfilled => "take a lighter relic, a lighter parent or a lower T_max".into(),
            Self::ParentBelowEquilibrium => format!("follow its number with {}", front_end.spell(Control::TrackedParents)),
            Self::LongLivedParent => "bounds from nucleosynthesis and the microwave background may rule that out, and are not checked".into(),
            Self::HadronisingParent => "these annihilate again, which is left out, so the late yield may be far too high".into(),
            Self::DominatingParent => "the faster expansion and the entropy from its decays are left out, so the yield is too high".into(),
            Self::HeavyExchange => format!(
                "that is left out: two feeble vertices need partner = \"dilute\" in the model, and any such exchange needs {}",
                front_end.spell(Control::ExactKinematics)
            ),
            Self::UncountedDecay => "the yield is that before this decay, and relic_density \
                ignores it: multiply that by exp(−4.4e17 s/lifetime)"
                .into(),
            Self::Pairs => format!("{DILUTE}, and {LINEAR_LOSS}, but not in freeze-out"),
            Self::DoubtfulDegrees => format!(
                "{}, list the Standard Model's fields under standard_model in the model, and keep \
                 T_rh above 4 MeV",
                count_whole_plasma(front_end)
            ),
            Self::NearThreshold => "the rate is only an estimate there, and can change abruptly: stay 10% away from it".into(),
            Self::MediatorOutsideBath => "its coupling may keep it in equilibrium, so compare with a run that has it in the bath".into(),
            Self::ScatteringLeftOut => "take that as the uncertainty of the result".into(),
            Self::DecayingPartner => "that is left out: find its lifetime with `widths`, and add its decays".into(),
            Self::MediumMixing => "that is left out, and at such temperatures the rate itself is only an estimate".into(),
            Self::AboveCrossover => format!(
                "the model keeps its vacuum masses and vertices there, so that part is only an estimate if it \
                 needs an expectation value, as a mixing angle does; a model with a [vacuum] can take {}",
                front_end.spell(Control::BothPhases)
            ),
            Self::LowTemperature => "that part is only an estimate, since the bath has no hadrons and one temperature".into(),
            Self::WeakBathMember => format!(
                "each still counts as a source and in g_*, so take it out with {}, or name it as produced too",
                front_end.spell(Control::Exclude)
            ),
            Self::MissingHelicity => "give each gaugino a parameter as its mass".into(),
            Self::BathOutOfEquilibrium => {
                "it may have no temperature then, so trust only a lower T_max".into()
            }
        }
    }
}
