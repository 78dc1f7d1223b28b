//! The points that a scan has marked as doubtful or unsolved.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::legend::{LegendEntry, LegendSample};
use super::values::{DrawnCoordinate, Fixed, Plot, SOLVED};
use crate::analysis::split_scheme;
use crate::cosmology::{Family, Observable};
use crate::error::Result;
use crate::remark::Caution;
use crate::text::markup::literal;

/// A variable of the file that is not zero at a marked point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FlagVariable {
    /// Each bit is a cause.
    RelicCautions,
    /// Each value is a cause.
    SolveStatus,
}

impl FlagVariable {
    fn name(self) -> &'static str {
        match self {
            Self::RelicCautions => "relic_cautions",
            Self::SolveStatus => "solve_status",
        }
    }

    /// The indices, in the attribute `flag_meanings`, of the causes that a value encodes.
    fn cause_indices(self, value: u32) -> Vec<usize> {
        match self {
            Self::RelicCautions => {
                (0..u32::BITS as usize).filter(|bit| value & (1 << bit) != 0).collect()
            }
            Self::SolveStatus => vec![value as usize],
        }
    }

    /// For a cause that the file does not name.
    fn general_meaning(self) -> &'static str {
        match self {
            Self::RelicCautions => "doubtful relic",
            Self::SolveStatus => "no single solution",
        }
    }
}

pub fn is_relic_variable(variable: &str) -> bool {
    let family = split_scheme(variable).family;
    let is_meant = |one: Observable| one.name() == family && one.family() != Family::Integrated;
    family == SOLVED || Observable::all().any(is_meant)
}

/// Whether the plotted variable has jumped at each point along `x`, so that nothing may be
/// interpolated towards it. `relic_density` falls to zero where a decay of the relic opens.
pub fn jumps_along(plot: &Plot<'_>, x: &DrawnCoordinate, fixed: &[Fixed]) -> Result<Vec<bool>> {
    let flags = FlagVariable::RelicCautions.name();
    let is_density = split_scheme(&plot.variables[0]).family == Observable::RelicDensity.name();
    if !(is_density && plot.slice.file.variables().iter().any(|name| name == flags)) {
        return Ok(vec![false; x.indices.len()]);
    }
    let is_unstable = |marks: f64| marks as u32 & Caution::Unstable.mask() != 0;
    Ok(plot.line(flags, x, fixed)?.into_iter().map(is_unstable).collect())
}

/// Reads the marks of the points that are drawn, and collects their causes.
pub struct Marks {
    /// The flag variables that the file has, and that apply to the plotted variable.
    flags: Vec<FlagVariable>,
    causes: BTreeSet<(FlagVariable, usize)>,
}

impl Marks {
    pub fn new(plot: &Plot<'_>) -> Self {
        let mut flags = vec![FlagVariable::SolveStatus];
        flags.extend(is_relic_variable(&plot.variables[0]).then_some(FlagVariable::RelicCautions));
        flags.retain(|flags| plot.slice.file.variables().iter().any(|name| name == flags.name()));
        Self { flags, causes: BTreeSet::new() }
    }

    /// Whether each point along `x` is marked.
    pub fn along(
        &mut self,
        plot: &Plot<'_>,
        x: &DrawnCoordinate,
        fixed: &[Fixed],
    ) -> Result<Vec<bool>> {
        let mut marked = vec![false; x.indices.len()];
        for &flags in &self.flags {
            for (is_marked, value) in marked.iter_mut().zip(plot.line(flags.name(), x, fixed)?) {
                if value != 0.0 {
                    *is_marked = true;
                    let cause_indices = flags.cause_indices(value as u32);
                    self.causes.extend(cause_indices.into_iter().map(|index| (flags, index)));
                }
            }
        }
        Ok(marked)
    }

    /// Names every cause that was found, if there is one.
    pub fn legend(&self, plot: &Plot<'_>) -> Option<LegendEntry> {
        let meaning = |&(flags, index): &(FlagVariable, usize)| {
            let meanings = plot.slice.file.note(flags.name(), "flag_meanings");
            let meaning = meanings.split_whitespace().nth(index).unwrap_or(flags.general_meaning());
            literal(&meaning.replace('_', " "))
        };
        let label = self.causes.iter().map(meaning).unique().join(", ");
        (!label.is_empty()).then(|| LegendEntry::new(LegendSample::Hatching, label))
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;

    #[test]
    fn the_bits_of_cautions_are_in_the_order_of_their_meanings() {
        for (index, caution) in Caution::iter().enumerate() {
            assert_eq!(FlagVariable::RelicCautions.cause_indices(caution.mask()), [index]);
        }
        assert_eq!(FlagVariable::RelicCautions.cause_indices(6), [1, 2]);
        assert_eq!(FlagVariable::SolveStatus.cause_indices(3), [3]);
    }

    #[test]
    fn the_cautions_of_a_relic_do_not_bear_on_rates() {
        let variables = ["yield_tuned", "omega_h2_strict", "solved_tuned", "number_rate_tuned"];
        assert_eq!(variables.map(is_relic_variable), [true, true, true, false]);
    }
}
