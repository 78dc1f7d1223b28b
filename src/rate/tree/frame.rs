//! The rest frame of the pair, at eight values of s.

use crate::model::MAX_LEGS;
use crate::numerics::lanes::Lanes;

/// The energies and momenta in the rest frame of the pair, in GeV.
pub struct PairFrame {
    pub s: Lanes,
    pub root: Lanes,
    pub pair_momentum: Lanes,
    pub pair_energies: [Lanes; 2],
    /// That of the third particle and of ϑ.
    pub momentum: Lanes,
    pub third_energy: Lanes,
    pub produced_energy: Lanes,
    /// The product of the four-momenta of these two, without its sign.
    pub product: Lanes,
}

impl PairFrame {
    pub fn new(s: Lanes, [a, b, third, produced]: [f64; MAX_LEGS]) -> Self {
        let root = s.sqrt();
        let momentum_of = |x: f64, y: f64| {
            let kallen = (root - (x + y)) * (root + (x + y)) * (root - (x - y)) * (root + (x - y));
            kallen.max(Lanes::splat(f64::MIN_POSITIVE)).sqrt() / (root * 2.0)
        };
        let [pair_momentum, momentum] = [momentum_of(a, b), momentum_of(third, produced)];
        let energy = |momentum: Lanes, mass: f64| (momentum * momentum + mass * mass).sqrt();
        Self {
            s,
            root,
            pair_momentum,
            pair_energies: [a, b].map(|mass| energy(pair_momentum, mass)),
            momentum,
            third_energy: energy(momentum, third),
            produced_energy: energy(momentum, produced),
            product: energy(momentum * root, third * produced),
        }
    }
}
