//! Products of powers of symbols, of a square root and of i.
//!
//! A symbol can be a function of a polynomial, so [`Poly`] is defined here too. Its arithmetic is in
//! `arithmetic`.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::Rational;

/// A real function whose value is treated as one symbol.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum Function {
    /// A sum kept in parentheses, because something is divided by it.
    Group,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Asin,
    Acos,
    Atan,
    /// 1 from zero on, and 0 below.
    Step,
    /// A long sum that is not multiplied out, so that products with it stay short.
    Whole,
    /// The number at one place of a list.
    Entry(u32),
    /// One output of an eigenproblem, whose argument is a list.
    Eigen(Eigenproblem, u32),
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum MatrixKind {
    /// M u = λ u, with real M and u.
    Symmetric,
    /// M u = λ u.
    Hermitian,
    /// M u = λ u* with λ ≥ 0, for a complex symmetric M.
    Takagi,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Eigenproblem {
    pub kind: MatrixKind,
    pub size: u8,
}

impl Function {
    pub fn at(self, argument: f64) -> f64 {
        match self {
            Self::Group | Self::Whole | Self::Entry(_) => argument,
            Self::Eigen(..) => unreachable!("a list is compiled entry by entry"),
            Self::Sqrt => argument.sqrt(),
            Self::Exp => argument.exp(),
            Self::Log => argument.ln(),
            Self::Sin => argument.sin(),
            Self::Cos => argument.cos(),
            Self::Asin => argument.asin(),
            Self::Acos => argument.acos(),
            Self::Atan => argument.atan(),
            Self::Step if argument.is_nan() => argument,
            Self::Step => f64::from(argument >= 0.0),
        }
    }
}

/// A real variable of a polynomial.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Pi,
    Parameter(Arc<str>),
    Call(Function, Arc<Argument>),
}

impl Symbol {
    pub fn parameter(name: &str) -> Self {
        Self::Parameter(name.into())
    }
}

/// The argument of a function, with all that would otherwise need a walk through it.
///
/// Definitions that each use the one before them several times share their arguments. A walk would
/// visit the innermost one exponentially often.
#[derive(Debug)]
pub struct Argument {
    pub value: Poly,
    /// Those inside further functions too.
    pub parameters: BTreeSet<Arc<str>>,
    /// How many functions stand inside each other in it.
    pub depth: usize,
    /// How many symbols it has when it is written out.
    pub length: usize,
    /// A hash of 128 bits, by which equal arguments are known.
    digest: [u64; 2],
}

impl Argument {
    pub fn new(value: Poly) -> Arc<Self> {
        let digest = [0u8, 1].map(|seed| {
            let mut hasher = DefaultHasher::new();
            (seed, &value).hash(&mut hasher);
            hasher.finish()
        });
        let mut parameters = BTreeSet::new();
        let mut depth = 0;
        let mut length = 0usize;
        for symbol in value.symbols() {
            length = length.saturating_add(1);
            match symbol {
                Symbol::Pi => {}
                Symbol::Parameter(name) => parameters.extend([name.clone()]),
                Symbol::Call(_, inner) => {
                    parameters.extend(inner.parameters.iter().cloned());
                    depth = depth.max(inner.depth + 1);
                    length = length.saturating_add(inner.length);
                }
            }
        }
        Arc::new(Self { value, parameters, depth, length, digest })
    }
}

impl PartialEq for Argument {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

impl Eq for Argument {}

impl Ord for Argument {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.value.cmp(&other.value) }
    }
}

impl PartialOrd for Argument {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Argument {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

/// Π symbolⁿ · √radicand · (i or 1), with integer powers of either sign.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    /// Sorted by symbol, with no zero power.
    pub powers: Vec<(Symbol, i32)>,
    /// Free of squares.
    pub radicand: u64,
    pub imaginary: bool,
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Monomial {
    pub const ONE: Self = Self { powers: Vec::new(), radicand: 1, imaginary: false };

    pub fn power(&self, symbol: &Symbol) -> i32 {
        self.powers.iter().find(|(other, _)| other == symbol).map_or(0, |&(_, power)| power)
    }

    /// The product, as an integer times a monomial.
    pub fn times(&self, other: &Self) -> (i64, Self) {
        let mut powers = self.powers.clone();
        for (symbol, power) in &other.powers {
            match powers.binary_search_by(|(own, _)| own.cmp(symbol)) {
                Ok(at) => {
                    let (_, own) = &mut powers[at];
                    *own += power;
                    if *own == 0 {
                        powers.remove(at);
                    }
                }
                Err(at) => powers.insert(at, (symbol.clone(), *power)),
            }
        }
        // √a √b = g √(ab/g²) with g = gcd(a, b), as a and b are free of squares.
        let common = gcd(self.radicand, other.radicand);
        let sign = if self.imaginary && other.imaginary { -1 } else { 1 };
        let radicand = (self.radicand / common) * (other.radicand / common);
        let product = Self { powers, radicand, imaginary: self.imaginary != other.imaginary };
        (sign * common as i64, product)
    }

    /// The reciprocal, as a rational times a monomial: 1/√a = √a/a and 1/i = −i.
    pub fn inverse(&self) -> (Rational, Self) {
        let powers = self.powers.iter().map(|(symbol, power)| (symbol.clone(), -power)).collect();
        let sign = if self.imaginary { -1 } else { 1 };
        (Rational::new(sign, self.radicand as i64), Self { powers, ..*self })
    }

    /// The factor that all of `monomials` share: each symbol at its lowest power.
    pub fn common<'a>(monomials: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let mut by_symbol: BTreeMap<&Symbol, Vec<i32>> = BTreeMap::new();
        for (symbol, power) in monomials.clone().flat_map(|monomial| &monomial.powers) {
            by_symbol.entry(symbol).or_default().push(*power);
        }
        let count = monomials.count();
        let mut common = Self::ONE;
        for (symbol, powers) in by_symbol {
            let absent = (powers.len() < count).then_some(0);
            let powers = powers.into_iter().chain(absent);
            // A sum in parentheses stays in the denominators: it is not raised into any numerator.
            let lowest = match symbol {
                Symbol::Call(Function::Group, _) => powers.min_by_key(|power| power.abs()),
                _ => powers.min(),
            };
            if let Some(power) = lowest.filter(|&power| power != 0) {
                common.powers.push((symbol.clone(), power));
            }
        }
        common
    }
}

/// A sum of monomials with rational coefficients, in a canonical order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly {
    /// Sorted by monomial, with no zero coefficient.
    pub(super) terms: Vec<(Monomial, Rational)>,
}

impl Poly {
    /// The symbols of each term in turn.
    pub(super) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.terms.iter().flat_map(|(monomial, _)| &monomial.powers).map(|(symbol, _)| symbol)
    }

    /// The arguments of its outermost functions.
    pub(super) fn arguments(&self) -> impl Iterator<Item = &Arc<Argument>> {
        self.symbols().filter_map(|symbol| match symbol {
            Symbol::Call(_, argument) => Some(argument),
            _ => None,
        })
    }
}
