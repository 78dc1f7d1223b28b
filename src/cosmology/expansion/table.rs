//! An expansion history of the user's own: a table of the scale factor, T and H.

use serde::{Deserialize, Serialize};

use super::columns::{ColumnMeaning, columns};
use super::history::DegreesOfFreedom;
use super::timeline::Epoch;
use crate::error::{Error, Result, Span};
use crate::front_end::Control;
use crate::input::Heading;
use crate::model::Tabulated;
use crate::text::digits::short;

/// In the last row, H must be that of radiation within this factor.
const HUBBLE_TOLERANCE: f64 = 1.1;
/// The largest |d ln(s a³)/d ln a| in the last step. In an early matter era it is 15/8.
const LARGEST_ENTROPY_GROWTH: f64 = 0.15;

/// In the order of time. The names are part of the file format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ExpansionTable {
    #[serde(rename = "a")]
    scale_factors: Vec<f64>,
    #[serde(rename = "T")]
    temperatures: Vec<f64>,
    #[serde(rename = "H")]
    hubble_rates: Vec<f64>,
}

const NAMES: [&str; 3] = ["a", "T", "H"];

fn meaning(heading: &Heading<'_>) -> Option<ColumnMeaning> {
    match heading.name.to_lowercase().replace(['_', ' '], "").as_str() {
        "a" | "scalefactor" => Some(ColumnMeaning { name: "a", energy: None }),
        "t" | "temperature" => Some(ColumnMeaning { name: "T", energy: Some("temperature") }),
        "h" | "hubble" | "hubblerate" => Some(ColumnMeaning { name: "H", energy: Some("energy") }),
        _ => None,
    }
}

impl ExpansionTable {
    pub fn read(text: &Span) -> Result<Self> {
        let found = columns(text, &NAMES, meaning)?;
        let place = text.slice(0..0);
        if found.len() < NAMES.len() {
            return Err(place
                .error("a history needs the columns a, T and H")
                .help("give the scale factor in any unit, and T and H in GeV"));
        }
        let table = Tabulated::new(found, "a", &place)?;
        let column = |wanted: &str| {
            let (_, values) =
                table.columns.iter().find(|(name, _)| name == wanted).expect("it is there");
            values.clone()
        };
        Ok(Self {
            temperatures: column("T"),
            hubble_rates: column("H"),
            scale_factors: table.energies,
        })
    }

    pub fn highest_temperature(&self) -> f64 {
        self.temperatures.iter().copied().fold(0.0, f64::max)
    }

    pub fn epochs(&self) -> Vec<Epoch> {
        let epoch = |row: usize| Epoch {
            time: self.scale_factors[row].ln(),
            temperature: self.temperatures[row],
            hubble: self.hubble_rates[row],
        };
        (0..self.scale_factors.len()).map(epoch).collect()
    }

    /// Refuses a table that does not end in radiation. `degrees` gives the fewest and the most degrees
    /// of freedom that the bath can have at a temperature.
    pub fn check_end(&self, degrees: impl Fn(f64) -> [DegreesOfFreedom; 2]) -> Result<()> {
        let [.., before, last] = self.epochs()[..] else { unreachable!("a table has two rows") };
        let temperature = last.temperature;
        let [least, most] =
            degrees(temperature).map(|counts| counts.hubble(temperature) * temperature);
        let entropy = |epoch: Epoch| epoch.log_entropy(degrees(epoch.temperature)[0]);
        let growth = (entropy(last) - entropy(before)) / (last.time - before.time);
        let cause = if !(least / HUBBLE_TOLERANCE..=most * HUBBLE_TOLERANCE).contains(&last.hubble)
        {
            let count = degrees(temperature)[0].energy;
            let implied = count * (last.hubble / least).powi(2);
            format!(
                "its last H would need g_* = {implied:.4e}, and the bath has {count:.2} at {} GeV",
                short(temperature)
            )
        } else if growth.abs() > LARGEST_ENTROPY_GROWTH {
            format!("its last step still changes the entropy, as a^{growth:.2}")
        } else {
            return Ok(());
        };
        Err(Error::input(format!("the history does not end in radiation: {cause}")).help_with(|front_end| format!("extend it into the radiation era, and give the g_* that it was computed with: {}", front_end.spell(Control::Degrees))))
    }
}
