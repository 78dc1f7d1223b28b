//! Refuses Lagrangians that the method does not support, with an error at the offending term.

use std::collections::BTreeSet;

use super::hypercharge;
use super::probe::{MomentumSign, probe};
use crate::algebra::{Poly, Tensor};
use crate::amplitude::rules::covariant::{MAX_LEGS, expand};
use crate::amplitude::rules::gauge_tensor::largest;
use crate::amplitude::rules::invariance::is_invariant;
use crate::amplitude::rules::leg::component_indices;
use crate::amplitude::rules::vertex::{CUBIC, Leg, Legs, QUADRATIC, Vertices, flips};
use crate::error::{Error, Result};
use crate::model::{
    FieldFactor, FieldTheory, HIGHEST_DIMENSION, Identity, Kinematics, Operator, Representation,
    Spin, Term,
};

const MIXED_DIMENSION_HELP: &str =
    "their rates scale differently with T; put each dimension in a model of its own";

/// Checks the dimension of every term, and returns warnings.
pub fn dimensions(model: &FieldTheory, kinematics: Kinematics) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    // Written terms go first: an error should point at one of them, not at what it implies.
    let [written, implied] = written_and_implied(model);
    for operator in written.iter().chain(&implied) {
        for term in operator.terms.iter().filter(|term| term.order <= 1) {
            if kinematics == Kinematics::Massless
                || !matches!(TermKind::of(term, operator), TermKind::BathCubic)
            {
                check_term(term, operator).map_err(|error| error.at(&operator.span))?;
            }
        }
        if operator.written && !has_vertex(operator) {
            let text = operator.span.text();
            warnings
                .push(format!("`{text}` has more than four fields, so no 2 -> 2 process uses it"));
        }
    }
    if kinematics == Kinematics::Massless {
        check_one_dimension(model)?;
    }
    Ok(warnings)
}

fn written_and_implied(model: &FieldTheory) -> [Vec<&Operator>; 2] {
    let interactions = model.operators.iter().filter(|one| !is_kinetic_mixing(model, one));
    <(Vec<_>, Vec<_>)>::into(interactions.partition(|operator| operator.written))
}

/// Whether the couplings of ϑ give a massless rate with one power of T.
pub fn has_one_dimension(model: &FieldTheory) -> bool {
    check_one_dimension(model).is_ok()
}

fn check_one_dimension(model: &FieldTheory) -> Result<()> {
    // Here the first operator sets the dimension, so the written ones go last.
    let [written, implied] = written_and_implied(model);
    one_dimension(model, &[implied, written].concat())?;
    if let Some(cubic) = model.cubic_terms.first().filter(|_| !is_renormalisable(model)) {
        let message =
            "operators of mixed dimension: this one has dimension 3, and others more than 4";
        return Err(cubic.span.error(message).help(MIXED_DIMENSION_HELP));
    }
    Ok(())
}

/// Checks that each written term is an interaction. Numeric amplitudes ask no more of its dimension.
pub fn interactions(model: &FieldTheory) -> Result<()> {
    for operator in model.operators.iter().filter(|operator| operator.written) {
        for term in &operator.terms {
            if term.fields.len() < CUBIC {
                check_term(term, operator).map_err(|error| error.at(&operator.span))?;
            }
        }
    }
    Ok(())
}

/// Whether an operator is ε F_μν F′^μν, of a feeble vector and one of the bath. Redefining the
/// second turns it into a coupling to that vector's own current, which the plasma rotates away.
pub fn is_kinetic_mixing(model: &FieldTheory, operator: &Operator) -> bool {
    let mixes = |term: &Term| {
        let [first, second] = &term.fields[..] else { return false };
        let is_gauge_invariant = |factor: &FieldFactor| {
            let is_strength =
                factor.is_field_strength() || (term.expanded && factor.spin == Spin::Vector);
            is_strength && model.fields[factor.field].is_singlet()
        };
        term.dimension() == 4
            && is_gauge_invariant(first)
            && is_gauge_invariant(second)
            && model.fields[first.field].feeble != model.fields[second.field].feeble
    };
    operator.written && !operator.terms.is_empty() && operator.terms.iter().all(mixes)
}

/// Whether ϑ couples at dimension 4 or less.
pub fn is_renormalisable(model: &FieldTheory) -> bool {
    let terms = model.operators.iter().flat_map(|operator| &operator.terms);
    let mut feeble = terms.filter(|term| term.order == 1 && term.fields.len() <= MAX_LEGS);
    feeble.all(|term| term.dimension() <= 4)
}

/// Whether some term has few enough fields for a 2 → 2 process.
fn has_vertex(operator: &Operator) -> bool {
    operator.terms.iter().any(|term| term.fields.len() <= MAX_LEGS)
}

/// Checks that all terms of first order in the feeble coupling have one dimension.
fn one_dimension(model: &FieldTheory, operators: &[&Operator]) -> Result<()> {
    let mut first: Option<(usize, &Operator)> = None;
    for &operator in operators {
        let terms = operator.terms.iter().flat_map(|term| expand(model, term));
        for dimension in terms.filter(|term| term.order == 1).map(|term| term.dimension()) {
            let (expected, other) = *first.get_or_insert((dimension, operator));
            if dimension == expected {
                continue;
            }
            let other = if other.written {
                format!("`{}`", other.span.text())
            } else {
                "the minimal coupling".into()
            };
            let message = format!(
                "operators of mixed dimension: this one has dimension {dimension}, but {other} has \
                 {expected}"
            );
            return Err(operator.span.error(message).help(MIXED_DIMENSION_HELP));
        }
    }
    Ok(())
}

/// Whether the method supports a term, and if not, why.
enum TermKind {
    /// A constant, or a term linear in one field.
    Tadpole,
    /// Three scalars of the bath. Mass terms and cubic terms with ϑ are not among the operators.
    BathCubic,
    NonRenormalisableBath,
    WrittenKinetic,
    AboveHighestDimension,
    Supported,
}

impl TermKind {
    fn of(term: &Term, operator: &Operator) -> Self {
        let dimension = term.dimension();
        let fields = term.fields.len();
        if fields < 2 {
            Self::Tadpole
        } else if dimension <= 3 {
            Self::BathCubic
        } else if term.order == 0 && dimension > 4 {
            Self::NonRenormalisableBath
        } else if fields == 2 && operator.written {
            Self::WrittenKinetic
        } else if dimension > HIGHEST_DIMENSION {
            Self::AboveHighestDimension
        } else {
            Self::Supported
        }
    }
}

fn check_term(term: &Term, operator: &Operator) -> Result<()> {
    let dimension = term.dimension();
    let (message, help) = match TermKind::of(term, operator) {
        TermKind::Tadpole => (
            "this term has fewer than two fields".into(),
            "remove it: fields are expanded about zero, and vacuum expectation values are not supported",
        ),
        TermKind::BathCubic => (
            "this is a cubic scalar coupling within the bath, which massless kinematics does not support".into(),
            "no Hard Thermal Loop screens its soft exchange: remove it, or give the scalars masses and use exact kinematics",
        ),
        TermKind::NonRenormalisableBath => (
            format!(
                "the bath is not renormalisable: this term has dimension {dimension} and no produced particle"
            ),
            "remove it, or name the feebly coupled particle with `produced`",
        ),
        TermKind::WrittenKinetic => (
            "this term has only two fields: it is a kinetic term or a kinetic mixing".into(),
            "kinetic terms are added automatically, and a mixing must be removed by redefining the fields",
        ),
        TermKind::AboveHighestDimension => (
            format!("this term has dimension {dimension}, and the limit is {HIGHEST_DIMENSION}"),
            "remove it",
        ),
        TermKind::Supported => return Ok(()),
    };
    Err(Error::input(message).help(help))
}

/// Checks that no written term vanishes, and that their sum is gauge invariant and Hermitian.
pub fn symmetries(model: &FieldTheory, warnings: &mut Vec<String>) -> Result<()> {
    let written: Vec<&Operator> = model
        .all_operators()
        .filter(|operator| operator.written && has_vertex(operator))
        .filter(|operator| !is_kinetic_mixing(model, operator))
        .collect();
    let mut owners: Vec<(&Operator, Vec<Legs>)> = Vec::new();
    for &operator in &written {
        let nonzero = nonzero_vertices(model, operator)?;
        // FeynRules files often hold such terms, and FeynRules itself drops them.
        if nonzero.is_empty() && operator.terms[0].expanded {
            warnings.push(format!("{}: this term vanishes identically", operator.span.location()));
        } else if nonzero.is_empty() {
            let message = "this term vanishes identically, or is a total derivative";
            return Err(operator.span.error(message).help(
                "check the chiralities and the symmetry of its indices; remove it if it is meant \
                 to be zero",
            ));
        }
        owners.push((operator, nonzero));
    }
    let all = Vertices::collect(model, written, QUADRATIC)?;
    let mut checked = BTreeSet::new();
    // The last terms are the likeliest to be the user's own.
    for (operator, vertices) in owners.iter().rev() {
        for legs in vertices.iter().filter(|&legs| checked.insert(legs)) {
            if let Some(group) = broken_group(model, &all, legs) {
                return Err(not_invariant(model, operator, legs, group));
            }
            let conjugates = conjugates(model, legs);
            let are_invariant = all.is_known_invariant(legs) && all.is_known_invariant(&conjugates);
            let given = deciding_components(model, legs, are_invariant);
            let vertex = probe(&all, legs, MomentumSign::Incoming, &given);
            if probe(&all, &conjugates, MomentumSign::Outgoing, &given) != adjoint(legs, &vertex) {
                let message = "the Lagrangian is not Hermitian: this term lacks its conjugate";
                return Err(operator.span.error(message).help(
                    "add `+ h.c.` (in FeynRules, HC[...]), or give a term that is its own \
                     conjugate a real coefficient",
                ));
            }
        }
    }
    Ok(())
}

/// The legs of the vertices that an operator gives by itself.
pub fn nonzero_vertices(model: &FieldTheory, operator: &Operator) -> Result<Vec<Legs>> {
    let own = Vertices::collect(model, [operator], QUADRATIC)?;
    let is_nonzero = |legs: &&Legs| {
        let given = deciding_components(model, legs, own.is_known_invariant(legs));
        !probe(&own, legs, MomentumSign::Incoming, &given).entries().is_empty()
    };
    Ok(own.structures.keys().filter(is_nonzero).cloned().collect())
}

/// The components to which a comparison of vertices can be limited. Invariant ones are equal if they
/// agree at one component of one leg.
fn deciding_components(
    model: &FieldTheory,
    legs: &[Leg],
    are_invariant: bool,
) -> Vec<(usize, u16)> {
    if are_invariant { vec![(largest(&component_indices(model, legs)), 0)] } else { Vec::new() }
}

fn conjugates(model: &FieldTheory, legs: &[Leg]) -> Legs {
    legs.iter().map(|leg| leg.conjugate(model)).collect()
}

/// The vertex of the conjugate legs in (V l₁…lₙ)† = V* lₙ†…l₁†, with their order restored.
fn adjoint(legs: &[Leg], vertex: &Tensor<Poly>) -> Tensor<Poly> {
    let reversal: Vec<usize> = (0..legs.len()).rev().collect();
    let sign = Poly::from(if flips(legs, &reversal) { -1 } else { 1 });
    vertex.map(|value| &value.conjugate() * &sign)
}

/// The first group under which a vertex is not invariant.
pub fn broken_group(model: &FieldTheory, vertices: &Vertices, legs: &[Leg]) -> Option<usize> {
    if vertices.is_known_invariant(legs) {
        return None;
    }
    let vertex = probe(vertices, legs, MomentumSign::Incoming, &[]);
    let particles: Vec<_> = legs.iter().map(|leg| leg.particle).collect();
    (0..model.groups.len()).find(|&group| !is_invariant(model, group, &particles, &vertex))
}

fn not_invariant(model: &FieldTheory, operator: &Operator, legs: &[Leg], group: usize) -> Error {
    let message = format!(
        "this term is not gauge invariant under `{}`{}",
        model.groups[group].name,
        charges(model, group, legs)
    );
    if hypercharge::has_usual_sign(model, group, legs) {
        return operator.span.error(message).help(hypercharge::SIGN_HELP);
    }
    operator.span.error(message).help(
        "check the charges and indices, and look for a missing bar(...), conj(...) or tilde(...)",
    )
}

/// The U(1) charges of the legs, for a message.
fn charges(model: &FieldTheory, group: usize, legs: &[Leg]) -> String {
    let mut charges = Vec::new();
    for leg in legs {
        let representation = &model.field(leg.particle).representations[group];
        if let Representation::Charge(charge) = representation.conjugate_if(leg.particle.anti) {
            charges.push(format!("{charge} from {}", model.particle_name(leg.particle)));
        }
    }
    if charges.is_empty() {
        String::new()
    } else {
        format!(": it has the charges {}", charges.join(", "))
    }
}

/// Checks that the parts of a file agree, such as its kinetic terms and its declared charges.
pub fn identities(model: &FieldTheory) -> Result<()> {
    for Identity { sides, fault, help } in &model.identities {
        let left = Vertices::collect(model, &sides[0], QUADRATIC)?;
        let right = Vertices::collect(model, &sides[1], QUADRATIC)?;
        let mut all: Vec<&Legs> = left.structures.keys().chain(right.structures.keys()).collect();
        all.sort_by_key(|legs| legs.len());
        let differs = |legs: &&Legs| {
            let are_invariant = left.is_known_invariant(legs) && right.is_known_invariant(legs);
            let given = deciding_components(model, legs, are_invariant);
            probe(&left, legs, MomentumSign::Incoming, &given)
                != probe(&right, legs, MomentumSign::Incoming, &given)
        };
        let Some(legs) = all.into_iter().find(differs) else { continue };
        let holds = |operator: &&Operator| {
            Vertices::collect(model, [*operator], QUADRATIC)
                .is_ok_and(|own| own.structures.contains_key(legs))
        };
        let names: BTreeSet<&str> =
            legs.iter().map(|leg| model.field(leg.particle).name.as_str()).collect();
        let at_fault = sides.iter().flatten().find(holds).expect("some operator has these legs");
        return Err(at_fault
            .span
            .error(fault.replace("{}", &Vec::from_iter(names).join(" and ")))
            .help(*help));
    }
    Ok(())
}
