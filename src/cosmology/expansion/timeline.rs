//! The plasma against the scale factor a, from the start of production to its end.

use super::history::{DegreesOfFreedom, History};

/// A peak that is no further above T_max than this is T_max itself.
const PEAK_TOLERANCE: f64 = 1e-4;

/// In GeV. A plasma with any constant g_* is hotter than this today.
const BELOW_TODAY: f64 = 1e-15;

/// One row of a history that is not the radiation era's.
#[derive(Clone, Copy, Debug)]
pub struct Epoch {
    /// ln a.
    pub time: f64,
    /// Both in GeV.
    pub temperature: f64,
    pub hubble: f64,
}

impl Epoch {
    /// ln(s a³), up to a constant.
    pub fn log_entropy(self, counts: DegreesOfFreedom) -> f64 {
        counts.entropy.ln() + 3.0 * (self.temperature.ln() + self.time)
    }
}

/// The plasma at one time. Each member is a logarithm, and is linear in `time` between rows.
#[derive(Clone, Copy, Debug)]
pub struct TimelinePoint {
    /// ln a, from any origin.
    pub time: f64,
    pub log_temperature: f64,
    /// Of H/T.
    pub log_hubble: f64,
    /// Of a mode's k/T, over the k/T that labels it.
    pub log_stretch: f64,
}

impl TimelinePoint {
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
#[derive(Debug)]
#[cfg_attr(test, derive(Default))]
pub struct Timeline {
    pub rows: Vec<TimelinePoint>,
}

impl Timeline {
    /// The radiation era from a temperature down. Its entropy is conserved, so a ∝ 1/(T g_*s^{1/3}).
    pub fn radiation(history: &History, start: f64) -> Self {
        let final_entropy = history.final_degrees().entropy;
        let moment = |log_temperature: f64| {
            let temperature = log_temperature.exp();
            let degrees = history.degrees_at(temperature);
            // k falls as the scale factor grows.
            let log_stretch = (degrees.entropy / final_entropy).cbrt().ln();
            TimelinePoint {
                time: -log_temperature - log_stretch,
                log_temperature,
                log_hubble: degrees.hubble(temperature).ln(),
                log_stretch,
            }
        };
        Self { rows: history.log_temperatures(start).into_iter().map(moment).collect() }
    }

    /// These epochs, and the radiation era after them, as far as T lies between `start` and the end of
    /// production. The entropy that they make dilutes a relic, even after that end.
    pub fn through(epochs: &[Epoch], history: &History, start: f64) -> Self {
        let counts = |epoch: &Epoch| history.degrees.held_at(epoch.temperature);
        let last = epochs[epochs.len() - 1];
        let final_entropy = last.log_entropy(counts(&last));
        let moment = |epoch: &Epoch| {
            let dilution = final_entropy - epoch.log_entropy(counts(epoch));
            TimelinePoint {
                time: epoch.time,
                log_temperature: epoch.temperature.ln(),
                log_hubble: (epoch.hubble / epoch.temperature).ln(),
                log_stretch: ((counts(epoch).entropy / history.final_degrees().entropy).ln()
                    + dilution)
                    / 3.0,
            }
        };
        let mut whole = Self { rows: epochs.iter().map(moment).collect() };
        if last.temperature > history.minimum_temperature {
            let era = Self::radiation(history, last.temperature.min(start));
            let delay = last.time + last.temperature.ln() + whole.last().log_stretch;
            let later = era.rows.iter().map(|row| TimelinePoint { time: row.time + delay, ..*row });
            whole.rows.extend(later.filter(|row| row.time > last.time + 1e-9));
        }
        whole.between(start, history.minimum_temperature)
    }

    /// The same as [`Self::through`] or [`Self::radiation`], but on to a temperature below today's. It has
    /// the same times, and labels the modes alike.
    pub fn past_today(epochs: Option<&[Epoch]>, history: &History, start: f64) -> Self {
        let longer = History { minimum_temperature: BELOW_TODAY, degrees: history.degrees.clone() };
        let mut timeline = match epochs {
            Some(epochs) => Self::through(epochs, &longer, start),
            None => Self::radiation(&longer, start),
        };
        let heating =
            (history.final_degrees().entropy / longer.final_degrees().entropy).cbrt().ln();
        for row in &mut timeline.rows {
            row.log_stretch -= heating;
            row.time += if epochs.is_none() { heating } else { 0.0 };
        }
        timeline
    }

    /// From when T is first within these two, past any peak above them, to when it leaves them.
    fn between(self, highest: f64, lowest: f64) -> Self {
        let rising = self.rows.windows(2).find_map(|pair| crossing(pair, lowest));
        let is_cold = self.first().temperature() < lowest;
        let is_hot = self.peak().temperature() > highest * (1.0 + PEAK_TOLERANCE);
        let first = match is_hot {
            true => self.cooling_through(highest),
            false => rising.filter(|_| is_cold),
        };
        let first = first.unwrap_or(self.first());
        let last = self.cooling_through(lowest).unwrap_or(self.last());
        let within =
            self.rows.into_iter().filter(|row| first.time < row.time && row.time < last.time);
        Self { rows: std::iter::once(first).chain(within).chain([last]).collect() }
    }

    /// The hottest row.
    pub fn peak(&self) -> TimelinePoint {
        let hottest =
            self.rows.iter().max_by(|a, b| a.log_temperature.total_cmp(&b.log_temperature));
        *hottest.expect("there are rows")
    }

    pub fn first(&self) -> TimelinePoint {
        self.rows[0]
    }

    pub fn last(&self) -> TimelinePoint {
        self.rows[self.rows.len() - 1]
    }

    pub fn at(&self, time: f64) -> TimelinePoint {
        let next = self.rows.partition_point(|row| row.time < time).clamp(1, self.rows.len() - 1);
        let [before, after] = [self.rows[next - 1], self.rows[next]];
        before.towards(after, (time - before.time) / (after.time - before.time))
    }

    /// The same at any later time too. A dilution that is under way goes on until it is complete, and
    /// a radiation era with constant g_* follows.
    pub fn continued(&self, time: f64) -> TimelinePoint {
        let mut from = self.last();
        if time <= from.time {
            return self.at(time);
        }
        let dilution_rate = from.log_stretch - self.at(from.time + 1.0).log_stretch;
        if from.log_stretch > 0.0 && dilution_rate > 0.0 {
            from = self.at(time.min(from.time + from.log_stretch / dilution_rate));
        }
        let e_folds = time - from.time;
        TimelinePoint {
            time,
            log_temperature: from.log_temperature - e_folds,
            log_hubble: from.log_hubble - e_folds,
            log_stretch: from.log_stretch,
        }
    }

    /// The rows after one time and before another.
    pub fn rows_between(&self, start: f64, end: f64) -> &[TimelinePoint] {
        let later = &self.rows[self.rows.partition_point(|row| row.time <= start)..];
        &later[..later.partition_point(|row| row.time < end)]
    }

    /// When the plasma cools through a temperature for the last time, if it does.
    pub fn cooling_through(&self, temperature: f64) -> Option<TimelinePoint> {
        let cooling =
            self.rows.windows(2).filter(|pair| pair[0].log_temperature > pair[1].log_temperature);
        cooling.rev().find_map(|pair| crossing(pair, temperature))
    }
}

/// Where T passes a value between two rows, if it does.
fn crossing(pair: &[TimelinePoint], temperature: f64) -> Option<TimelinePoint> {
    let fraction = (temperature.ln() - pair[0].log_temperature)
        / (pair[1].log_temperature - pair[0].log_temperature);
    (0.0..=1.0).contains(&fraction).then(|| pair[0].towards(pair[1], fraction))
}
