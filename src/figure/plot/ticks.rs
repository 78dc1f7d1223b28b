//! Chooses the ticks of an axis.

use super::label::{self, NumberNotation};
use super::scale::{AxisScale, Mapping};
use crate::text::digits::short;

/// The most intervals between labels that fit on a linear axis.
const MAX_STEPS: u8 = 8;
/// The most intervals between labelled powers of ten that fit on a logarithmic axis.
const MAX_POWER_STEPS: f64 = 9.0;
/// Over more decades than this, the ticks between powers of ten would run together.
const MAX_DECADES_WITH_MINOR_TICKS: f64 = 8.0;
/// Over fewer decades than this, the powers of ten alone are too few labels.
const FEW_DECADES: f64 = 2.0;
/// The fraction of a signed axis, on either side of zero, that is kept free for the label 0.
const ZERO_LABEL_CLEARANCE: f64 = 1.0 / 16.0;

pub struct Tick {
    /// From 0 at the low end to 1 at the high end.
    pub position: f64,
    /// `None` for a minor tick.
    pub label: Option<String>,
}

/// A round value, which may lie beyond the ends of the axis.
#[derive(Clone, Copy)]
struct Candidate {
    value: f64,
    is_labelled: bool,
}

pub fn ticks(scale: &AxisScale) -> Vec<Tick> {
    let candidates = candidates(scale);
    let notation = common_notation(scale, &candidates);
    let mut ticks = Vec::new();
    for Candidate { value, is_labelled } in candidates {
        let position = scale.position(value);
        if scale.holds(value) {
            let label = is_labelled.then(|| label::number(value, notation));
            ticks.push(Tick { position, label });
        }
    }
    ticks
}

/// If one label needs a power of ten, all get one.
fn common_notation(scale: &AxisScale, candidates: &[Candidate]) -> NumberNotation {
    let needs_power = |tick: &Candidate| {
        let is_shown = tick.is_labelled && (0.0..=1.0).contains(&scale.position(tick.value));
        is_shown && short(tick.value).contains('e')
    };
    if candidates.iter().any(needs_power) {
        NumberNotation::Scientific
    } else {
        NumberNotation::Shortest
    }
}

fn candidates(scale: &AxisScale) -> Vec<Candidate> {
    let length = scale.length();
    match scale.mapping {
        Mapping::Linear => round_values(scale.start, scale.end),
        Mapping::Log if length < 1.0 => {
            round_values(10f64.powf(scale.start), 10f64.powf(scale.end))
        }
        Mapping::Log => {
            let labelled_multiples: &[i32] = if length < FEW_DECADES { &[2, 5] } else { &[] };
            decades(scale.start.floor() as i32, length, labelled_multiples)
        }
        Mapping::Signed { threshold } => signed_decades(scale, threshold),
    }
}

/// About six multiples of 1, 2 or 5 times a power of ten.
fn round_values(low: f64, high: f64) -> Vec<Candidate> {
    let most_steps = f64::from(MAX_STEPS);
    let power = 10f64.powf(((high - low) / most_steps).log10().floor());
    let steps = [power, 2.0 * power, 5.0 * power, 10.0 * power];
    let step = steps.into_iter().find(|step| (high - low) / step <= most_steps).unwrap_or(power);
    let first = (low / step).floor();
    (0..=MAX_STEPS + 1)
        .map(|count| Candidate { value: (first + f64::from(count)) * step, is_labelled: true })
        .collect()
}

/// Powers of ten over `length` decades, with their multiples where they fit.
fn decades(first_power: i32, length: f64, labelled_multiples: &[i32]) -> Vec<Candidate> {
    let powers_per_label = (length / MAX_POWER_STEPS).ceil() as i32;
    let last_multiple = if length <= MAX_DECADES_WITH_MINOR_TICKS { 9 } else { 1 };
    // The first power and the length are both rounded down.
    let last_power = first_power + length as i32 + 2;
    let mut candidates = Vec::new();
    for power in first_power..=last_power {
        for multiple in 1..=last_multiple {
            let is_labelled = match multiple {
                1 => power % powers_per_label == 0,
                _ => labelled_multiples.contains(&multiple),
            };
            let value = f64::from(multiple) * 10f64.powi(power);
            candidates.push(Candidate { value, is_labelled });
        }
    }
    candidates
}

/// The decades of both signs from `threshold` outwards, and zero.
fn signed_decades(scale: &AxisScale, threshold: f64) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    for mut tick in decades(threshold.log10().round() as i32, scale.length(), &[]) {
        tick.is_labelled &= scale.mapping.apply(tick.value) > ZERO_LABEL_CLEARANCE * scale.length();
        candidates.push(tick);
        candidates.push(Candidate { value: -tick.value, ..tick });
    }
    candidates.push(Candidate { value: 0.0, is_labelled: true });
    candidates
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::figure::plot::scale::AxisSpacing;
    use crate::figure::plot::scale::AxisSpacing::{Linear, Log};

    /// From the low end to the high end.
    fn labels(values: &[f64], spacing: AxisSpacing) -> String {
        let mut ticks = ticks(&AxisScale::fit(values, spacing, 0.0));
        ticks.sort_by(|a, b| a.position.total_cmp(&b.position));
        ticks.into_iter().filter_map(|tick| tick.label).join(" ")
    }

    #[test]
    fn a_linear_axis_has_round_steps_and_one_notation() {
        assert_eq!(labels(&[-0.25, 0.6], Linear), "−0.2 0 0.2 0.4 0.6");
        assert_eq!(labels(&[0.0, 2e4], Linear), "0 5×10^{3} 10^{4} 1.5×10^{4} 2×10^{4}");
    }

    #[test]
    fn the_labels_of_a_logarithmic_axis_thin_out_as_it_grows() {
        assert_eq!(labels(&[2.0, 7.0], Log), "2 3 4 5 6 7");
        assert_eq!(labels(&[1.0, 30.0], Log), "1 2 5 10 20");
        assert_eq!(labels(&[0.01, 10.0], Log), "0.01 0.1 1 10");
        assert_eq!(labels(&[1.0, 1e10], Log), "10^{0} 10^{2} 10^{4} 10^{6} 10^{8} 10^{10}");
    }

    #[test]
    fn each_decade_has_nine_ticks() {
        assert_eq!(ticks(&AxisScale::fit(&[1.0, 1000.0], Log, 0.0)).len(), 3 * 9 + 1);
    }

    #[test]
    fn a_signed_axis_is_labelled_on_both_sides_of_zero() {
        assert_eq!(labels(&[-10.0, 1.0, 100.0], Log), "−10 −1 0 1 10 100");
    }
}
