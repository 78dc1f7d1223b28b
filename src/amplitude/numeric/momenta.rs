//! The momenta of three or four particles, in the rest frame of legs 0 and 1.
//!
//! Each flows into the diagram, so a particle with a negative energy is outgoing. Legs 0 and 1 lie along z,
//! and legs 2 and 3 in the x–z plane. The value of s then decides what the process is: a scattering above
//! both thresholds, and a decay into three below (m₀ − m₁)², or its inverse below (m₂ − m₃)².

use crate::amplitude::exact::graph::Channel;
use crate::model::MAX_LEGS;
use crate::numerics::lanes::Lanes;

/// The components t, x, y and z, with the index up.
pub type FourVector = [Lanes; 4];

/// The momentum (E, p n⃗) of one leg, with n⃗ = (sin θ, 0, cos θ). E and p can be negative.
#[derive(Clone, Copy, Debug)]
pub struct LegMomentum {
    pub mass: f64,
    pub energy: f64,
    pub momentum: f64,
    /// sin(θ/2) and cos(θ/2).
    pub half_sine: Lanes,
    pub half_cosine: Lanes,
}

impl LegMomentum {
    /// sin θ and cos θ.
    pub fn direction(&self) -> [Lanes; 2] {
        let Self { half_sine, half_cosine, .. } = *self;
        [half_sine * half_cosine * 2.0, (half_cosine - half_sine) * (half_cosine + half_sine)]
    }

    pub fn vector(&self) -> FourVector {
        let [sine, cosine] = self.direction();
        [Lanes::splat(self.energy), sine * self.momentum, Lanes::ZERO, cosine * self.momentum]
    }
}

/// One value of s, and eight angles.
#[derive(Clone, Debug)]
pub struct Momenta {
    pub s: f64,
    /// A process of three particles has none in the last place.
    pub legs: [LegMomentum; MAX_LEGS],
}

/// Two legs along z whose momenta add up to (√s, 0⃗).
fn pair(s: f64, [first, second]: [f64; 2]) -> [LegMomentum; 2] {
    let root = s.sqrt();
    let [sum, difference] = [first + second, first - second];
    let kallen = (root - sum) * (root + sum) * (root - difference) * (root + difference);
    let momentum = kallen.max(0.0).sqrt() / (2.0 * root);
    let leg = |mass, sign: f64| LegMomentum {
        mass,
        energy: (s + sign * sum * difference) / (2.0 * root),
        momentum: sign * momentum,
        half_sine: Lanes::ZERO,
        half_cosine: Lanes::splat(1.0),
    };
    [leg(first, 1.0), leg(second, -1.0)]
}

impl Momenta {
    /// θ lies between the momenta that come in through leg 0 and go out through leg 2. It is given as
    /// sin²(θ/2) and cos²(θ/2), so that both ends keep their digits.
    pub fn of_four(s: f64, [a, b, c, d]: [f64; 4], [sine, cosine]: [Lanes; 2]) -> Self {
        let outgoing = |leg: LegMomentum| LegMomentum {
            energy: -leg.energy,
            momentum: -leg.momentum,
            half_sine: sine.sqrt(),
            half_cosine: cosine.sqrt(),
            ..leg
        };
        let [first, second] = pair(s, [a, b]);
        let [third, fourth] = pair(s, [c, d]).map(outgoing);
        Self { s, legs: [first, second, third, fourth] }
    }

    /// The same at eight angles of which none is special.
    pub fn at_generic_angles(s: f64, masses: [f64; 4]) -> Self {
        let angles = Lanes(std::array::from_fn(|lane| 0.13 + 0.1 * lane as f64));
        Self::of_four(s, masses, [angles, Lanes::splat(1.0) - angles])
    }

    /// Leg 2 decays at rest into legs 0 and 1.
    pub fn of_decay([a, b, mass]: [f64; 3]) -> Self {
        let s = mass * mass;
        let outgoing = |leg: LegMomentum| LegMomentum { energy: -leg.energy, ..leg };
        let [first, second] = pair(s, [a, b]).map(outgoing);
        let parent = LegMomentum { mass, energy: mass, momentum: 0.0, ..first };
        Self { s, legs: [first, second, parent, parent] }
    }

    /// The same if any of the three legs is the `parent`.
    pub fn of_vertex(mut masses: [f64; 3], parent: usize) -> Self {
        masses.swap(parent, 2);
        let mut momenta = Self::of_decay(masses);
        momenta.legs.swap(parent, 2);
        momenta
    }

    /// The momentum that flows into the vertex of leg 0 along the internal line of a channel, and its square.
    pub fn internal(&self, channel: Channel) -> (FourVector, Lanes) {
        let first = &self.legs[0];
        let (other, half_angle, sign) = match channel {
            Channel::S => {
                let vector = [Lanes::splat(-self.s.sqrt()), Lanes::ZERO, Lanes::ZERO, Lanes::ZERO];
                return (vector, Lanes::splat(self.s));
            }
            Channel::T => (&self.legs[2], self.legs[2].half_sine, 1.0),
            Channel::U => (&self.legs[3], self.legs[3].half_cosine, -1.0),
        };
        let [energy, along_z, least] = self.least_transfer(channel);
        let turned = half_angle * half_angle * (2.0 * other.momentum.abs());
        let [sine, _] = other.direction();
        let across = sine * (sign * other.momentum.abs());
        let vector = [Lanes::splat(-energy), across, Lanes::ZERO, Lanes::splat(-along_z) - turned];
        (vector, Lanes::splat(least) - turned * (2.0 * first.momentum))
    }

    /// The smallest and the largest t at this s.
    pub fn range_of_t(&self) -> [f64; 2] {
        let largest = self.largest(Channel::T);
        [largest - self.length_of_range(), largest]
    }

    /// The largest t or u at this s. They are reached at θ = 0 and at θ = π.
    pub fn largest(&self, channel: Channel) -> f64 {
        self.least_transfer(channel)[2]
    }

    /// That of t, and of u.
    pub fn length_of_range(&self) -> f64 {
        4.0 * (self.legs[0].momentum * self.legs[2].momentum).abs()
    }

    /// The energy and the momentum that leg 0 passes on if leg 2, or in u leg 3, keeps its direction, and
    /// their invariant. Each is written in differences of the masses, since the plain forms cancel.
    fn least_transfer(&self, channel: Channel) -> [f64; 3] {
        let [_, near, _, far] = channel.legs().map(|at| &self.legs[at]);
        let [first, second] = [&self.legs[0], &self.legs[1]];
        let difference = |x: &LegMomentum, y: &LegMomentum| (x.mass - y.mass) * (x.mass + y.mass);
        let [here, there] = [difference(first, near), difference(second, far)];
        let energy = (here - there) / (2.0 * self.s.sqrt());
        let sum = first.momentum + near.momentum.abs();
        if sum == 0.0 {
            return [energy, 0.0, energy * energy];
        }
        // p² − p′² = E² − E′² − (m² − m′²).
        let along_z = (energy * (first.energy - near.energy) - here) / sum;
        // The two ends of the range have this product (Byckling and Kajantie, Particle Kinematics, IV.5).
        let crossed = first.mass.powi(2) * there - second.mass.powi(2) * here;
        let product = here * there - (here - there) * crossed / self.s;
        let other_end = (energy - sum) * (energy + sum);
        let plain = (energy - along_z) * (energy + along_z);
        [energy, along_z, if other_end.abs() > plain.abs() { product / other_end } else { plain }]
    }
}
