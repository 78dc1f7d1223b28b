//! The plasma against the scale factor a, from the start of production to its end.

use super::history::History;

/// Rows are no further apart than this in ln T.
const WIDEST_ROW: f64 = 0.5;

/// The plasma at one time. Each member is a logarithm, and is linear in `time` between rows.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// ln a, from any origin.
    pub time: f64,
    pub log_temperature: f64,
    /// Of H/T.
    pub log_hubble: f64,
    /// Of a mode's k/T, over the k/T that labels it.
    pub log_stretch: f64,
}

impl Moment {
    pub fn temperature(self) -> f64 {
        self.log_temperature.exp()
    }

    /// A fraction of the way to another.
    pub fn towards(self, other: Self, fraction: f64) -> Self {
        let between = |own: f64, other: f64| own + fraction * (other - own);
        Self {
            time: between(self.time, other.time),
            log_temperature: between(self.log_temperature, other.log_temperature),
            log_hubble: between(self.log_hubble, other.log_hubble),
            log_stretch: between(self.log_stretch, other.log_stretch),
        }
    }
}

/// At least two rows, in the order of time.
pub struct Timeline {
    pub rows: Vec<Moment>,
}

impl Timeline {
    /// The radiation era from a temperature down. Its entropy is conserved, so a ∝ 1/(T g_*s^{1/3}).
    pub fn radiation(history: &History, start: f64) -> Self {
        let intervals = history.intervals(start, WIDEST_ROW);
        let edges =
            std::iter::once(start.ln()).chain(intervals.iter().map(|interval| interval.low));
        let moment = |log_temperature: f64| {
            let temperature = log_temperature.exp();
            let log_stretch = history.stretch(temperature).ln();
            Moment {
                time: -log_temperature - log_stretch,
                log_temperature,
                log_hubble: history.degrees_at(temperature).hubble(temperature).ln(),
                log_stretch,
            }
        };
        Self { rows: edges.map(moment).collect() }
    }

    pub fn first(&self) -> Moment {
        self.rows[0]
    }

    pub fn last(&self) -> Moment {
        self.rows[self.rows.len() - 1]
    }

    pub fn at(&self, time: f64) -> Moment {
        let next = self.rows.partition_point(|row| row.time < time).clamp(1, self.rows.len() - 1);
        let [before, after] = [self.rows[next - 1], self.rows[next]];
        before.towards(after, (time - before.time) / (after.time - before.time))
    }

    /// When the plasma cools through a temperature for the last time, if it does.
    pub fn cooling_through(&self, temperature: f64) -> Option<Moment> {
        let level = temperature.ln();
        let crosses =
            |pair: &&[Moment]| pair[0].log_temperature >= level && pair[1].log_temperature < level;
        let pair = self.rows.windows(2).rfind(crosses)?;
        let fall = pair[0].log_temperature - pair[1].log_temperature;
        Some(pair[0].towards(pair[1], (pair[0].log_temperature - level) / fall))
    }
}
