//! One class of `M$ClassesDescription` or `M$Superfields`.

use itertools::Itertools;
use strum::{Display, EnumString};

use super::declaration::Declaration;
use super::groups::{GaugeGroup, declared_indices};
use super::indices::DeclaredIndex;
use crate::algebra::Rational;
use crate::error::{Result, Span};
use crate::model::{MAX_COMPONENTS, MAX_GENERATIONS, Spin, spin_three_halves};
use crate::reader::wolfram::{Expr, WolframEvaluator};

/// The letter of a class, such as the `F` of `F[4]`.
#[derive(Clone, Copy, Debug, PartialEq, Display, EnumString)]
pub enum ClassKind {
    #[strum(serialize = "S")]
    Scalar,
    #[strum(serialize = "F")]
    FourSpinor,
    #[strum(serialize = "W")]
    Weyl,
    #[strum(serialize = "V")]
    Vector,
    #[strum(serialize = "T")]
    Tensor,
    #[strum(serialize = "U")]
    Ghost,
}

impl ClassKind {
    /// How many spinor or Lorentz indices stand before the declared ones.
    pub fn spacetime_indices(self) -> usize {
        match self {
            Self::Scalar | Self::Ghost => 0,
            Self::FourSpinor | Self::Weyl | Self::Vector => 1,
            Self::Tensor => 2,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, EnumString)]
pub enum SuperfieldKind {
    #[strum(serialize = "CSF")]
    Chiral,
    #[strum(serialize = "VSF")]
    Vector,
}

/// A class, or its conjugate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constituent {
    pub class: usize,
    pub barred: bool,
}

/// The classes of the components of a chiral superfield.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChiralComponents {
    pub scalar: usize,
    pub fermion: usize,
}

/// How a class is treated when the Lagrangian is expanded.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    /// A field of the symmetric phase, which becomes a field of the model.
    Fundamental,
    /// Its `Definitions` replace it.
    Defined,
    /// A ghost, or the quantum part of a background field: it is set to zero.
    Zero,
    /// A field of the broken phase. The gauge multiplet that it belongs to is used instead.
    MassEigenstate,
    /// A four-component fermion made of these Weyl fermions.
    Composite(Vec<Constituent>),
    /// A chiral superfield.
    Chiral(ChiralComponents),
    /// A vector superfield, with the class of its gaugino.
    Vector(usize),
}

pub struct ParticleClass {
    pub declaration: Declaration,
    pub name: String,
    /// The key of its declaration, such as `F[4]`.
    pub label: String,
    /// A superfield counts as a scalar, since it has no spinor or Lorentz index.
    pub kind: ClassKind,
    pub superfield: Option<SuperfieldKind>,
    pub self_conjugate: bool,
    pub chirality: Option<Spin>,
    pub indices: Vec<DeclaredIndex>,
    /// The U(1) charge under each group; `None` if it is not declared.
    pub charges: Vec<Option<Rational>>,
    pub role: Role,
}

impl ParticleClass {
    /// Reads one class. Its role is `Fundamental` or `Defined` until all classes are known.
    pub fn read(
        evaluator: &mut WolframEvaluator,
        declaration: &Declaration,
        groups: &[GaugeGroup],
    ) -> Result<Self> {
        let ClassKey { label, kind, superfield } = ClassKey::read(&declaration.key)?;
        let indices = declared_indices(evaluator, declaration, groups)?;
        check_indices(&indices, declaration.span())?;
        check_majorana_phase(declaration)?;
        let chirality = chirality(declaration, kind)?;
        let name = declaration.require("ClassName")?.to_owned();
        let self_conjugate = match kind {
            ClassKind::Weyl => false,
            ClassKind::Vector | ClassKind::Tensor => {
                declaration.flag("SelfConjugate")?.unwrap_or(true)
            }
            _ => declaration.flag("SelfConjugate")?.unwrap_or(false),
        };
        let charges = groups.iter().map(|group| charge(declaration, group)).try_collect()?;
        let is_defined = !declaration.items("Definitions").is_empty();
        Ok(Self {
            declaration: declaration.clone(),
            name,
            label,
            kind,
            superfield,
            self_conjugate,
            chirality,
            indices,
            charges,
            role: if is_defined { Role::Defined } else { Role::Fundamental },
        })
    }

    /// The place of its name.
    pub fn span(&self) -> &Span {
        self.declaration.get("ClassName").unwrap_or(&self.declaration.key).span()
    }

    pub fn is_fermion(&self) -> bool {
        matches!(self.kind, ClassKind::FourSpinor | ClassKind::Weyl)
    }

    pub fn is_complex_vector(&self) -> bool {
        self.kind == ClassKind::Vector && !self.self_conjugate
    }

    pub fn is_chiral_superfield(&self) -> bool {
        matches!(self.role, Role::Chiral(_))
    }

    /// The rules of its `Definitions`.
    pub fn definitions(&self) -> Vec<Expr> {
        self.declaration.items("Definitions")
    }

    /// The position of the index that counts generations.
    pub fn flavour(&self) -> Option<usize> {
        self.indices.iter().position(|index| index.space.counts_generations())
    }

    /// The position of the index that a group acts on.
    pub fn gauge_index(&self, group: usize) -> Option<usize> {
        self.indices.iter().position(|index| index.space.group() == Some(group))
    }
}

/// The parsed key of a declaration, such as `F[4]` or `CSF[1]`.
struct ClassKey {
    label: String,
    kind: ClassKind,
    superfield: Option<SuperfieldKind>,
}

impl ClassKey {
    fn read(key: &Expr) -> Result<Self> {
        if let Some(("R" | "RW", _)) = key.parts() {
            return Err(spin_three_halves(key.span()));
        }
        Self::of_supported_kind(key).ok_or_else(|| {
            key.span()
                .error("expected a class, such as F[1]")
                .help("the kinds are S, F, W, V, T, U, CSF and VSF")
        })
    }

    fn of_supported_kind(key: &Expr) -> Option<Self> {
        let (letters, [number]) = key.parts()? else { return None };
        let superfield: Option<SuperfieldKind> = letters.parse().ok();
        let kind = if superfield.is_some() { ClassKind::Scalar } else { letters.parse().ok()? };
        Some(Self { label: format!("{letters}[{}]", number.integer()?), kind, superfield })
    }
}

fn check_indices(indices: &[DeclaredIndex], span: &Span) -> Result<()> {
    if !indices.iter().map(|index| index.space.group()).all_unique() {
        return Err(
            span.error("a field can have one index for each group, and one for its generations")
        );
    }
    let mut components = 1usize;
    let mut generations = 1usize;
    for DeclaredIndex { space, .. } in indices {
        if space.counts_generations() {
            generations = space.range.into();
        } else {
            components = components.saturating_mul(space.range.into());
        }
    }
    if components > MAX_COMPONENTS || generations > MAX_GENERATIONS {
        return Err(span.error(format!(
            "a field can have {MAX_COMPONENTS} gauge components and {MAX_GENERATIONS} generations"
        )));
    }
    Ok(())
}

/// With a phase φ, FeynRules takes ψᶜ = exp(iφ) ψ, and the model has ψᶜ = ψ.
fn check_majorana_phase(declaration: &Declaration) -> Result<()> {
    match declaration.get("MajoranaPhase") {
        Some(phase) if phase.integer() != Some(0) => Err(phase
            .span()
            .error("a MajoranaPhase other than 0 is not supported")
            .help("absorb half of it into the field, and so into its couplings")),
        _ => Ok(()),
    }
}

/// A Weyl fermion is left-handed unless it says otherwise.
fn chirality(declaration: &Declaration, kind: ClassKind) -> Result<Option<Spin>> {
    let Some(value) = declaration.get("Chirality") else {
        return Ok((kind == ClassKind::Weyl).then_some(Spin::Undotted));
    };
    match value.name() {
        Some("Left") => Ok(Some(Spin::Undotted)),
        Some("Right") => Ok(Some(Spin::Dotted)),
        _ => Err(value.span().error("expected Left or Right")),
    }
}

/// The U(1) charge of a class: the entry of its `QuantumNumbers` that the group's `Charge` names.
fn charge(class: &Declaration, group: &GaugeGroup) -> Result<Option<Rational>> {
    let Some(name) = group.declaration.name("Charge") else { return Ok(None) };
    let numbers = class.items("QuantumNumbers");
    let mut rules = numbers.iter().filter_map(Expr::rule);
    let Some(rule) = rules.find(|rule| rule.left.name() == Some(name)) else { return Ok(None) };
    rule.right.rational().cloned().map(Some).ok_or_else(|| {
        rule.right.span().error("a charge must be one rational number for the whole class")
    })
}
