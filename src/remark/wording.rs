//! The text of each remark, with its remedy in the terms of a front end.

use super::Remark;
use super::figures::{change, rounded};
use crate::front_end::{Control, FrontEnd};

const ON_NEGATIVE_RATES: &str = "they are kept as computed: the schemes hold for k ≳ T and m ≪ T";

impl Remark {
    pub fn text(&self, front_end: FrontEnd) -> String {
        let spell = |control| front_end.spell(control);
        match self {
            Self::Text { text, .. } => text.clone(),
            Self::Doubt(doubt) => doubt.text(front_end),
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
            Self::MarkedPoints { caution, points } => caution.text_of_scan(*points, front_end),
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
            Self::BothPhases { quantity, factor } => format!(
                "this result depends on the broken phase: with {}, {quantity} is {}",
                spell(Control::BothPhases),
                change(*factor)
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
                equilibrium, and this result file lacks what it takes to check that: write it again \
                with `derive`"
                .into(),
            Self::Search { parameter, range, observable, target } => {
                format!(
                    "{parameter} is sought {}, for {observable} = {}",
                    search_range(*range), rounded(*target)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::remark::Doubt;

    #[test]
    fn each_front_end_names_its_own_control_and_no_other() {
        let spellings = [
            (FrontEnd::Command, "--no-loss"),
            (FrontEnd::ScanCommand, "loss_term = false"),
            (FrontEnd::Python, "loss_term=False"),
        ];
        for (front_end, own) in spellings {
            let text = Remark::Doubt(Doubt::NearEquilibrium { factor: 0.5 }).text(front_end);
            assert!(spellings.iter().all(|(_, any)| text.contains(any) == (*any == own)), "{text}");
        }
    }
}
