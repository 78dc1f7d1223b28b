//! The points that a scan has marked as doubtful or unsolved.

use std::collections::BTreeSet;

use itertools::{Itertools, izip};

use super::legend::{LegendEntry, LegendSample};
use super::values::{DrawnCoordinate, Fixed, Plot, SOLVED};
use crate::analysis::split_scheme;
use crate::cosmology::{Family, Observable, SolveOutcome};
use crate::error::Result;
use crate::remark::Caution;
use crate::text::markup::literal;

/// A variable of the file that is not zero at a marked point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FlagVariable {
    /// Each bit is a cause.
    RateCautions,
    RelicCautions,
    /// Each value is a cause.
    SolveStatus,
}

impl FlagVariable {
    fn name(self) -> &'static str {
        match self {
            Self::RateCautions => "rate_cautions",
            Self::RelicCautions => "relic_cautions",
            Self::SolveStatus => "solve_status",
        }
    }

    /// The indices, in the attribute `flag_meanings`, of the causes that a value encodes.
    fn cause_indices(self, value: u32) -> Vec<usize> {
        match self {
            Self::RateCautions | Self::RelicCautions => {
                (0..u32::BITS as usize).filter(|bit| value & (1 << bit) != 0).collect()
            }
            Self::SolveStatus => vec![value as usize],
        }
    }

    /// For a cause that the file does not name.
    fn general_meaning(self) -> &'static str {
        match self {
            Self::RateCautions => "doubtful rate",
            Self::RelicCautions => "doubtful relic",
            Self::SolveStatus => "no single solution",
        }
    }
}

/// The cautions that bear on a variable. Couplings and masses have none.
fn cautions_of(variable: &str) -> Option<FlagVariable> {
    let family = split_scheme(variable).family;
    match Observable::all().find(|one| one.name() == family).map(Observable::family) {
        Some(Family::Integrated) => Some(FlagVariable::RateCautions),
        Some(Family::Relic | Family::Spectrum) => Some(FlagVariable::RelicCautions),
        None if family == SOLVED => Some(FlagVariable::RelicCautions),
        None => is_rate(variable).then_some(FlagVariable::RateCautions),
    }
}

/// Whether it is Γ/T along k, or a part of it.
fn is_rate(variable: &str) -> bool {
    variable.starts_with("rate_")
}

/// Whether `soft_momenta` bears on each value along `x`. A point has that mark for its softest k,
/// and the masses in the file tell which others are soft. An integral has momenta of its own.
fn soft_along(plot: &Plot<'_>, x: &DrawnCoordinate, fixed: &[Fixed]) -> Result<Vec<bool>> {
    let has_momenta = is_rate(&plot.variables[0]);
    let variables = plot.slice.file.variables().iter();
    let masses = variables.filter(|name| name.starts_with("mass_squared_")).collect_vec();
    if !has_momenta || masses.is_empty() {
        return Ok(vec![has_momenta; x.indices.len()]);
    }
    let momenta = plot.line("k", x, fixed)?;
    let mut soft = vec![false; momenta.len()];
    for name in masses {
        for (is_soft, k, squared) in izip!(&mut soft, &momenta, plot.line(name, x, fixed)?) {
            *is_soft |= k * k < squared;
        }
    }
    Ok(soft)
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

/// Whether a variable has no value at each point along `x`, since late decays alone exceed the target.
pub fn overfilled_along(
    plot: &Plot<'_>,
    variable: &str,
    x: &DrawnCoordinate,
    fixed: &[Fixed],
) -> Result<Vec<bool>> {
    let status = FlagVariable::SolveStatus.name();
    if plot.slice.file.variables().iter().all(|name| name != status) {
        return Ok(vec![false; x.indices.len()]);
    }
    let points = plot.line(variable, x, fixed)?.into_iter().zip(plot.line(status, x, fixed)?);
    Ok(points
        .map(|(value, status)| value.is_nan() && status == f64::from(SolveOutcome::OVERFILLED))
        .collect())
}

/// Reads the marks of the points that are drawn, and collects their causes.
pub struct Marks {
    /// The flag variables that the file has, and that apply to the plotted variable.
    flags: Vec<FlagVariable>,
    causes: BTreeSet<(FlagVariable, usize)>,
    marks_overfilled: bool,
}

impl Marks {
    pub fn new(plot: &Plot<'_>) -> Self {
        let mut flags = vec![FlagVariable::SolveStatus];
        flags.extend(cautions_of(&plot.variables[0]));
        flags.retain(|flags| plot.slice.file.variables().iter().any(|name| name == flags.name()));
        Self { flags, causes: BTreeSet::new(), marks_overfilled: true }
    }

    /// For a map, which gives such points a colour of their own.
    pub fn without_overfilled(plot: &Plot<'_>) -> Self {
        Self { marks_overfilled: false, ..Self::new(plot) }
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
            let mut values =
                plot.line(flags.name(), x, fixed)?.into_iter().map(|one| one as u32).collect_vec();
            if flags == FlagVariable::RateCautions {
                for (value, is_soft) in values.iter_mut().zip(soft_along(plot, x, fixed)?) {
                    if !is_soft {
                        *value &= !Caution::SoftMomenta.mask();
                    }
                }
            }
            for value in &mut values {
                match flags {
                    FlagVariable::RelicCautions => *value &= !Caution::Overfilled.mask(),
                    FlagVariable::SolveStatus
                        if *value == u32::from(SolveOutcome::OVERFILLED)
                            && !self.marks_overfilled =>
                    {
                        *value = 0
                    }
                    _ => {}
                }
            }
            for (is_marked, value) in marked.iter_mut().zip(values).filter(|(_, one)| *one != 0) {
                *is_marked = true;
                self.causes.extend(flags.cause_indices(value).into_iter().map(|one| (flags, one)));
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
        let meanings = self.causes.iter().map(meaning).unique().collect_vec();
        (!meanings.is_empty()).then(|| LegendEntry::listing(LegendSample::Hatching, &meanings))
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
        let [relic, rate] = [FlagVariable::RelicCautions, FlagVariable::RateCautions].map(Some);
        assert!(variables.map(cautions_of) == [relic, relic, relic, rate]);
        assert!(["rate_tuned", "rate_collinear", "g3"].map(cautions_of) == [rate, rate, None]);
    }
}
