//! Projects matrix elements onto the bases of Sec. 3.2, and refuses what has no finite rate.

use std::collections::{BTreeMap, BTreeSet};

use super::mediators::{Screener, a1_of_residue};
use super::{
    Basis, CompiledModel, CompiledPole, FiniteTerm, Flow, STATISTICS, mediators, pole_class,
};
use crate::algebra::{Poly, Powers, Program, Rational, Squared, Style, Symbol};
use crate::error::{Error, Result};
use crate::model::{HIGHEST_DIMENSION, MatrixElements, ProcessClass, Statistics, Tabulated};

/// Matrix elements split into poles, each with its mediator, and a finite rest.
pub struct Projection {
    pub elements: MatrixElements,
    /// Those of the input's mediators that own a part of a pole.
    pub mediators: Vec<Screener>,
    degree: i32,
    produced: Statistics,
    /// The coefficient of the basis function with the t pole, u poles included.
    a1: BTreeMap<ProcessClass, Poly>,
    /// What remains without that basis function: powers of t/s.
    rest: BTreeMap<ProcessClass, Squared>,
    pub warnings: Vec<String>,
}

/// s/t at d = 4, and (s² + u²)/t at d = 5.
fn pole_function(degree: i32) -> Squared {
    let terms = [Powers::new(degree + 1, -1, 0), Powers::new(0, -1, 2)];
    Squared::of(&terms.map(|powers| (Rational::one(), powers))[..=degree as usize])
}

impl Projection {
    pub fn new(mut elements: MatrixElements) -> Result<Self> {
        elements.classes.retain(|_, function| !function.is_zero());
        let (degree, produced) = homogeneity(&elements)?;
        let (mut a1, mut rest) = (BTreeMap::<ProcessClass, Poly>::new(), BTreeMap::new());
        for (&class, function) in &elements.classes {
            let mut finite = function.clone();
            for mirror in [false, true] {
                let flip = |function: &Squared| {
                    if mirror { function.mirrored() } else { function.clone() }
                };
                let (owner, flipped) =
                    (if mirror { class.mirrored() } else { class }, flip(function));
                check_poles(&flipped, owner, degree, produced)
                    .map_err(|e| e.at(&elements.places[&class]))?;
                let share = a1_of_residue(&flipped.t_residue(), degree);
                if !share.is_zero() {
                    finite.add_scaled(&-share.clone(), &flip(&pole_function(degree)));
                    *a1.entry(owner).or_default() += &share;
                }
            }
            rest.insert(class, finite);
        }
        a1.retain(|_, coefficient| !coefficient.is_zero());
        let mediators = mediators::assign(&elements, &a1, degree)?;
        let mut projection =
            Self { elements, mediators, degree, produced, a1, rest, warnings: Vec::new() };
        projection.check_mediators()?;
        Ok(projection)
    }

    pub fn dimension(&self) -> i32 {
        self.degree + 4
    }

    /// A mediator's a₁ for a bosonic and a fermionic c.
    fn shares(&self, mediator: &Screener) -> [Poly; 2] {
        let share = |c| mediator.a1.get(&pole_class(self.degree, self.produced, c)).cloned();
        STATISTICS.map(|c| share(c).unwrap_or_default())
    }

    /// The coefficient of a mediator's logarithm in d_ϑ Γ/T (Sec. 4.3.1). At d = 4 it
    /// is still to be multiplied by [½ + n(k)]/k, with the statistics opposite to those of ϑ.
    pub fn logarithm(&self, mediator: &Screener) -> Poly {
        let [boson, fermion] = self.shares(mediator);
        let sum = match self.degree {
            0 => boson.scaled(&Rational::new(-1, 256)),
            _ => (&boson + &fermion.scaled(&Rational::new(1, 2))).scaled(&Rational::new(-1, 96)),
        };
        &sum * &Poly::from(Symbol::Pi).reciprocal().expect("π is one term")
    }

    pub fn produced(&self) -> Statistics {
        self.produced
    }

    /// The paper's two consistency checks.
    fn check_mediators(&mut self) -> Result<()> {
        for mediator in &self.mediators {
            let [boson, fermion] = self.shares(mediator);
            if self.degree == 0 && boson != fermion {
                let [first, second] = STATISTICS.map(|c| pole_class(0, self.produced, c));
                let place =
                    [first, second].iter().find_map(|class| self.elements.places.get(class));
                return Err(place
                    .unwrap_or(&mediator.span)
                    .error(format!(
                        "a1 breaks crossing symmetry: it is {} for {first}, but {} for {second}",
                        Style::Text.poly(&boson),
                        Style::Text.poly(&fermion)
                    ))
                    .help("the matrix elements must be summed over both orders of the incoming particles"));
            }
            let logarithm = self.logarithm(mediator);
            if !logarithm.is_zero() && logarithm.divide(&mediator.mass_squared).is_none() {
                self.warnings.push(format!(
                    "the HTL coefficient of {}, {}, is not proportional to its thermal mass squared, {}: \
                     check the mass and the matrix elements, and that the bath holds all that it couples to",
                    mediator.name,
                    Style::Text.poly(&logarithm),
                    Style::Text.poly(&mediator.mass_squared)
                ));
            }
        }
        Ok(())
    }

    /// The functions that [`Self::coefficients`] multiply.
    pub fn basis_description(&self) -> String {
        let general = format!("cl*s^({}-l)*t^l", self.degree);
        let paper = match self.degree {
            0 => "a1*s/t + a2 + b1*u/s",
            1 => "a1*(s^2 + u^2)/t + a2*t + b1*t^2/s + b2*s",
            _ => return general,
        };
        let beyond = self.rest.values().flat_map(Squared::terms).any(|(powers, _)| powers.s < -1);
        format!(
            "{paper}{}, with u poles moved to the mirrored class",
            if beyond { format!(", or of {general}") } else { String::new() }
        )
    }

    /// The nonzero coefficients of each class: a₁, a₂, b₁ and b₂ where the paper's basis holds the
    /// class, and otherwise a₁ and the cₗ of s^(n−l) t^l.
    pub fn coefficients(&self) -> BTreeMap<ProcessClass, Vec<(String, Poly)>> {
        let classes: BTreeSet<ProcessClass> =
            self.rest.keys().chain(self.a1.keys()).copied().collect();
        let of_class = |class: ProcessClass| {
            let rest = self.rest.get(&class).cloned().unwrap_or_default();
            let c = |power: i32| rest.coefficient(Powers::new(self.degree - power, power, 0));
            let mut named =
                vec![("a1".to_owned(), self.a1.get(&class).cloned().unwrap_or_default())];
            match (self.degree, rest.terms().all(|(powers, _)| powers.s >= -1)) {
                // u/s = −1 − t/s
                (0, true) => named.extend([("a2".into(), &c(0) - &c(1)), ("b1".into(), -c(1))]),
                (1, true) => {
                    named.extend([("a2".into(), c(1)), ("b1".into(), c(2)), ("b2".into(), c(0))])
                }
                _ => named
                    .extend(rest.terms().map(|(powers, c)| (format!("c{}", powers.t), c.clone()))),
            }
            named.retain(|(_, coefficient)| !coefficient.is_zero());
            (class, named)
        };
        classes.into_iter().map(of_class).collect()
    }

    /// The parameters that the rate depends on.
    pub fn used_parameters(&self) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        let terms = self.elements.classes.values().flat_map(Squared::terms).map(|term| term.1);
        let masses = self.mediators.iter().map(|mediator| &mediator.mass_squared);
        let shares = self.mediators.iter().flat_map(|mediator| &mediator.a1).map(|share| share.1);
        terms.chain(masses).chain(shares).for_each(|poly| poly.collect_parameters(&mut names));
        names
    }

    pub fn compile(&self, degeneracy: u32) -> CompiledModel {
        // The screened part is a₁ (s − u)ⁿ⁺¹/(2t), so −a₁/2 or a₁ t/2 joins the finite terms.
        let unscreened = Squared::of(&[(
            Rational::new(2 * i64::from(self.degree) - 1, 2),
            Powers::new(0, self.degree, 0),
        )]);
        let mut rest = self.rest.clone();
        self.a1
            .iter()
            .for_each(|(class, a1)| rest.entry(*class).or_default().add_scaled(a1, &unscreened));
        let mut merged: BTreeMap<ProcessClass, Squared> = BTreeMap::new();
        for (class, function) in rest {
            match class.a <= class.b {
                true => *merged.entry(class).or_default() += &function,
                false => *merged.entry(class.mirrored()).or_default() += &function.mirrored(),
            }
        }
        let mut program = Program::new(self.parameter_names());
        let terms = merged
            .iter()
            .flat_map(|(&class, function)| function.terms().map(move |term| (class, term)));
        let (terms, finite) = terms
            .map(|(class, (powers, c))| {
                (FiniteTerm { class, power: powers.t as usize }, program.compile(c))
            })
            .unzip();
        let poles = self.mediators.iter().map(|mediator| CompiledPole {
            name: mediator.name.clone(),
            mass_squared: program.compile(&mediator.mass_squared),
            a1: self.shares(mediator).map(|share| program.compile(&share)),
        });
        let poles: Vec<CompiledPole> = poles.collect();
        let basis = Basis {
            degree: self.degree,
            produced: self.produced,
            finite: terms,
            has_poles: !poles.is_empty(),
        };
        let (MatrixElements { parameters, g_star, antiparticle, .. }, used) =
            (&self.elements, self.used_parameters());
        CompiledModel {
            basis,
            parameters: parameters.clone(),
            used: parameters.iter().map(|parameter| used.contains(&parameter.name)).collect(),
            degeneracy,
            flow: self.flow(),
            g_star: *g_star,
            antiparticle: *antiparticle,
            program,
            finite,
            poles,
        }
    }

    fn flow(&self) -> Flow {
        let (running, names) = (&self.elements.running, self.parameter_names());
        let position = |name: &String| {
            names.iter().position(|known| known == name).expect("it is a parameter")
        };
        let (mut program, mut inputs) = (Program::new(names.clone()), BTreeSet::new());
        let betas =
            running.betas.iter().filter(|(_, beta)| running.table.is_none() && !beta.is_zero());
        let betas = betas.map(|(name, beta)| {
            beta.collect_parameters(&mut inputs);
            (position(name), program.compile(beta))
        });
        let mut betas: Vec<_> = betas.collect();
        betas.sort_by_key(|beta| beta.0);
        let columns =
            |table: &Tabulated| table.columns.iter().map(|column| position(&column.0)).collect();
        Flow {
            scale: running.scale,
            minimum_temperature: running.minimum_temperature,
            program,
            betas,
            inputs: inputs.iter().map(position).collect(),
            table: running.table.as_ref().map(|table| (table.clone(), columns(table))),
        }
    }

    fn parameter_names(&self) -> Vec<String> {
        self.elements.parameters.iter().map(|parameter| parameter.name.clone()).collect()
    }
}

/// The degree and the statistics of ϑ, on which all classes must agree.
fn homogeneity(elements: &MatrixElements) -> Result<(i32, Statistics)> {
    let Some((first, degree)) =
        elements.classes.iter().find_map(|(c, f)| Some((*c, f.degrees().pop_first()?)))
    else {
        return Err(Error::input("there is no production channel: every matrix element is zero")
            .help("give at least one that is not"));
    };
    for (class, function) in &elements.classes {
        let place = &elements.places[class];
        if let Some(other) = function.degrees().into_iter().find(|other| *other != degree) {
            return Err(place
                .error(format!("operators of mixed dimension: |M|² has terms of degree {degree} and {other} in s, t and u"))
                .help("their rates scale differently with T; put each dimension in a model of its own"));
        }
        if !(0..=HIGHEST_DIMENSION as i32 - 4).contains(&degree) {
            return Err(place
                .error(format!(
                    "|M|² has degree {degree} in s, t and u, so the operator has dimension {}",
                    degree + 4
                ))
                .help(format!("dimensions from 4 to {HIGHEST_DIMENSION} are supported")));
        }
        if class.produced() != first.produced() {
            return Err(place
                .error(format!("`{class}` produces a {}, but `{first}` a {}", class.produced(), first.produced()))
                .help("every process holds an even number of fermions, the produced particle included"));
        }
    }
    Ok((degree, first.produced()))
}

/// Refuses a pole in t that no Hard Thermal Loop screens.
fn check_poles(
    function: &Squared,
    class: ProcessClass,
    degree: i32,
    produced: Statistics,
) -> Result<()> {
    if function.terms().any(|(powers, _)| powers.t < -1) {
        return Err(Error::input("this matrix element has a 1/t² pole, or one in u").help(
            "that is elastic scattering through a gauge boson, which this method does not resum",
        ));
    }
    if function.terms().any(|(powers, _)| powers.s < -2 && powers.u == 0) {
        return Err(Error::input("this matrix element has a pole in s beyond 1/s²")
            .help("no tree diagram gives one"));
    }
    if !function.t_residue().is_zero()
        && (degree > 1 || class != pole_class(degree, produced, class.c))
    {
        return Err(Error::input(format!(
            "this matrix element has a pole in t or u that exchanges a {} at dimension {}, so its rate diverges",
            class.exchanged(),
            degree + 4
        ))
        .help("only fermions at dimension 4 and gauge bosons at dimension 5 are screened; check that t is \
               (p_a − p_c)², and that a result file's keys are (σ₁,σ₂,τ₁)"));
    }
    Ok(())
}
