//! All that a derivation gives: as formulas, as a result file, and as diagrams.

use std::sync::Arc;

use serde_json::Value;

use super::labelled::{mass_label, no_formulas, no_processes, process_label};
use super::vertices::vertices;
use super::{Labelled, Style, masses};
use crate::api::{Kinematics, MethodChoices, ModelSource, ParentChoices, Parents, Phase};
use crate::error::Result;
use crate::figure::Drawing;
use crate::integrand::{Derivation, Origin, Overrides, Projection, result_file};
use crate::model::{ProcessClass, Statistics};
use crate::remark::Remark;

/// A derivation in one [`Style`].
pub struct DerivationSummary {
    pub model: String,
    pub dimension: i32,
    pub degeneracy: Option<u32>,
    /// |M|² for each class of statistics.
    pub matrix_elements: Vec<Labelled>,
    /// The thermal masses of the mediators, as m²/T².
    pub masses: Vec<Labelled>,
    /// The functions that the coefficients multiply, in plain text.
    pub basis: String,
    pub coefficients: Vec<Labelled>,
    pub leading_log: Option<Labelled>,
    /// The vertices of the 1 ↔ 2 rate, if the rate includes it.
    pub vertices: Vec<Labelled>,
    /// |M|² of each single process. Empty unless they were asked for.
    pub processes: Vec<Labelled>,
    /// If the model is in a broken phase, which has no formulas: the processes that some masses would allow.
    pub names_of_processes: Option<Vec<String>>,
}

fn origin(derivation: &Derivation) -> Result<&Origin> {
    let refusal = if derivation.projection.is_broken() { no_formulas } else { no_processes };
    derivation.origin.as_ref().ok_or_else(|| refusal(&derivation.name))
}

/// (τ₁; σ₁, σ₂), as the paper writes a class.
fn statistics_signs(class: ProcessClass) -> String {
    let sign = |statistics| if statistics == Statistics::Boson { '+' } else { '-' };
    format!("({};{},{})", sign(class.c), sign(class.a), sign(class.b))
}

fn matrix_elements(projection: &Projection, style: Style) -> Vec<Labelled> {
    let classes = projection.elements.classes.iter().map(|(&class, function)| Labelled {
        label: match style {
            Style::Latex => format!("|\\mathcal{{M}}|^2{}", statistics_signs(class)),
            Style::Text | Style::Mathematica => class.to_string(),
        },
        formula: style.squared(function),
    });
    classes.collect()
}

fn coefficients(projection: &Projection, style: Style) -> Vec<Labelled> {
    let mut all = Vec::new();
    for (class, coefficients) in projection.coefficients() {
        all.extend(coefficients.iter().map(|coefficient| Labelled {
            label: match style {
                Style::Latex => style.name(&coefficient.name) + &statistics_signs(class),
                Style::Text | Style::Mathematica => format!("{class}: {}", coefficient.name),
            },
            formula: style.poly(&coefficient.value),
        }));
    }
    all
}

/// Each process, in one order of a and b.
fn processes(derivation: &Derivation, style: Style) -> Result<Vec<Labelled>> {
    let Origin { theory, processes } = origin(derivation)?;
    let labelled = processes.iter().map(|process| Labelled {
        label: process_label(style, &process.name(theory, style)),
        formula: style.squared(&process.squared),
    });
    Ok(labelled.collect())
}

impl DerivationSummary {
    pub fn new(derivation: &Derivation, style: Style, collinear: bool) -> Self {
        let projection = &derivation.projection;
        let degeneracy = projection.elements.degeneracy;
        let masses = projection.mediators.iter().map(|mediator| Labelled {
            label: mass_label(style, &mediator.name),
            formula: style.poly(&mediator.mass_squared),
        });
        let matrices = projection
            .mixed
            .iter()
            .flat_map(|one| masses::elements(&one.members, &one.mass_squared));
        let masses = masses.chain(matrices.map(|element| masses::labelled(&element, style)));
        let rate = if style == Style::Latex { "\\Gamma_\\mathrm{LL}/T" } else { "Gamma/T" };
        let leading_log = projection.leading_log(degeneracy, style);
        Self {
            model: derivation.name.clone(),
            dimension: projection.dimension(),
            degeneracy,
            matrix_elements: matrix_elements(projection, style),
            masses: masses.collect(),
            basis: projection.basis_description(),
            coefficients: coefficients(projection, style),
            leading_log: leading_log.map(|formula| Labelled { label: rate.into(), formula }),
            vertices: if collinear { vertices(&projection.elements, style) } else { Vec::new() },
            processes: Vec::new(),
            names_of_processes: projection.is_broken().then(|| {
                let trees =
                    [projection].into_iter().chain(&derivation.further).flat_map(|one| &one.tree);
                let members =
                    trees.flat_map(|tree| &tree.processes).flat_map(|process| &process.members);
                members.map(|member| member.name.clone()).collect()
            }),
        }
    }

    pub fn with_processes(self, derivation: &Derivation, style: Style) -> Result<Self> {
        Ok(Self { processes: processes(derivation, style)?, ..self })
    }
}

/// A model's derivation for its rate, and the one whose formulas are shown.
pub struct Formulas {
    pub of_rate: Arc<Derivation>,
    /// If the rate has exact kinematics, and the model has massless kinematics too.
    massless: Option<Arc<Derivation>>,
}

impl Formulas {
    pub fn new(source: &ModelSource) -> Result<Self> {
        let massless = ModelSource { choices: Self::massless(source.choices), ..source.clone() };
        Ok(Self::beside(Arc::new(source.derive()?), || massless.derive().map(Arc::new)))
    }

    /// The choices that give formulas.
    pub fn massless(choices: MethodChoices) -> MethodChoices {
        MethodChoices {
            kinematics: Some(Kinematics::Massless),
            phase: Some(Phase::Symmetric),
            parents: ParentChoices { parents: Some(Parents::Equilibrium), sommerfeld: None },
            ..choices
        }
    }

    /// `massless` derives the same model in massless kinematics.
    pub fn beside(
        of_rate: Arc<Derivation>,
        massless: impl FnOnce() -> Result<Arc<Derivation>>,
    ) -> Self {
        let projection = &of_rate.symmetric.as_deref().unwrap_or(&of_rate).projection;
        let may_have_both = projection.tree.is_some() && !projection.is_broken();
        Self { massless: may_have_both.then(massless).and_then(Result::ok), of_rate }
    }

    /// Amplitudes with masses have no formulas, so it is the massless one wherever there is one.
    pub fn shown(&self) -> &Derivation {
        self.massless.as_deref().or(self.of_rate.symmetric.as_deref()).unwrap_or(&self.of_rate)
    }

    /// Says that the formulas are not the whole rate, if it has exact kinematics.
    pub fn note_on_kinematics(&self) -> Option<Remark> {
        self.of_rate.projection.tree.as_ref().filter(|_| !self.shown().projection.is_broken()).map(|_| {
            Remark::note(
                "these formulas are for massless legs; a rate also has the amplitudes with exact masses, \
                 which are numerical: see `process --at`, and the channels of a relic",
            )
        })
    }

    /// The result file, which has both kinematics.
    pub fn result(&self, overrides: Overrides, with_processes: bool) -> Result<Value> {
        let mut result =
            result_file::write(self.massless.as_ref().unwrap_or(&self.of_rate), overrides);
        if with_processes {
            let processes = processes(self.shown(), Style::Text)?;
            result["processes"] =
                processes.into_iter().map(|one| (one.label, one.formula)).collect();
        }
        if self.massless.is_some() {
            result["exact"] = result_file::write(&self.of_rate, overrides);
        }
        Ok(result)
    }
}

/// The diagrams of one process.
pub struct Diagrams {
    /// The name of the process, usable as a file name.
    pub name: String,
    pub svg: String,
    pub tikz: String,
}

pub fn diagrams(derivation: &Derivation) -> Result<Vec<Diagrams>> {
    let Origin { theory, processes } = origin(derivation)?;
    let part = |particle| theory.particle_name(particle).replace('[', ".").replace(']', "");
    let all = processes.iter().map(|process| {
        let drawing = Drawing::of(theory, process);
        Diagrams {
            name: process.particles.map(part).join("-"),
            svg: drawing.svg(),
            tikz: drawing.tikz(),
        }
    });
    Ok(all.collect())
}
