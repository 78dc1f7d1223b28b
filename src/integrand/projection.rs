//! Projects matrix elements onto the bases of Sec. 3.2: a pole in t, and a finite rest.

use std::collections::{BTreeMap, BTreeSet};

use std::sync::Arc;

use super::checks::{self, Signature};
use super::mediators::{self, MixedScreeningMediators, ScreeningMediator, a1_of_residue};
use super::{ByStatistics, Exchange};
use crate::algebra::{Matrix, Poly, Powers, Rational, Squared, Style, Symbol};
use crate::amplitude::parents::ParentProcesses;
use crate::amplitude::tree::TreeProcesses;
use crate::error::{Result, Span};
use crate::model::{Kinematics, MatrixElements, ProcessClass, Statistics};

/// Matrix elements split into poles, each with its mediator, and a finite rest.
pub struct Projection {
    pub elements: MatrixElements,
    /// With exact kinematics, the processes that the matrix elements are joined to.
    pub tree: Option<Arc<TreeProcesses>>,
    /// If there are parents, and they are tracked.
    pub parents: Option<Arc<ParentProcesses>>,
    /// The mediators of the input that contribute to a pole.
    pub mediators: Vec<ScreeningMediator>,
    pub mixed: Vec<MixedScreeningMediators>,
    /// n = d − 4.
    pub(super) degree: i32,
    /// The statistics of ϑ.
    pub(super) produced: Statistics,
    /// The coefficient of the basis function with the t pole, u poles included.
    pub(super) a1: BTreeMap<ProcessClass, Poly>,
    /// What remains without that basis function: powers of t/s.
    pub(super) rest: BTreeMap<ProcessClass, Squared>,
    pub warnings: Vec<String>,
}

/// The coefficient of one basis function.
pub struct NamedCoefficient {
    pub name: String,
    pub value: Poly,
}

/// The basis function that a₁ multiplies: s/t, or (s² + u²)/t.
fn pole_function(exchange: Exchange) -> Squared {
    let term = |s, t, u| (Rational::one(), Powers::new(s, t, u));
    match exchange {
        Exchange::Fermion => Squared::of(&[term(1, -1, 0)]),
        Exchange::GaugeBoson => Squared::of(&[term(2, -1, 0), term(0, -1, 2)]),
    }
}

/// The pole in t of one class: its a₁, and a₁ times its basis function.
struct PolePart {
    a1: Poly,
    function: Squared,
}

fn pole_in_t(function: &Squared, class: ProcessClass, signature: Signature) -> Result<PolePart> {
    checks::check_poles(function, class, signature)?;
    let mut pole = PolePart { a1: Poly::ZERO, function: Squared::default() };
    if let Some(exchange) = Exchange::at_degree(signature.degree) {
        pole.a1 = a1_of_residue(&function.t_residue(), exchange);
        pole.function.add_scaled(&pole.a1, &pole_function(exchange));
    }
    Ok(pole)
}

impl Projection {
    pub fn new(mut elements: MatrixElements) -> Result<Self> {
        elements.classes.retain(|_, function| !function.is_zero());
        let signature = checks::signature(&elements)?;
        let mut a1: BTreeMap<ProcessClass, Poly> = BTreeMap::new();
        let mut rest = BTreeMap::new();
        for (&class, function) in &elements.classes {
            let place = &elements.places[&class];
            let in_t = pole_in_t(function, class, signature).map_err(|error| error.at(place))?;
            // A pole in u is a pole in t of the class with a and b exchanged.
            let in_u = pole_in_t(&function.mirrored(), class.mirrored(), signature)
                .map_err(|error| error.at(place))?;
            *a1.entry(class).or_default() += &in_t.a1;
            *a1.entry(class.mirrored()).or_default() += &in_u.a1;

            let mut finite = function.clone();
            finite.add_scaled(&Poly::from(-1), &in_t.function);
            finite.add_scaled(&Poly::from(-1), &in_u.function.mirrored());
            rest.insert(class, finite);
        }
        a1.retain(|_, coefficient| !coefficient.is_zero());
        let Signature { degree, produced } = signature;
        let mut mediators = Vec::new();
        let mut mixed = Vec::new();
        if let Some(exchange) = Exchange::at_degree(degree) {
            let given = elements.mixed_mediators.iter();
            mixed.extend(given.map(|one| MixedScreeningMediators::new(one, exchange)));
            mediators = mediators::assign(&elements, &mixed, &a1, exchange)?;
        }
        let mut projection = Self {
            elements,
            tree: None,
            parents: None,
            mediators,
            mixed,
            degree,
            produced,
            a1,
            rest,
            warnings: Vec::new(),
        };
        // With exact kinematics, each process has a weight of its own.
        if projection.elements.method.kinematics() == Kinematics::Massless {
            projection.check_crossing()?;
        }
        // With vacuum masses, a process and a thermal mass are suppressed by different κ.
        if !projection.elements.method.has_masses() {
            projection.warnings = projection.mismatched_masses();
        }
        Ok(projection)
    }

    pub fn is_broken(&self) -> bool {
        self.tree.as_ref().is_some_and(|tree| tree.broken.is_some())
    }

    pub fn dimension(&self) -> i32 {
        self.degree + 4
    }

    /// What a pole exchanges at this dimension, whether or not the model has one.
    pub(super) fn exchange(&self) -> Option<Exchange> {
        Exchange::at_degree(self.degree)
    }

    fn pole_class(&self, c: Statistics) -> ProcessClass {
        self.exchange().expect("a model with a mediator has a pole").class(self.produced, c)
    }

    /// A mediator's a₁, by the statistics of c.
    pub(super) fn shares(&self, mediator: &ScreeningMediator) -> ByStatistics<Poly> {
        ByStatistics::from_fn(|c| mediator.a1.get(&self.pole_class(c)).cloned().unwrap_or_default())
    }

    /// The matrix a₁ of mediators that mix, by the statistics of c.
    pub(super) fn mixed_shares(&self, mixed: &MixedScreeningMediators) -> ByStatistics<Matrix> {
        let zero = Matrix::zero(mixed.members.len());
        ByStatistics::from_fn(|c| mixed.a1.get(&self.pole_class(c)).unwrap_or(&zero).clone())
    }

    /// The coefficient L of a mediator's logarithm in d_ϑ Γ/T (Sec. 4.3.1):
    ///
    /// - L = −a₁/(256π) for a fermion, still to be multiplied by [½ ± n(k)]/k, with the statistics
    ///   opposite to those of ϑ;
    /// - L = −(a₁ᴮ + a₁ᶠ/2)/(96π) for a gauge boson, from a bosonic and a fermionic c.
    pub(super) fn logarithm(&self, mediator: &ScreeningMediator) -> Poly {
        let a1 = self.shares(mediator);
        let times_pi = match self.exchange() {
            Some(Exchange::Fermion) => a1.boson.scaled(&Rational::new(-1, 256)),
            _ => (&a1.boson + &a1.fermion.scaled(&Rational::new(1, 2)))
                .scaled(&Rational::new(-1, 96)),
        };
        &times_pi * &Poly::from(Symbol::Pi).reciprocal().expect("π is one term")
    }

    /// Crossing makes a fermion's a₁ the same for a bosonic and a fermionic c (Sec. 3.3).
    fn check_crossing(&self) -> Result<()> {
        if self.exchange() != Some(Exchange::Fermion) {
            return Ok(());
        }
        for mediator in &self.mediators {
            self.check_same(&self.shares(mediator), &mediator.span)?;
        }
        for mixed in &self.mixed {
            let matrices = self.mixed_shares(mixed);
            for place in 0..matrices.boson.entries().len() {
                let a1 = ByStatistics::from_fn(|c| matrices[c].entries()[place].clone());
                self.check_same(&a1, &mixed.span)?;
            }
        }
        Ok(())
    }

    fn check_same(&self, a1: &ByStatistics<Poly>, mediator: &Span) -> Result<()> {
        if a1.boson == a1.fermion {
            return Ok(());
        }
        let class = ByStatistics::from_fn(|c| self.pole_class(c));
        let places = &self.elements.places;
        let place = places.get(&class.boson).or(places.get(&class.fermion));
        Err(place
            .unwrap_or(mediator)
            .error(format!(
                "a1 breaks crossing symmetry: it is {} for {}, but {} for {}",
                Style::Text.poly(&a1.boson),
                class.boson,
                Style::Text.poly(&a1.fermion),
                class.fermion
            ))
            .help("the matrix elements must be summed over both orders of the incoming particles"))
    }

    /// The resummed soft rate is proportional to m² (Sec. 4.2), so the logarithm must be too.
    fn mismatched_masses(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for mediator in &self.mediators {
            let logarithm = self.logarithm(mediator);
            if !logarithm.is_zero() && logarithm.divide(&mediator.mass_squared).is_none() {
                warnings.push(format!(
                    "the HTL coefficient of {}, {}, is not proportional to its thermal mass squared, {}: \
                     check the mass and the matrix elements, and that the bath holds all that it couples to",
                    mediator.name,
                    Style::Text.poly(&logarithm),
                    Style::Text.poly(&mediator.mass_squared)
                ));
            }
        }
        warnings
    }

    /// The logarithmic part of Γ/T in the strict scheme, if there is one and d_ϑ is known.
    /// Mediators that mix have no formula for their masses, and so leave none for this. Nor do
    /// vacuum masses.
    pub fn leading_log(&self, degeneracy: Option<u32>, style: Style) -> Option<String> {
        if !self.mixed.is_empty() || self.elements.method.has_masses() {
            return None;
        }
        let per_state = Poly::ratio(1, degeneracy?.into());
        let terms = self.mediators.iter().map(|mediator| {
            let mass = style.poly(&mediator.mass_squared);
            let logarithm = match style {
                Style::Text => format!("log(4*k^2/({mass}))"),
                Style::Mathematica => format!("Log[4*k^2/({mass})]"),
                Style::Latex => format!("\\ln\\left(4k^2 \\Big/ {mass}\\right)"),
            };
            style.product(&(&self.logarithm(mediator) * &per_state), logarithm)
        });
        let sum = terms.reduce(|sum, term| format!("{sum} + {term}"))?;
        if self.exchange() != Some(Exchange::Fermion) {
            return Some(sum);
        }
        // ½ − n_F(k) for a bosonic ϑ, and ½ + n_B(k) for a fermionic one.
        let (sign, other) = match self.produced {
            Statistics::Boson => ('-', '+'),
            Statistics::Fermion => ('+', '-'),
        };
        Some(match style {
            Style::Text => format!("(1/2 {sign} 1/(exp(k) {other} 1))/k*({sum})"),
            Style::Mathematica => format!("(1/2 {sign} 1/(Exp[k] {other} 1))/k*({sum})"),
            Style::Latex => format!(
                "\\frac{{1}}{{k}}\\left(\\frac{{1}}{{2}} {sign} \\frac{{1}}{{e^k {other} 1}}\\right)\\left[{sum}\\right]"
            ),
        })
    }

    /// The functions that [`Self::coefficients`] multiply.
    pub fn basis_description(&self) -> String {
        let general = format!("cl*s^({}-l)*t^l", self.degree);
        let paper = match self.exchange() {
            Some(Exchange::Fermion) => "a1*s/t + a2 + b1*u/s",
            Some(Exchange::GaugeBoson) => "a1*(s^2 + u^2)/t + a2*t + b1*t^2/s + b2*s",
            None => return general,
        };
        let beyond = match self.rest.values().all(fits_basis_of_paper) {
            true => String::new(),
            false => format!(", or of {general}"),
        };
        format!("{paper}{beyond}, with u poles moved to the mirrored class")
    }

    /// The nonzero coefficients of each class: a₁, a₂, b₁ and b₂ where the paper's basis holds the
    /// class, and otherwise a₁ and the cₗ of s^(n−l) t^l.
    pub fn coefficients(&self) -> BTreeMap<ProcessClass, Vec<NamedCoefficient>> {
        let classes: BTreeSet<&ProcessClass> = self.rest.keys().chain(self.a1.keys()).collect();
        classes.into_iter().map(|&class| (class, self.coefficients_of(class))).collect()
    }

    fn coefficients_of(&self, class: ProcessClass) -> Vec<NamedCoefficient> {
        let rest = self.rest.get(&class).cloned().unwrap_or_default();
        let c = |l: i32| rest.coefficient(Powers::new(self.degree - l, l, 0));
        let named = |name: &str, value| NamedCoefficient { name: name.to_owned(), value };
        let mut all = vec![named("a1", self.a1.get(&class).cloned().unwrap_or_default())];
        match self.exchange().filter(|_| fits_basis_of_paper(&rest)) {
            // u/s = −1 − t/s
            Some(Exchange::Fermion) => all.extend([named("a2", &c(0) - &c(1)), named("b1", -c(1))]),
            Some(Exchange::GaugeBoson) => {
                all.extend([named("a2", c(1)), named("b1", c(2)), named("b2", c(0))]);
            }
            None => {
                for (powers, value) in rest.terms() {
                    all.push(named(&format!("c{}", powers.t), value.clone()));
                }
            }
        }
        all.retain(|coefficient| !coefficient.value.is_zero());
        all
    }

    /// The parameters that the rate depends on.
    pub fn used_parameters(&self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for (_, coefficient) in self.elements.classes.values().flat_map(Squared::terms) {
            coefficient.collect_parameters(&mut names);
        }
        for mediator in &self.mediators {
            mediator.mass_squared.collect_parameters(&mut names);
            mediator.a1.values().for_each(|share| share.collect_parameters(&mut names));
        }
        for determinant in &self.elements.mixing_determinants {
            determinant.collect_parameters(&mut names);
        }
        for mixed in &self.mixed {
            let matrices = mixed.a1.values().chain([&mixed.mass_squared]);
            matrices
                .flat_map(Matrix::entries)
                .for_each(|entry| entry.collect_parameters(&mut names));
        }
        for switch in &self.elements.vacuum.switches {
            names.remove(&switch.name);
        }
        names
    }
}

/// The paper's bases have no 1/s².
fn fits_basis_of_paper(rest: &Squared) -> bool {
    rest.terms().all(|(powers, _)| powers.s >= -1)
}
