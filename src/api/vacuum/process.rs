//! The squared matrix element of a b → c d at one s and t.

use itertools::{Itertools, iproduct};

use super::inputs::{VacuumModel, VacuumRules};
use crate::amplitude::numeric::{Amplitude, Diagrams, Momenta, RulePoint};
use crate::api::ModelSource;
use crate::api::formulas::{Derived, SEPARATORS, Style, WrittenProcess, names_in_process};
use crate::error::{Error, Result, Span};
use crate::numerics::lanes::Lanes;
use crate::text::digits::short;

/// A t may be outside its range by this share of s, so that an end of the range can be typed.
const ROUNDING: f64 = 1e-12;

/// In GeV².
#[derive(Clone, Copy, Debug)]
pub struct Invariants {
    pub s: f64,
    pub t: f64,
}

pub struct SquaredAt {
    pub process: String,
    pub squared: f64,
}

/// |M|² summed over all states, and over the generations that a name leaves open. It has no widths.
pub fn process_at(
    source: &ModelSource,
    written: &str,
    at: Invariants,
    set: &[(String, f64)],
) -> Result<Derived<SquaredAt>> {
    let model = VacuumModel::read(source)?;
    let text = Span::whole("the process", written);
    let (names, process) = match &model {
        VacuumModel::Lagrangian(theory) => (
            names_in_process(&text, SEPARATORS)?,
            WrittenProcess::read(theory, written)?.name(theory, Style::Text),
        ),
        // A plus is part of a name such as e+.
        VacuumModel::Broken(_) => {
            let names = names_in_process(&text, ",")?;
            let process = Style::Text.process(names.each_ref().map(|name| name.text().to_owned()));
            (names, process)
        }
    };
    let parameters = model.parameters(set)?;
    let VacuumRules { rules, named, remarks } = model.rules(&names, 1)?;
    let point = RulePoint::new(&rules, parameters);

    let mut squared = 0.0;
    for (&a, &b, &c, &d) in iproduct!(&named[0], &named[1], &named[2], &named[3]) {
        let names = [a, b, c, d].map(|one| rules.particles[one].name.as_str());
        let incoming = [a, b, rules.antiparticle(c), rules.antiparticle(d)];
        let amplitude = Amplitude::new(&point, &Diagrams::new(&rules, &incoming)?)?;
        let momenta = momenta(at, amplitude.masses, names)?;
        amplitude.check_ward_identities(&momenta, &names)?;
        squared += amplitude.squared(&momenta).0[0];
    }
    if !squared.is_finite() {
        return Err(Error::input(
            "|M|² is infinite at this s and t, since no propagator has a width",
        )
        .help("move away from the pole"));
    }
    Ok(Derived { value: SquaredAt { process, squared }, remarks })
}

/// Refuses a point outside the physical region.
fn momenta(Invariants { s, t }: Invariants, masses: [f64; 4], names: [&str; 4]) -> Result<Momenta> {
    let process = names.chunks(2).map(|side| side.join(" ")).join(" -> ");
    let [a, b, c, d] = masses;
    let threshold = (a + b).max(c + d).powi(2);
    if s <= threshold {
        return Err(Error::input(format!(
            "s = {} is not above the threshold of {process}",
            short(s)
        ))
        .help(format!("take s > {}, in GeV²", short(threshold))));
    }
    let at_angle = |squares: [f64; 2]| Momenta::of_four(s, masses, squares.map(Lanes::splat));
    let [low, high] = at_angle([0.0, 1.0]).range_of_t();
    if !(low - ROUNDING * s..=high + ROUNDING * s).contains(&t) {
        return Err(Error::input(format!(
            "t = {} is outside the physical region of {process}",
            short(t)
        ))
        .help(format!(
            "at this s, t = (p_a - p_c)² lies between {} and {}",
            short(low),
            short(high)
        )));
    }
    Ok(at_angle([high - t, t - low].map(|distance| (distance / (high - low)).clamp(0.0, 1.0))))
}
