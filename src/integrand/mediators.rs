//! Decides which mediator, and so which thermal mass, screens each term of a₁.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Exchange;
use crate::algebra::{Matrix, Poly, Rational, Style};
use crate::error::{Result, Span};
use crate::model::{MatrixElements, Mediator, MixedMediators, PoleShare, ProcessClass};

type ResiduesByClass = BTreeMap<ProcessClass, Poly>;

/// A mediator with its share of a₁ in each class, u poles included.
#[derive(Clone, Debug)]
pub struct ScreeningMediator {
    /// Its key in the `masses` of a result file.
    pub key: String,
    pub name: String,
    /// m_D²/T² of a gauge boson, m_∞²/T² of a fermion.
    pub mass_squared: Poly,
    /// The vacuum mass squared, μ².
    pub vacuum_squared: Poly,
    pub a1: ResiduesByClass,
    pub span: Span,
}

impl ScreeningMediator {
    fn new(mediator: &Mediator, exchange: Exchange) -> Self {
        let a1 = match &mediator.share {
            PoleShare::Unknown => ResiduesByClass::new(),
            PoleShare::A1(shares) => shares.clone(),
            PoleShare::Residues(residues) => residues
                .iter()
                .map(|(&class, residue)| (class, a1_of_exchange(residue, exchange)))
                .collect(),
        };
        Self {
            key: mediator.key.clone(),
            name: mediator.name(),
            mass_squared: mediator.mass_squared.clone(),
            vacuum_squared: mediator.vacuum_squared.clone(),
            a1,
            span: mediator.span.clone(),
        }
    }
}

/// The basis function with the pole, s/t or (s² + u²)/t, has the residue n + 1 (Sec. 3.2).
pub fn a1_of_residue(residue: &Poly, exchange: Exchange) -> Poly {
    residue.scaled(&Rational::new(1, i64::from(exchange.degree()) + 1))
}

/// a₁ from the residue of a t-channel diagram. The factor 2 counts the equal pole in u of the class
/// with a and b exchanged.
pub fn a1_of_exchange(residue: &Poly, exchange: Exchange) -> Poly {
    a1_of_residue(&(residue + residue), exchange)
}

/// The single mediators that contribute to `a1`, each with its share. The rest is that of `mixed`.
pub fn assign(
    elements: &MatrixElements,
    mixed: &[MixedScreeningMediators],
    a1: &ResiduesByClass,
    exchange: Exchange,
) -> Result<Vec<ScreeningMediator>> {
    let Some(class) = a1.keys().next() else { return Ok(Vec::new()) };
    let place = elements.places.get(class).unwrap_or_else(|| &elements.places[&class.mirrored()]);
    let mut mediators: Vec<ScreeningMediator> = elements
        .mediators
        .iter()
        .map(|mediator| ScreeningMediator::new(mediator, exchange))
        .collect();
    if mediators.is_empty() && mixed.is_empty() {
        return Err(place
            .error("this matrix element has a 1/t or 1/u pole, but no thermal mass is given")
            .help(
                "give the mediator's m²/T²: under [masses_squared] in TOML, or \"masses\" in JSON",
            ));
    }
    let one_mass = mediators.iter().map(|mediator| &mediator.mass_squared).all_equal();
    let is_fermion = exchange == Exchange::Fermion;
    let has_share = |mediator: &Mediator| !matches!(mediator.share, PoleShare::Unknown);
    if !mixed.is_empty() || elements.mediators.iter().any(has_share) {
        check_total(&mediators, mixed, a1, place)?;
    } else if one_mass && (is_fermion || elements.gauge.len() <= 1) {
        mediators[0].a1 = a1.clone();
    } else if is_fermion {
        return Err(mediators[1]
            .span
            .error("there are several fermion masses, and nothing says which term each one screens")
            .help("give each mediator its a1, as in name = { value = \"...\", a1 = { ... } }"));
    } else {
        by_gauge_coupling(&mut mediators, &elements.gauge, a1, place)?;
    }
    mediators.retain(|mediator| mediator.a1.values().any(|share| !share.is_zero()));
    Ok(mediators)
}

fn check_total(
    mediators: &[ScreeningMediator],
    mixed: &[MixedScreeningMediators],
    a1: &ResiduesByClass,
    place: &Span,
) -> Result<()> {
    let mut total = ResiduesByClass::new();
    for (class, share) in mediators.iter().flat_map(|mediator| &mediator.a1) {
        *total.entry(*class).or_default() += share;
    }
    for (class, shares) in mixed.iter().flat_map(|mixed| &mixed.a1) {
        *total.entry(*class).or_default() += &shares.trace();
    }
    let value = |shares: &ResiduesByClass, class| shares.get(class).cloned().unwrap_or_default();
    match total.keys().chain(a1.keys()).find(|class| value(&total, class) != value(a1, class)) {
        None => Ok(()),
        Some(class) => Err(place
            .error(format!(
                "the mediators' a1 for {class} add up to {}, but the matrix elements give {}",
                Style::Text.poly(&value(&total, class)),
                Style::Text.poly(&value(a1, class))
            ))
            .help(
                "a1 multiplies s/t at dimension 4 and (s^2 + u^2)/t at 5, after each u pole is \
                   moved to the class with a and b exchanged",
            )),
    }
}

/// The gauge couplings that a polynomial contains.
fn groups_in<'g>(poly: &Poly, gauge: &'g [String]) -> Vec<&'g String> {
    let names = poly.parameters();
    gauge.iter().filter(|coupling| names.contains(*coupling)).collect()
}

/// The gauge coupling of each mediator.
fn owners<'g>(mediators: &[ScreeningMediator], gauge: &'g [String]) -> Result<Vec<&'g String>> {
    let mut owners = Vec::new();
    for (position, mediator) in mediators.iter().enumerate() {
        // A mass that does not name its group follows the order of the couplings, as in Sec. 6.4.
        let owner = match groups_in(&mediator.mass_squared, gauge)[..] {
            [coupling] => Some(coupling),
            _ => gauge.get(position).filter(|_| gauge.len() == mediators.len()),
        };
        let Some(owner) = owner.filter(|owner| !owners.contains(owner)) else {
            let name = &mediator.name;
            return Err(mediator
                .span
                .error(format!("it is unclear which gauge group the mass `{name}` belongs to"))
                .help("list the gauge couplings under `gauge`, and give one mass for each"));
        };
        owners.push(owner);
    }
    Ok(owners)
}

/// Each term belongs to the gauge group whose coupling it contains.
fn by_gauge_coupling(
    mediators: &mut [ScreeningMediator],
    gauge: &[String],
    a1: &ResiduesByClass,
    place: &Span,
) -> Result<()> {
    let owners = owners(mediators, gauge)?;
    for (class, total) in a1 {
        for (monomial, coefficient) in total.terms() {
            let term = Poly::term(monomial.clone(), coefficient.clone());
            let groups = groups_in(&term, gauge);
            let Some(owner) = owners.iter().position(|owner| groups == [*owner]) else {
                let cause = match groups.len() {
                    0 => "holds no gauge coupling",
                    1 => "belongs to a gauge group whose Debye mass is not given",
                    _ => "holds several gauge couplings",
                };
                let term = Style::Text.poly(&term);
                return Err(place
                    .error(format!("the term {term} of a1 {cause}, so no one mass screens it"))
                    .help(
                        "derive the model from its Lagrangian, or give each mediator's a1 in a \
                         TOML model",
                    ));
            };
            *mediators[owner].a1.entry(*class).or_default() += &term;
        }
    }
    Ok(())
}

/// Mediators that mix, with their share of a₁ in each class, u poles included.
#[derive(Clone, Debug)]
pub struct MixedScreeningMediators {
    pub name: String,
    /// The particle of each row and column.
    pub members: Vec<String>,
    pub mass_squared: Matrix,
    /// The μ² that they share.
    pub vacuum_squared: Poly,
    /// The eigenstate v of the masses has the share v† A v of a matrix A.
    pub a1: BTreeMap<ProcessClass, Matrix>,
    pub span: Span,
}

impl MixedScreeningMediators {
    pub(super) fn new(mixed: &MixedMediators, exchange: Exchange) -> Self {
        let a1 = match &mixed.share {
            PoleShare::Unknown => BTreeMap::new(),
            PoleShare::A1(shares) => shares.clone(),
            PoleShare::Residues(residues) => residues
                .iter()
                .map(|(&class, matrix)| (class, matrix.map(|one| a1_of_exchange(one, exchange))))
                .collect(),
        };
        Self {
            name: mixed.name.clone(),
            members: mixed.members.clone(),
            mass_squared: mixed.mass_squared.clone(),
            vacuum_squared: mixed.vacuum_squared.clone(),
            a1,
            span: mixed.span.clone(),
        }
    }
}
