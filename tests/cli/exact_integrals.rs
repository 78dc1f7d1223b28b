//! Rates with exact masses against a plain integration that shares no code with the program.
//!
//! X and a partner a meet a scalar P, which couples to two fermions by −h P F̄G + h.c. So |M|² depends only
//! on the square t of the momentum q that P brings, and every crossing is a part of
//!
//! f_eq Γ = 1/(2ω) ∫ d³p/((2π)³ 2E) N |V|² F/(t − μ²)² Π(q).
//!
//! V is the vertex of X, and Π the rate at which the fermions give off q. If a comes in, N = f and q = k − p;
//! if it goes out, N = 1 + f and q = k + p. The temperature is 1.

use std::f64::consts::PI;

use crate::support::{Folder, assert_close, number, numbers};

/// The accuracy at which the tuned rate aims.
const TOLERANCE: f64 = 1e-5;
const MOMENTA: [f64; 2] = [0.5, 4.0];
/// Nothing counts of a particle whose energy is this far above its least.
const ENERGY_RANGE: f64 = 36.0;

/// The tanh-sinh rule. Its nodes are symmetric, and none is at the centre.
fn integral([start, end]: [f64; 2], integrand: impl Fn(f64) -> f64) -> f64 {
    const STEP: f64 = 0.04;
    let term = |index: i32| {
        let u = (f64::from(index) + 0.5) * STEP;
        let share = 1.0 / (1.0 + (-PI * u.sinh()).exp());
        STEP * PI * u.cosh() * share * (1.0 - share) * integrand(start + (end - start) * share)
    };
    (end - start) * (-68..68).map(term).sum::<f64>()
}

fn fermi(energy: f64) -> f64 {
    1.0 / (energy.exp() + 1.0)
}

/// The energies of a particle whose four-momentum has a given product with (q₀, q⃗), for t = q₀² − q⃗².
fn energies(mass: f64, product: f64, q0: f64, t: f64) -> [f64; 2] {
    let spread = ((q0 * q0 - t) * (product * product - t * mass * mass)).max(0.0).sqrt();
    let larger = q0 * product + spread.copysign(q0 * product);
    let roots = [larger / t, (product * product + (q0 * q0 - t) * mass * mass) / larger];
    let [low, high] = [roots[0].min(roots[1]), roots[0].max(roots[1])];
    if t < 0.0 { [high, high + ENERGY_RANGE] } else { [low, high] }
}

/// Π/h² from F Ḡ → P, F → G P and G → F P. Summed over spins, |M|² = 2h² |t − (m_F + m_G)²|, and two-body
/// phase space is dE/(8π |q⃗|). The integrals over E are those of Fermi distributions.
fn emission([light, heavy]: [f64; 2], q0: f64, t: f64) -> f64 {
    let range = |own: f64, other: f64| energies(own, (t + own * own - other * other) / 2.0, q0, t);
    // Each product of distributions is (f(E − q₀) − f(E))/(e^q₀ − 1), up to a sign that the ranges have too.
    let across = |[low, high]: [f64; 2]| {
        let primitive =
            |energy: f64| ((-energy).exp().ln_1p() - (q0 - energy).exp().ln_1p()) / q0.exp_m1();
        primitive(high) - primitive(low)
    };
    let sum = if t > (light + heavy).powi(2) {
        across(range(light, heavy))
    } else {
        let ranges = [range(light, heavy), range(heavy, light)];
        ranges.into_iter().filter(|&[low, _]| low > q0.max(0.0)).map(across).sum()
    };
    2.0 * (t - (light + heavy).powi(2)).abs() * sum / (8.0 * PI * (q0 * q0 - t).sqrt())
}

/// ∫ d³p/((2π)³ 2E) N Π/h² per unit t, over 2ω.
fn density(
    [produced, partner]: [f64; 2],
    fermions: [f64; 2],
    k: f64,
    t: f64,
    occupation: impl Fn(f64) -> f64,
) -> f64 {
    let energy = k.hypot(produced);
    let product = (t - produced * produced - partner * partner) / 2.0;
    let [low, high] = energies(partner, product.abs(), energy, produced * produced);
    let at = |own: f64| occupation(own) * emission(fermions, energy + own.copysign(product), t);
    integral([low, high.min(low + ENERGY_RANGE)], at) / (32.0 * PI * PI * k * energy)
}

/// Real scalars X and a, with the vertex g a ∂X·∂P.
#[derive(Clone, Copy)]
struct Scalars {
    produced: f64,
    partner: f64,
    mediator: f64,
    fermions: [f64; 2],
    h: f64,
}

impl Scalars {
    const G: f64 = 1e-8;

    /// The output of `rate` at the momenta, with the fallback.
    fn run(&self, options: &str) -> serde_json::Value {
        let Self { produced, partner, mediator, fermions: [light, heavy], h } = self;
        let model = format!(
            "produced = 'X'\nparameters = {{ g = {:e}, h = {h:e}, M = {produced:e}, ma = {partner:e}, \
             mP = {mediator:e}, mF = {light:e}, mG = {heavy:e} }}\n\
             lagrangian = {{ bath = '-h P bar(F) G + h.c.', portal = 'g a D[mu](X) D[mu](P)' }}\n[fields]\n\
             X = {{ type = 'real-scalar', mass = 'M' }}\na = {{ type = 'real-scalar', mass = 'ma' }}\n\
             P = {{ type = 'real-scalar', mass = 'mP' }}\nF = {{ type = 'dirac', mass = 'mF' }}\n\
             G = {{ type = 'dirac', mass = 'mG' }}",
            Self::G
        );
        let [first, second] = MOMENTA;
        Folder::with("model.toml", &model).json(&format!(
            "rate model.toml --temperature 1 --k {first},{second} --scheme tuned,fallback {options}"
        ))
    }

    /// (t − μ²)² dΓ/dt. V = g k·q, and the conjugate processes give a factor 2.
    fn numerator(&self, k: f64, t: f64) -> f64 {
        let Self { produced, partner, fermions, h, .. } = *self;
        let vertex = Self::G * (t + produced * produced - partner * partner) / 2.0;
        let goes_out = if t > produced * produced + partner * partner { 1.0 } else { 0.0 };
        let density =
            density([produced, partner], fermions, k, t, |own| goes_out + 1.0 / own.exp_m1());
        2.0 * (h * vertex).powi(2) * density * k.hypot(produced).exp_m1()
    }

    /// Γ from a range of t without a pole.
    fn rate(&self, k: f64, range: [f64; 2]) -> f64 {
        integral(range, |t| self.numerator(k, t) / (t - self.mediator.powi(2)).powi(2))
    }

    /// No |t| beyond this counts.
    fn largest(&self, k: f64) -> f64 {
        4.0 * k.hypot(self.produced) * ENERGY_RANGE
    }

    /// Γ from F Ḡ → a X.
    fn annihilation(&self, k: f64) -> f64 {
        let least = (self.fermions[0] + self.fermions[1]).max(self.produced + self.partner);
        self.rate(k, [least * least, self.largest(k)])
    }
}

#[test]
fn a_pole_inside_the_range_of_t_gives_the_finite_part() {
    // Both a → X P and G → F P are open. So small an h leaves the pole no width.
    let model =
        Scalars { produced: 1.0, partner: 3.0, mediator: 1.2, fermions: [1.0, 3.5], h: 1e-5 };
    let found = model.run("");
    let [pole, top, reach] =
        [model.mediator.powi(2), (model.partner - model.produced).powi(2), 1.0];
    for (place, k) in MOMENTA.into_iter().enumerate() {
        let at_pole = model.numerator(k, pole);
        let subtracted = |t: f64| (model.numerator(k, t) - at_pole) / (t - pole).powi(2);
        let finite_part =
            integral([pole - reach, pole + reach], subtracted) - 2.0 * at_pole / reach;
        let ranges = [[-model.largest(k), 0.0], [0.0, pole - reach], [pole + reach, top]];
        let rest: f64 = ranges.into_iter().map(|range| model.rate(k, range)).sum();
        let expected = finite_part + rest + model.annihilation(k);
        assert_close(number(&found["parts"]["scattering"]["tuned"][place]), expected, TOLERANCE);
    }
}

#[test]
fn three_particles_fuse() {
    let model =
        Scalars { produced: 6.0, partner: 0.7, mediator: 300.0, fermions: [0.4, 1.5], h: 1e-3 };
    let found = model.run("");
    let [light, heavy] = model.fermions;
    for (place, k) in MOMENTA.into_iter().enumerate() {
        let fusion =
            model.rate(k, [(light + heavy).powi(2), (model.produced - model.partner).powi(2)]);
        assert_close(number(&found["parts"]["decay"]["tuned"][place]), fusion, TOLERANCE);
        let exchange =
            model.rate(k, [-model.largest(k), 0.0]) + model.rate(k, [0.0, (heavy - light).powi(2)]);
        for scheme in ["tuned", "fallback"] {
            assert_close(
                number(&found[scheme][place]),
                fusion + exchange + model.annihilation(k),
                TOLERANCE,
            );
        }
    }
}

#[test]
fn a_screened_process_is_joined_to_its_massless_rate() {
    let model =
        Scalars { produced: 0.0, partner: 0.5, mediator: 0.5, fermions: [0.3, 0.3], h: 1.0 };
    let massless = Scalars { partner: 0.0, mediator: 0.0, fermions: [0.0; 2], ..model };
    // Each fermion adds κ h²/6 to the thermal mass squared of P.
    let susceptibility = |p: f64| (p / (2.0 * (p.hypot(model.fermions[0]) / 2.0).sinh())).powi(2);
    let thermal = model.h.powi(2) / (PI * PI) * integral([0.0, ENERGY_RANGE], susceptibility);
    let weight = (-model.mediator.powi(2) / thermal).exp();
    assert!((0.3..0.7).contains(&weight));
    let [found, limit] = ["", "--kinematics massless"].map(|options| model.run(options));
    for (place, k) in MOMENTA.into_iter().enumerate() {
        // F = D²/(D + m²)², and the annihilation has no screened pole.
        let screened =
            |t: f64| model.numerator(k, t) / (model.mediator.powi(2) - t + thermal).powi(2);
        let exact = integral([-model.largest(k), 0.0], screened);
        let of_limit = number(&limit["tuned"][place]) - massless.annihilation(k);
        let expected = weight * of_limit + (1.0 - weight) * exact + model.annihilation(k);
        for scheme in ["tuned", "fallback"] {
            assert_close(number(&found[scheme][place]), expected, TOLERANCE);
        }
    }
}

/// F F̄ → P → X X̄, with P outside the bath and a dilute X̄. These are the masses of F, X and P.
const MASSES: [f64; 3] = [0.5, 1.0, 5.0];

fn through_resonance([h, y]: [f64; 2], options: &str) -> serde_json::Value {
    let [fermion, produced, mediator] = MASSES;
    let model = format!(
        "produced = 'X'\npartner = 'dilute'\nexclude = ['P']\n\
         parameters = {{ h = {h:e}, y = {y:e}, m = {fermion:e}, M = {produced:e}, mP = {mediator:e} }}\n\
         lagrangian = {{ bath = '-h P bar(F) F', portal = '-y P bar(X) X' }}\n[fields]\n\
         F = {{ type = 'dirac', mass = 'm' }}\nX = {{ type = 'dirac', mass = 'M' }}\n\
         P = {{ type = 'real-scalar', mass = 'mP' }}"
    );
    Folder::with("model.toml", &model).json(&format!("rate model.toml --temperature 1 {options}"))
}

/// μΓ of P into a pair of fermions.
fn width_times_mass(coupling: f64, mass: f64) -> f64 {
    (coupling * MASSES[2]).powi(2) / (8.0 * PI) * (1.0 - (2.0 * mass / MASSES[2]).powi(2)).powf(1.5)
}

#[test]
fn a_mediator_outside_the_bath_has_a_breit_wigner_shape() {
    let [fermion, produced, mediator] = MASSES;
    let [h, y] = [0.1, 1.0];
    let epsilon = width_times_mass(h, fermion) + width_times_mass(y, produced);
    let found = through_resonance([h, y], "--k 0.5,4 --scheme tuned,fallback");
    for (place, k) in numbers(&found["k"]).into_iter().enumerate() {
        let at = |s: f64| {
            let vertex = 2.0 * y * y * (s - 4.0 * produced * produced);
            let density = density([produced; 2], [fermion; 2], k, s, |_| 1.0);
            h * h * vertex * density / ((s - mediator * mediator).powi(2) + epsilon * epsilon)
        };
        let [least, pole] = [2.0 * produced, mediator].map(|mass| mass * mass);
        let gain = integral([least, pole], at) + integral([pole, 20.0 * ENERGY_RANGE], at);
        for scheme in ["tuned", "fallback"] {
            assert_close(
                number(&found[scheme][place]),
                gain / (2.0 * fermi(k.hypot(produced))),
                TOLERANCE,
            );
        }
    }
}

#[test]
fn a_narrow_mediator_outside_the_bath_gives_its_production_times_a_branching_ratio() {
    let [fermion, produced, mediator] = MASSES;
    let [h, y] = [1e-10, 2e-10];
    let [back, onward] = [width_times_mass(h, fermion), width_times_mass(y, produced)];
    let at = |q: f64| {
        let q0 = q.hypot(mediator);
        q * q / (4.0 * PI * PI * q0) * h * h * emission([fermion; 2], q0, mediator * mediator)
    };
    // Below the start, q₀² − μ² would be rounding, and only 1e-10 of the integral is left.
    let production = integral([1e-3, ENERGY_RANGE], at);
    let found = through_resonance([h, y], "--integrated --scheme tuned,fallback");
    for scheme in ["tuned", "fallback"] {
        assert_close(
            number(&found["number_rate"][scheme]),
            production * onward / (back + onward),
            TOLERANCE,
        );
    }
}

#[test]
fn two_insertions_through_a_heavy_particle_give_the_contact_term() {
    // Without its kinetic term, G = −y X F/m_G. The next term is smaller by m/m_G.
    let rates = |heavy: &str, portal: &str| {
        let model = format!(
            "produced = 'X'\npartner = 'dilute'\nparameters = {{ y = 1e-3, m = 0.7, M = 1.5, mG = 1e7 }}\n\
             lagrangian.portal = '{portal}'\n[fields]\n{heavy}\n\
             F = {{ type = 'dirac', mass = 'm' }}\nX = {{ type = 'real-scalar', mass = 'M' }}"
        );
        Folder::with("model.toml", &model)
            .json("rate model.toml --temperature 1 --k 0.1,3,20 --scheme tuned,fallback")
    };
    let exchange = rates("G = { type = 'dirac', mass = 'mG' }", "-y X bar(F) G + h.c.");
    let contact = rates("", "y^2/mG X^2 bar(F) F");
    for scheme in ["tuned", "fallback"] {
        for (found, expected) in
            numbers(&exchange[scheme]).into_iter().zip(numbers(&contact[scheme]))
        {
            assert!(expected > 0.0);
            assert_close(found, expected, TOLERANCE);
        }
    }
}
