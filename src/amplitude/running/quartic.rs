//! One-loop β functions of the quartic couplings of the bath.
//!
//! For V = λ_abcd φ_a φ_b φ_c φ_d/4!, the general result (Machacek and Vaughn, Nucl. Phys. B249,
//! 70) is, with the three ways to pair the indices and their 24 orders,
//!
//! 16π² dλ_abcd/d ln μ = Σ_pairings (λ_abef λ_efcd + 3 S^{AB}_ab S^{AB}_cd) − Σ_orders tr YᵃYᵇ†YᶜYᵈ†
//!                       + Σ_legs (Re tr Y†Y − 3g²C₂) λ_abcd,
//!
//! where S^{AB} = {g Tᴬ, g Tᴮ} is the vertex of two gauge bosons and two scalars. Indices run over
//! the scalars and their conjugates, and a contraction joins one to the other.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use itertools::Itertools;

use super::beta::loop_factor;
use super::invariants::weighted_casimir;
use super::yukawa::Yukawas;
use crate::algebra::{Poly, Rational};
use crate::amplitude::Rules;
use crate::amplitude::rules::gauge_tensor::largest;
use crate::amplitude::rules::leg::component_indices;
use crate::amplitude::rules::state::GaugeState;
use crate::amplitude::rules::vertex::{Leg, Legs, Vertices};
use crate::model::{FieldTheory, Spin};

const PAIRINGS: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]];

/// Each ordered pair of bosons that share a vertex with two given scalars, with its coupling in the
/// Lagrangian: −λ for scalars, and S for gauge bosons.
type Partners = BTreeMap<[GaugeState; 2], Poly>;

/// The vertices of the bath with two scalars and two more bosons.
struct FourPoint<'v> {
    vertices: &'v Vertices,
    /// The legs of each, in every order that begins with two scalars.
    orders: Vec<Vec<Leg>>,
    /// A cache. A large group has far more pairs of scalars than a β function needs.
    known: RefCell<HashMap<[GaugeState; 2], Rc<Partners>>>,
}

impl<'v> FourPoint<'v> {
    fn new(vertices: &'v Vertices) -> Self {
        let all = vertices.structures.keys().filter(|legs| legs.len() == 4);
        let mut orders =
            all.flat_map(|legs| legs.iter().copied().permutations(4).unique()).collect_vec();
        orders.retain(|order| order[..2].iter().all(|leg| leg.spin == Spin::Scalar));
        Self { vertices, orders, known: RefCell::default() }
    }

    fn partners(&self, [a, b]: [GaugeState; 2]) -> Rc<Partners> {
        let find = || {
            let mut partners = Partners::new();
            for order in self.orders.iter().filter(|order| order[..2] == [a.leg, b.leg]) {
                let given = [(0, a.component), (1, b.component)];
                for (place, value) in self.vertices.coupling_at(order, 0, &given).entries() {
                    let pair = [2, 3].map(|at| GaugeState { leg: order[at], component: place[at] });
                    partners.insert(pair, value.clone());
                }
            }
            Rc::new(partners)
        };
        self.known.borrow_mut().entry([a, b]).or_insert_with(find).clone()
    }

    fn at(&self, [a, b, c, d]: [GaugeState; 4]) -> Poly {
        self.partners([a, b]).get(&[c, d]).cloned().unwrap_or_default()
    }
}

/// 16π² times the derivative by ln μ of the coupling of four scalars in the Lagrangian, which is −λ.
fn beta(
    model: &FieldTheory,
    vertices: &FourPoint<'_>,
    yukawas: &Yukawas<'_>,
    states: [GaugeState; 4],
) -> Poly {
    let mut sum = Poly::ZERO;
    for pairing in PAIRINGS {
        let [a, b, c, d] = pairing.map(|at| states[at]);
        for ([e, f], first) in vertices.partners([a, b]).iter() {
            let factor = if e.leg.spin == Spin::Vector { -3 } else { -1 };
            let second = vertices.at([c, d, e.conjugate(model), f.conjugate(model)]);
            sum.add_product(first, &second.scaled(&factor.into()));
        }
    }
    for order in states.into_iter().permutations(4) {
        sum += &yukawas.fermion_loop(order.try_into().expect("there are four"));
    }
    for (position, &state) in states.iter().enumerate() {
        sum.add_product(&weighted_casimir(model, state).scaled(&(-3).into()), &vertices.at(states));
        for scalar in yukawas.joined_by_loop(state) {
            let mut others = states;
            others[position] = scalar;
            let coupling = vertices.at(others);
            if !coupling.is_zero() {
                sum.add_product(&coupling, &yukawas.anomalous_dimension(scalar, state));
            }
        }
    }
    sum
}

/// A real or an imaginary part of one coupling of four scalars.
struct QuarticComponent {
    coupling: Poly,
    /// d/d ln μ.
    beta: Poly,
    /// How many components it stands for.
    weight: i64,
}

fn is_quartic(legs: &Legs) -> bool {
    legs.len() == 4 && legs.iter().all(|leg| leg.spin == Spin::Scalar)
}

impl Rules<'_> {
    /// The β functions of the parameters that occur only in quartic couplings and are not `known`.
    /// The result is empty unless one of them is `wanted`.
    pub fn quartic_betas(
        &self,
        known: &BTreeMap<String, Poly>,
        wanted: &BTreeSet<String>,
    ) -> BTreeMap<String, Poly> {
        let mut free =
            &self.bath_parameters(is_quartic) - &self.bath_parameters(|legs| !is_quartic(legs));
        free.retain(|name| !known.contains_key(name));
        if free.is_disjoint(wanted) {
            return BTreeMap::new();
        }
        let entries = self.quartic_entries(&free);
        // A parameter in a product or a function is only a part of a coupling, and stays constant.
        let is_linear = |name: &String| {
            let slope = |entry: &QuarticComponent| entry.coupling.derivative(name);
            entries
                .iter()
                .all(|entry| slope(entry).is_some_and(|slope| slope.parameters().is_empty()))
        };
        let free: Vec<String> = free.into_iter().filter(is_linear).collect();
        least_squares(&entries, &free, known).unwrap_or_default()
    }

    /// The parameters in some of the bath's vertices.
    fn bath_parameters(&self, is_wanted: impl Fn(&Legs) -> bool) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for (_, structures) in self.vertices.structures.iter().filter(|(legs, _)| is_wanted(legs)) {
            for structure in structures.iter().filter(|structure| structure.order == 0) {
                structure.internal.collect_parameters(&mut names);
            }
        }
        names
    }

    /// The components of the quartic couplings that contain one of these parameters. By gauge
    /// invariance, those at one component of one leg stand for all.
    fn quartic_entries(&self, parameters: &BTreeSet<String>) -> Vec<QuarticComponent> {
        let vertices = FourPoint::new(&self.vertices);
        let yukawas = Yukawas::collect(self.model, &self.vertices);
        let mut entries = Vec::new();
        for legs in self.vertices.structures.keys().filter(|legs| is_quartic(legs)) {
            let indices = component_indices(self.model, legs);
            let fixed = largest(&indices);
            let orders = legs.iter().permutations(4).unique().count() as i64;
            let weight = orders * i64::from(indices[fixed].range);
            for (place, coupling) in self.vertices.coupling_at(legs, 0, &[(fixed, 0)]).entries() {
                let states =
                    [0, 1, 2, 3].map(|at| GaugeState { leg: legs[at], component: place[at] });
                if coupling.parameters().is_disjoint(parameters) {
                    continue;
                }
                let beta = &beta(self.model, &vertices, &yukawas, states) * &loop_factor();
                for part in [Poly::real_part, Poly::imaginary_part] {
                    entries.push(QuarticComponent {
                        coupling: part(coupling),
                        beta: part(&beta),
                        weight,
                    });
                }
            }
        }
        entries
    }
}

/// The β functions of the `free` parameters that come closest to those of the entries. That is
/// exact if the model has every quartic coupling that running generates, and otherwise projects
/// onto those that it has. `None` if the entries do not tell the parameters apart.
fn least_squares(
    entries: &[QuarticComponent],
    free: &[String],
    known: &BTreeMap<String, Poly>,
) -> Option<BTreeMap<String, Poly>> {
    let size = free.len();
    // The normal equations, each with its right side last.
    let mut rows = vec![vec![Poly::ZERO; size + 1]; size];
    for entry in entries {
        let mut equation: Vec<Poly> =
            free.iter().map(|name| entry.coupling.derivative(name)).collect::<Option<_>>()?;
        let mut rest = entry.beta.clone();
        for (name, beta) in known {
            rest.add_product(&-entry.coupling.derivative(name)?, beta);
        }
        equation.push(rest);
        for (row, slope) in rows.iter_mut().zip(&equation) {
            add_multiple(row, &slope.scaled(&Rational::from(entry.weight)), &equation);
        }
    }
    // Gauss–Jordan elimination. The matrix is positive, so it needs no pivoting.
    for pivot in 0..size {
        let inverse = rows[pivot][pivot].reciprocal()?;
        let scaled: Vec<Poly> = rows[pivot].iter().map(|element| element * &inverse).collect();
        for row in &mut rows {
            let factor = -row[pivot].clone();
            add_multiple(row, &factor, &scaled);
        }
        rows[pivot] = scaled;
    }
    Some(free.iter().zip(rows).map(|(name, row)| (name.clone(), row[size].clone())).collect())
}

fn add_multiple(row: &mut [Poly], factor: &Poly, other: &[Poly]) {
    for (element, added) in row.iter_mut().zip(other) {
        element.add_product(factor, added);
    }
}
