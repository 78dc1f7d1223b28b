//! Cuts a timeline into steps, within each of which the production rate is smooth.

use std::sync::LazyLock;

use itertools::Itertools;

use super::smoothing::SmoothInterval;
use crate::cosmology::expansion::timeline::{Timeline, TimelinePoint};
use crate::numerics::quadrature::{Node, gauss_legendre};
use crate::rate::{Accuracy, Failure};

/// The Gauss points of a step. They integrate a factor e⁴ of the rate to 1e-8.
pub const NODES: usize = 6;
const E_FOLDS_OF_RATE: f64 = 4.0;
/// In ln a: the widest step, and the widest where a mass or dilution shapes the production.
const MAX_WIDTH: f64 = 3.0;
const MAX_SHAPED_WIDTH: f64 = 1.1;
/// Masses shape it from this T/μ down.
const NEAR_MASS: f64 = 10.0;
/// Production that starts below a mass is negligible once μ/T has grown by this much.
const SUPPRESSED_RANGE: f64 = 25.0;
/// For a rough relic, a step is halved while ln T or ln H bends by more than this within it, down
/// to the width below.
const ROUGH_BEND: f64 = 0.004;
const MIN_WIDTH: f64 = 0.02;
/// For any other relic, a step takes in rows until smoothing would leave out more than this of ln H,
/// in the root mean square. The error is half the square of it.
const MAX_HUBBLE_RESIDUAL: f64 = 2e-3;
/// The same for the logarithm of the stretch, which a Boltzmann factor multiplies by k/T.
const MAX_STRETCH_RESIDUAL: f64 = 3e-4;
/// The most that this logarithm changes in such a step.
const MAX_STRETCH_CHANGE: f64 = 0.05;
/// A mode that is in equilibrium at the end feels only the last moments, and so the residual itself.
/// That must be below this in a step that is followed by less than half its width.
const MAX_FINAL_RESIDUAL: f64 = 1e-6;
/// A threshold is located to 2⁻¹⁴ of a step.
const BISECTIONS: usize = 14;

/// The Gauss rule of a step, on (0, 1) and in order.
pub static STEP_RULE: LazyLock<Vec<Node>> = LazyLock::new(|| {
    let mut rule = gauss_legendre(NODES);
    rule.sort_by(|a, b| a.x.total_cmp(&b.x));
    let halved = |node: &Node| Node {
        x: (1.0 + node.x) / 2.0,
        rest: node.rest / 2.0,
        weight: node.weight / 2.0,
    };
    rule.iter().map(halved).collect()
});

#[derive(Clone, Copy)]
struct StepEdge {
    time: f64,
    /// Whether a decay opens or closes here, where its rate goes as a square root.
    is_threshold: bool,
}

pub struct TimeStep {
    start: StepEdge,
    end: StepEdge,
    /// What stands for the timeline in this step, if that has kinks and they count.
    smoothed: Option<SmoothInterval>,
}

/// The times that bound some steps.
pub fn edges(steps: &[TimeStep]) -> Vec<f64> {
    steps.iter().map(|step| step.start.time).chain(steps.last().map(|step| step.end.time)).collect()
}

impl TimeStep {
    /// The plasma at each Gauss point, with the weight of that point in ln a.
    pub fn points(&self, timeline: &Timeline) -> impl Iterator<Item = (TimelinePoint, f64)> {
        STEP_RULE.iter().map(|node| {
            let (time, slope) = self.time_at(node.x);
            let smoothed = self.smoothed.as_ref().map(|smoothed| smoothed.at(time));
            (smoothed.unwrap_or_else(|| timeline.at(time)), node.weight * slope)
        })
    }

    /// The time at s in (0, 1), and its derivative by s. It goes as s² at a threshold, which makes
    /// the rate smooth in s.
    fn time_at(&self, s: f64) -> (f64, f64) {
        let (fraction, slope) = match (self.start.is_threshold, self.end.is_threshold) {
            (false, false) => (s, 1.0),
            (true, false) => (s * s, 2.0 * s),
            (false, true) => (s * (2.0 - s), 2.0 * (1.0 - s)),
            (true, true) => (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s)),
        };
        let width = self.end.time - self.start.time;
        (self.start.time + width * fraction, width * slope)
    }
}

/// What decides the width of the steps.
pub struct StepScales {
    /// The power of T in Γ/H, without its sign.
    pub power: f64,
    /// The largest mass at any vertex, in GeV.
    pub heaviest: f64,
    /// The largest μ/T at the start among the channels that make the yield.
    pub suppression: f64,
    /// Whether entropy is made, so that each mode meets the thermal momenta only in passing.
    pub is_diluted: bool,
    /// The temperatures at which a step must end, such as that at which the running stops.
    pub edges: Vec<f64>,
    pub accuracy: Accuracy,
}

/// `open_channels` says of each channel whether it makes ϑ at a time.
pub fn steps(
    timeline: &Timeline,
    scales: &StepScales,
    mut open_channels: impl FnMut(f64) -> Result<Vec<bool>, Failure>,
) -> Result<Vec<TimeStep>, Failure> {
    let times = smooth_times(timeline, scales);
    let mut edges = vec![StepEdge { time: times[0], is_threshold: false }];
    let mut open = open_channels(times[0])?;
    for &time in &times[1..] {
        let open_next = open_channels(time)?;
        let mut before = edges[edges.len() - 1].time;
        while open != open_next {
            let mut after = time;
            for _ in 0..BISECTIONS {
                let middle = (before + after) / 2.0;
                if open_channels(middle)? == open { before = middle } else { after = middle }
            }
            edges.push(StepEdge { time: (before + after) / 2.0, is_threshold: true });
            open = open_channels(after)?;
            before = after;
        }
        edges.push(StepEdge { time, is_threshold: false });
    }
    let step = |(start, end): (StepEdge, StepEdge)| {
        let smoothed = match scales.accuracy {
            Accuracy::Rough => None,
            Accuracy::Full => SmoothInterval::new(timeline, start.time, end.time),
        };
        TimeStep { start, end, smoothed }
    };
    Ok(edges.into_iter().tuple_windows().map(step).collect())
}

/// The edges that the expansion and the masses ask for.
fn smooth_times(timeline: &Timeline, scales: &StepScales) -> Vec<f64> {
    let first = timeline.first();
    let edges =
        scales.edges.iter().filter_map(|&temperature| timeline.cooling_through(temperature));
    // A Boltzmann factor makes production end soon after its start, and steeply.
    let negligible = timeline.peak().temperature() / (1.0 + SUPPRESSED_RANGE / scales.suppression);
    let suppressed_until = timeline.cooling_through(negligible).unwrap_or(timeline.last()).time;
    let landmarks = edges
        .map(|moment| moment.time)
        .chain((scales.suppression > 1.0).then_some(suppressed_until))
        .collect_vec();
    // From the end backwards, so that the start moves no other edge.
    let mut times = vec![timeline.last().time];
    while let Some(&end) = times.last().filter(|&&end| end > first.time) {
        let is_near_mass = timeline.at(end).temperature() < NEAR_MASS * scales.heaviest;
        let steepness = if end <= suppressed_until { scales.suppression / 2.0 } else { 0.0 };
        let widest = if is_near_mass || scales.is_diluted { MAX_SHAPED_WIDTH } else { MAX_WIDTH };
        let width = widest.min(E_FOLDS_OF_RATE / scales.power.max(steepness));
        let limit = landmarks.iter().copied().filter(|&time| time < end).fold(first.time, f64::max);
        times.push(match scales.accuracy {
            Accuracy::Rough => halved_start(timeline, limit, width, end),
            Accuracy::Full => smooth_start(timeline, limit.max(end - width), end),
        });
    }
    times.reverse();
    times
}

/// The start of a step, not before `limit`, whose width is halved until it bends little.
fn halved_start(timeline: &Timeline, limit: f64, mut width: f64, end: f64) -> f64 {
    while width > MIN_WIDTH && bend(timeline, limit.max(end - width), end) > ROUGH_BEND {
        width /= 2.0;
    }
    limit.max(end - width)
}

/// The start of a step, not before `earliest`. The step takes in twice as many rows again and again,
/// while it can be smoothed.
fn smooth_start(timeline: &Timeline, earliest: f64, end: f64) -> f64 {
    let is_smooth = |&start: &f64| {
        let Some(smoothed) = SmoothInterval::new(timeline, start, end) else { return true };
        let [hubble, stretch] = smoothed.residuals();
        let change = timeline.at(start).log_stretch - timeline.at(end).log_stretch;
        let is_final = timeline.last().time - end < (end - start) / 2.0;
        hubble <= MAX_HUBBLE_RESIDUAL
            && stretch <= if is_final { MAX_FINAL_RESIDUAL } else { MAX_STRETCH_RESIDUAL }
            && change.abs() <= MAX_STRETCH_CHANGE
    };
    let rows = timeline.rows_between(earliest, end);
    let at_rows = (0..).map_while(|doublings| rows.len().checked_sub(1 << doublings));
    let starts = at_rows.map(|row| rows[row].time).chain([earliest]);
    starts.take_while(is_smooth).last().expect("the first start takes in no row")
}

/// How far ln T and ln H leave the straight line between two times.
fn bend(timeline: &Timeline, start: f64, end: f64) -> f64 {
    let at = |fraction: f64| {
        let straight = timeline.at(start).towards(timeline.at(end), fraction);
        let actual = timeline.at(straight.time);
        (actual.log_temperature - straight.log_temperature)
            .abs()
            .max((actual.log_hubble - straight.log_hubble).abs())
    };
    [0.125, 0.3, 0.5, 0.7, 0.875].map(at).into_iter().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cosmology::expansion::history::{Degrees, DegreesOfFreedom, History};
    use crate::error::Span;

    const END: f64 = 10.0;
    const MASSLESS: StepScales = StepScales {
        power: 1.0,
        heaviest: 0.0,
        suppression: 0.0,
        is_diluted: false,
        edges: Vec::new(),
        accuracy: Accuracy::Full,
    };

    /// With a constant g_*, the time is −ln T.
    fn radiation_from(start: f64) -> Timeline {
        Timeline::radiation(
            &History { minimum_temperature: END, degrees: Degrees::Constant(100.0) },
            start,
        )
    }

    fn without_decays(start: f64, scales: &StepScales) -> Vec<TimeStep> {
        steps(&radiation_from(start), scales, |_| Ok(Vec::new())).unwrap()
    }

    /// ∫ f(T) d ln a, by the Gauss rule of each step.
    fn integral(steps: &[TimeStep], of_temperature: impl Fn(f64) -> f64) -> f64 {
        let rule = &*STEP_RULE;
        let nodes = steps
            .iter()
            .flat_map(|step| rule.iter().map(|node| (step.time_at(node.x), node.weight)));
        nodes.map(|((time, slope), weight)| weight * slope * of_temperature((-time).exp())).sum()
    }

    #[test]
    fn a_power_of_the_temperature_is_integrated_to_1e_8() {
        for power in [-1.0f64, 1.0, 3.0, 7.0] {
            let steps = without_decays(1e6, &StepScales { power: power.abs(), ..MASSLESS });
            let exact = (1e6f64.powf(power) - END.powf(power)) / power;
            let error = integral(&steps, |temperature| temperature.powf(power)) / exact - 1.0;
            assert!(error.abs() < 1e-8, "{power}: {error}");
        }
    }

    /// With z = M/T, ∫ z e^{−z} d ln a = e^{−z} between the ends.
    #[test]
    fn a_boltzmann_factor_is_resolved_however_far_below_the_mass_production_starts() {
        const MASS: f64 = 2e3;
        for start in [1e6, 1e3, 40.0] {
            let scales = StepScales { heaviest: MASS, suppression: MASS / start, ..MASSLESS };
            let source = |temperature: f64| MASS / temperature * (-MASS / temperature).exp();
            let error =
                integral(&without_decays(start, &scales), source) / (-MASS / start).exp() - 1.0;
            assert!(error.abs() < 1e-4, "{start}: {error}");
        }
    }

    /// A rate √(1 − T/T₀) below T₀ has the integral 2 artanh(v) − 2v, with v = √(1 − T_end/T₀).
    #[test]
    fn a_decay_that_opens_as_a_square_root_gets_an_edge() {
        const OPENS: f64 = 777.0;
        let is_open = |time: f64| Ok(vec![(-time).exp() < OPENS]);
        let steps = steps(&radiation_from(1e6), &MASSLESS, is_open).unwrap();
        assert_eq!(steps.iter().filter(|step| step.end.is_threshold).count(), 1);
        let velocity = (1.0 - END / OPENS).sqrt();
        let rate = |temperature: f64| (1.0 - temperature / OPENS).max(0.0).sqrt();
        let error = integral(&steps, rate) / (2.0 * (velocity.atanh() - velocity)) - 1.0;
        assert!(error.abs() < 1e-4, "{error}");
    }

    /// The reference takes a Gauss rule between each two rows, where the integrand is smooth.
    #[test]
    fn the_steps_integrate_over_kinks_and_do_not_grow_with_the_rows() {
        let crossover = |rows: u32, rounding: f64| {
            Degrees::from_rows((0..=rows).map(|row| {
                let log = 14.0 * f64::from(row) / f64::from(rows);
                let count = 60.0 + 45.0 * ((log - 5.0) / 0.4).tanh() + log;
                let count = (count / rounding).round() * rounding;
                (log.exp(), DegreesOfFreedom { energy: count + 3.0, entropy: count })
            }))
        };
        let jump = Span::whole("test", "T,g_star\n1,100\n1e3,100\n1.001e3,200\n1e9,200");
        let jump = Degrees::read(&jump).unwrap();
        for degrees in
            [crossover(100, 1e-9), crossover(10_000, 1e-9), crossover(10_000, 0.01), jump]
        {
            let timeline = Timeline::radiation(&History { minimum_temperature: END, degrees }, 1e6);
            let steps = steps(&timeline, &MASSLESS, |_| Ok(Vec::new())).unwrap();
            assert!(steps.len() < 60, "{}", steps.len());
            let edge = |row: &TimelinePoint| StepEdge { time: row.time, is_threshold: false };
            let by_rows = timeline.rows.iter().map(edge).tuple_windows();
            let by_rows =
                by_rows.map(|(start, end)| TimeStep { start, end, smoothed: None }).collect_vec();
            for (power, momentum) in [(-1.0, 0.1), (-1.0, 5.0), (0.0, 5.0), (1.0, 1.0)] {
                let source = |(at, weight): (TimelinePoint, f64)| {
                    let rate = (power + 1.0) * at.log_temperature - at.log_hubble;
                    weight * (rate - momentum * at.log_stretch.exp()).exp()
                };
                let [found, reference] = [&steps, &by_rows].map(|steps| {
                    steps.iter().flat_map(|step| step.points(&timeline)).map(source).sum::<f64>()
                });
                assert!((found / reference - 1.0).abs() < 1e-5, "{power}: {found}, {reference}");
            }
        }
    }

    /// Otherwise a relic would change in steps as T_max is scanned or solved for.
    #[test]
    fn the_start_moves_no_other_edge_and_the_end_of_the_running_is_one() {
        let scales = StepScales { heaviest: 500.0, edges: vec![160.0], ..MASSLESS };
        let ends = |start| -> Vec<f64> {
            without_decays(start, &scales).iter().map(|step| step.end.time).collect()
        };
        let (cooler, hotter) = (ends(1e5), ends(3e8));
        let same = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9;
        assert!(cooler.iter().rev().zip(hotter.iter().rev()).all(same));
        assert!(cooler.iter().any(|time| (time + 160f64.ln()).abs() < 1e-9));
    }
}
