//! The squared matrix element of any tree-level process a b → c d.

use itertools::{Itertools, iproduct};

use super::labelled::{lagrangian, process_label};
use super::{Derived, Labelled, Style};
use crate::algebra::Squared;
use crate::amplitude::Rules;
use crate::api::ModelSource;
use crate::error::{Result, Span};
use crate::model::{FieldTheory, Particle};
use crate::remark::Remark;

/// The particles that one name in a process stands for.
struct NamedParticles {
    name: Span,
    particles: Vec<Particle>,
}

impl NamedParticles {
    /// A name that stands for several fields, such as a Dirac fermion of two Weyl ones, is kept.
    fn label(&self, theory: &FieldTheory, style: Style) -> String {
        if self.particles.iter().map(|particle| particle.field).all_equal() {
            theory.label(self.particles[0], self.particles.len() == 1, style)
        } else {
            style.name(self.name.text())
        }
    }
}

/// a b → c d, as a user has written it.
pub struct WrittenProcess([NamedParticles; 4]);

impl WrittenProcess {
    pub fn read(theory: &FieldTheory, written: &str) -> Result<Self> {
        let [a, b, c, d] = names_in_process(&Span::whole("the process", written), SEPARATORS)?;
        let leg =
            |name: Span| theory.find(&name).map(|particles| NamedParticles { name, particles });
        Ok(Self([leg(a)?, leg(b)?, leg(c)?, leg(d)?]))
    }

    fn particles(&self) -> [&[Particle]; 4] {
        self.0.each_ref().map(|leg| &leg.particles[..])
    }

    pub fn name(&self, theory: &FieldTheory, style: Style) -> String {
        style.process(self.0.each_ref().map(|leg| leg.label(theory, style)))
    }
}

/// Beside blanks, they can stand between the fields of a Lagrangian.
pub const SEPARATORS: &str = "+,{}";

/// The names of a, b, c and d.
pub fn names_in_process(process: &Span, separators: &str) -> Result<[Span; 4]> {
    let side = |text: &str| {
        let words = text.split(|c: char| c.is_whitespace() || separators.contains(c));
        words.filter(|word| !word.is_empty()).map(|word| process.around(word)).collect_array()
    };
    let sides = ["->", "→", ">"].into_iter().find_map(|arrow| process.text().split_once(arrow));
    match sides.map(|(incoming, outgoing)| (side(incoming), side(outgoing))) {
        Some((Some([a, b]), Some([c, d]))) => Ok([a, b, c, d]),
        _ => Err(process
            .error("a process has two particles on each side of `->`")
            .help("put it in quotes, as in \"G G -> G G\"")),
    }
}

/// |M|² summed over all states, and over the generations that a name leaves open.
pub fn process(source: &ModelSource, written: &str, style: Style) -> Result<Derived<Labelled>> {
    let theory = lagrangian(source)?;
    let process = WrittenProcess::read(&theory, written)?;
    let mut rules = Rules::derive(&theory)?;
    let mut total = Squared::default();
    let [a, b, c, d] = process.particles();
    for (&a, &b, &c, &d) in iproduct!(a, b, c, d) {
        total += &rules.process([a, b, c, d])?.squared;
    }
    let name = process.name(&theory, style);
    let mut remarks: Vec<Remark> = rules.warnings.iter().map(Remark::warning).collect();
    if !theory.mass_terms.is_empty() || !theory.cubic_terms.is_empty() {
        remarks.push(Remark::warning(
            "this is the limit of high energy: masses and cubic scalar couplings are left out, and --at gives a number with them",
        ));
    }
    Ok(Derived {
        value: Labelled { label: process_label(style, &name), formula: style.squared(&total) },
        remarks,
    })
}
