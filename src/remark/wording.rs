//! The text of each remark, with its remedy in the terms of a front end.

use super::{Caution, Doubt, Remark};
use crate::front_end::{Control, FrontEnd};

const ON_NEGATIVE_RATES: &str = "they are kept as computed: the schemes hold for k ≳ T and m ≪ T";

impl Remark {
    pub fn text(&self, front_end: FrontEnd) -> String {
        let spell = |control| front_end.spell(control);
        match self {
            Self::Text { text, .. } => text.clone(),
            Self::Doubt(doubt) => {
                let CautionTexts { at_point, advice, .. } = texts(doubt.caution(), front_end);
                format!("{at_point}{}; {advice}", figures(*doubt, front_end))
            }
            // Python shows a warning once for each text, so in a loop a count would repeat it.
            Self::NegativeRates { .. } if front_end == FrontEnd::Python => {
                format!("some of these rates are negative; {ON_NEGATIVE_RATES}")
            }
            Self::NegativeRates { count } => {
                format!("{count} of these rates are negative; {ON_NEGATIVE_RATES}")
            }
            #[cfg(feature = "python")]
            Self::Unsolved { points, first } => format!(
                "{points} of these points have NaN for want of a single solution, the first {first}"
            ),
            Self::MarkedPoints { caution, points } => {
                let CautionTexts { in_scan, advice, .. } = texts(*caution, front_end);
                format!("{points} {in_scan}; {advice}")
            }
            Self::FailedPoints { count } => {
                format!("{count} points could not be computed; `status` gives the cause of each")
            }
            Self::FailedValues { count } => format!(
                "{count} values are NaN: at failed points, where the fallback missed its tolerance, \
                 or where there is no solution or more than one"
            ),
            Self::NegativeValues { count } => {
                format!("{count} values are negative; {ON_NEGATIVE_RATES}")
            }
            Self::CollinearLeftOut => format!(
                "at dimension 4 this is the 2 <-> 2 part only: collinear 1 <-> 2 processes (LPM) \
                 are of the same order; add them with {}",
                spell(Control::Collinear)
            ),
            Self::DefaultsInUnitsOfT { parameters } => format!(
                "without a temperature, the defaults of {} are taken in units of T, not GeV: set \
                 them, or give a temperature with {}",
                parameters.join(", "),
                spell(Control::Temperature)
            ),
            Self::ConstantDegrees { g_star } => {
                format!("g_* = g_*s = {g_star} at every temperature")
            }
            Self::DegreesAtEnd { t_min, g_star, g_star_s } => {
                let t_min = rounded(*t_min);
                format!("g_* = {g_star:.2} and g_*s = {g_star_s:.2} at t_min = {t_min} GeV")
            }
            Self::TooFewDegrees { t_min, name, count, standard_model } => format!(
                "{name} = {count:.2} is below the Standard Model's {standard_model:.2} at t_min = \
                 {} GeV, where production ends and the dilution is set: count the whole plasma \
                 with {}",
                rounded(*t_min),
                spell(Control::Degrees)
            ),
            Self::TooManyDegrees { t_min, count, expected } => format!(
                "g_*s = {count} and the bath hold particles that are gone at t_min = {} GeV, where \
                 g_*s = {expected:.2}: a relic that is made that late has a yield up to {} times \
                 larger; give {}",
                rounded(*t_min),
                // In freeze-in, Y goes as g_*^(−3/2).
                rounded((count / expected).powf(1.5)),
                spell(Control::StandardModelDegrees)
            ),
            Self::DegreesOfBathAlone => format!(
                "g_* and g_*s count this model's bath alone, as free gases: for the whole plasma, \
                 give {}",
                spell(Control::Degrees)
            ),
            Self::FrozenCouplings { below } => format!(
                "below {below} GeV the couplings stay frozen and the phase symmetric, for a \
                 lifetime too; frozen_fraction is the share of the yield that is made there"
            ),
            Self::ParentsInEquilibrium => "the massive particles of the bath are taken to stay in \
                equilibrium: late decays of those that freeze out are not counted"
                .into(),
            Self::ReheatingWithConstantDegrees { limit } => format!(
                "T_rh is below {limit} GeV, where the Standard Model's g_* falls, and the dilution \
                 ignores that: give {}",
                spell(Control::StandardModelDegrees)
            ),
            Self::LateReheating { limit } => format!(
                "T_rh is below {limit} GeV: the neutrinos would not reach equilibrium, as today's \
                 values take them to"
            ),
            Self::Search { parameter, range, observable, target } => {
                format!(
                    "{parameter} is sought {}, for {observable} = {target}",
                    search_range(*range)
                )
            }
        }
    }
}

/// Where a solution is sought.
pub fn search_range(range: Option<[f64; 2]>) -> String {
    match range {
        Some([low, high]) => format!("between {low:e} and {high:e}"),
        None => "from freeze-in up to the observable's first maximum".into(),
    }
}

/// What follows the finding at one point.
fn figures(doubt: Doubt, front_end: FrontEnd) -> String {
    match doubt {
        // As for negative rates, the text stays the same in a Python loop.
        Doubt::SoftMomenta { thermal_mass } if front_end != FrontEnd::Python => {
            format!(", m/T = {thermal_mass:.3}")
        }
        Doubt::Unfinished { t_min } => format!(" at {} GeV", rounded(t_min)),
        Doubt::NeglectedMass { t_min: Some(t_min) } => format!(" t_min = {} GeV", rounded(t_min)),
        Doubt::Unstable { lifetime } => format!(", with a lifetime of {lifetime:.3e} s"),
        Doubt::NoDecay { share } => {
            format!(", and {} of the yield is interpolated", per_cent(share))
        }
        Doubt::FarBelowMasses { share } => format!(": {} of it", per_cent(share)),
        Doubt::BelowValidRange { share, lowest } => {
            format!(": {} of it below {lowest} GeV", per_cent(share))
        }
        Doubt::StillRadiation { factor } => {
            format!(", with about {} times the energy of its mass", rounded(factor))
        }
        _ => String::new(),
    }
}

/// To four digits, without trailing zeros.
fn rounded(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if (1e-3..1e6).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

fn per_cent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

struct CautionTexts {
    at_point: &'static str,
    /// It follows the number of points.
    in_scan: &'static str,
    advice: String,
}

fn texts(caution: Caution, front_end: FrontEnd) -> CautionTexts {
    match caution {
        Caution::SoftMomenta => CautionTexts {
            at_point: "some k are below the thermal mass",
            in_scan: "points have some k below the thermal mass",
            advice: "leading order does not hold for such soft momenta".into(),
        },
        Caution::Unfinished => CautionTexts {
            at_point: "production has not ended",
            in_scan: "relics are still being produced at t_min",
            advice: "the result depends on t_min, where this calculation stops".into(),
        },
        Caution::NearEquilibrium => CautionTexts {
            at_point: "f is not far below equilibrium",
            in_scan: "relics have an f that is not far below equilibrium",
            advice: format!(
                "the result is too large: leave out {}",
                front_end.spell(Control::NoLossTerm)
            ),
        },
        Caution::NegativeYield => CautionTexts {
            at_point: "a yield is negative",
            in_scan: "relics have a negative yield",
            advice: "its scheme has a negative rate at most momenta".into(),
        },
        Caution::NeglectedMass => CautionTexts {
            at_point: "the mass is above the temperature",
            in_scan: "points have a mass above the temperature",
            advice: "the rate takes the particle as massless throughout".into(),
        },
        Caution::OtherMass => CautionTexts {
            at_point: "the mass that is given contradicts the model's own",
            in_scan: "relics have a mass that contradicts the model's own",
            advice: "it enters only Ωh², so set the model's parameters instead; a gravitino has \
                     F = √3 m M_P"
                .into(),
        },
        Caution::NoDecay => CautionTexts {
            at_point: "no decay is open at these masses",
            in_scan: "relics have no open decay",
            advice: "at T below the masses, the rate is then only an estimate".into(),
        },
        Caution::Unstable => CautionTexts {
            at_point: "a per cent or more of the relic decays before today",
            in_scan: "relics decay before today, by a per cent or more",
            advice: "the yield is that at t_min, and with the loss term relic_density is what is \
                     left today"
                .into(),
        },
        Caution::FarBelowMasses => CautionTexts {
            at_point: "scattering makes a part of the yield at T far below the masses",
            in_scan: "relics are made by scattering at T far below the masses",
            advice: "κ suppresses it too strongly there, so the yield can be too low by orders of \
                     magnitude: trust only a T_max above the masses"
                .into(),
        },
        Caution::BelowValidRange => CautionTexts {
            at_point: "a part of the yield is made where the model does not hold",
            in_scan: "relics are made below the model's minimum_temperature",
            advice: "its couplings are frozen and its phase stays symmetric there, for a lifetime \
                     too: use a model of the particles at those temperatures"
                .into(),
        },
        Caution::StillRadiation => CautionTexts {
            at_point: "the relic is still relativistic today",
            in_scan: "relics are still relativistic today",
            advice: "relic_density counts only the mass, so use delta_neff".into(),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_front_end_names_its_own_control_and_no_other() {
        let spellings = [
            (FrontEnd::Command, "--no-loss"),
            (FrontEnd::ScanCommand, "loss_term = false"),
            (FrontEnd::Python, "loss_term=False"),
        ];
        for (front_end, own) in spellings {
            let text = Remark::Doubt(Doubt::NearEquilibrium).text(front_end);
            assert!(spellings.iter().all(|(_, any)| text.contains(any) == (*any == own)), "{text}");
        }
    }
}
