//! The induced rate as a function of ω, by Chebyshev interpolation on fixed intervals ("pieces").
//!
//! The pieces depend on the vertex alone, so a value never depends on what else has been asked for.
//! Solved pieces are cached, and reused for every point that differs only in the feeble coupling.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use super::PerCoupling;
use super::decay::{Decay, Energies};
use super::induced::{ENERGIES, Induced};
use super::potential::Potential;
use crate::integrand::VertexShape;
use crate::model::VertexKind;
use crate::numerics::interpolation::{Location, Pieces};
use crate::numerics::lanes::{Lanes, WIDTH};
use crate::rate::Accuracy;

/// Three pieces cover the usual range of ω/T, from a little below 0.01 to 100.
const PIECE_WIDTH: f64 = 3.072;
const USUAL_LOWEST_ENERGY: f64 = 0.00997;
/// The number of pieces below that range, down to the softest momentum of an integral.
const SOFT_PIECES: usize = 6;
const PIECE_COUNT: usize = SOFT_PIECES + 4;
/// A piece is halved if its last Chebyshev coefficients exceed this fraction of its least rate.
/// That keeps the error below 3e-6 where a Boltzmann factor makes the rate fall steeply.
const CHEBYSHEV_TOLERANCE: f64 = 8e-5;
const MAX_HALVINGS: usize = 2;
/// One rough piece, of twice the width, reaches from here to the hardest momentum. Three more reach
/// down to 4e-9, of which a fermion needs one. Below them the rate is continued as ω^{−3/2}, as deep
/// in the LPM regime.
const ROUGH_LOWEST_ENERGY: f64 = 0.43;
const ROUGH_SOFT_PIECES: usize = 3;
const SOFT_POWER: f64 = -1.5;
/// The size limit of the cache of one MPI rank, about 25 MB.
const MAX_CACHED_PIECES: usize = 50_000;

/// The pieces in ln(ω/[`reference_energy`]), indexed by the number of halvings.
static PIECES: LazyLock<[Pieces<ENERGIES>; MAX_HALVINGS + 1]> = LazyLock::new(|| {
    std::array::from_fn(|halvings| {
        let width = PIECE_WIDTH / f64::from(1 << halvings);
        Pieces::new(-PIECE_WIDTH * SOFT_PIECES as f64, width, PIECE_COUNT << halvings)
    })
});
static ROUGH_PIECES: LazyLock<Pieces<ENERGIES>> = LazyLock::new(|| {
    Pieces::new(
        -2.0 * PIECE_WIDTH * ROUGH_SOFT_PIECES as f64,
        2.0 * PIECE_WIDTH,
        ROUGH_SOFT_PIECES + 1,
    )
});

fn pieces(accuracy: Accuracy, halvings: usize) -> &'static Pieces<ENERGIES> {
    match accuracy {
        Accuracy::Full => &PIECES[halvings],
        Accuracy::Rough => &ROUGH_PIECES,
    }
}

/// The lower edge of the usual range of ω. For a heavy ϑ it is just below M, so one piece is enough.
fn reference_energy(accuracy: Accuracy, produced_squared: f64) -> f64 {
    let lowest = match accuracy {
        Accuracy::Full => USUAL_LOWEST_ENERGY,
        Accuracy::Rough => ROUGH_LOWEST_ENERGY,
    };
    (0.999 * produced_squared.sqrt()).max(lowest)
}

/// Roughly how the rate varies with ω. Its ratio to this is what is interpolated.
fn trend(energy: f64) -> f64 {
    (1.0 + 1.0 / energy).powi(2)
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct PieceAddress {
    halvings: usize,
    piece: usize,
}

#[derive(Clone, Copy)]
struct EnergyPiece {
    /// The rates over their trend, at its nodes.
    values: PerCoupling<[f64; ENERGIES]>,
    is_resolved: bool,
}

/// The piece that contains an energy, before any halving, and the interpolation weights in it.
pub struct EnergyLocation {
    logarithm: f64,
    location: Location<ENERGIES>,
    trend: f64,
}

impl EnergyLocation {
    /// It depends on the mass and the statistics of ϑ, and so serves every vertex of a model.
    pub fn new(accuracy: Accuracy, shape: &VertexShape, energy: f64) -> Self {
        let pieces = pieces(accuracy, 0);
        let reference_energy = reference_energy(accuracy, shape.produced_squared);
        let is_fermion = shape.kind == VertexKind::FermionFermionScalar;
        let first =
            if accuracy == Accuracy::Rough && is_fermion { ROUGH_SOFT_PIECES - 1 } else { 0 };
        // Rounding must not put the lowest energy into the piece below.
        let covered = energy.max(reference_energy * (pieces.lower_edge(first) + 1e-9).exp());
        let logarithm = (covered / reference_energy).ln();
        let continuation = if covered > energy { (energy / covered).powf(SOFT_POWER) } else { 1.0 };
        Self { logarithm, location: pieces.locate(logarithm), trend: trend(covered) * continuation }
    }
}

/// The cache of solved pieces, keyed by the bits of all their inputs. Threads can share it.
#[derive(Default)]
pub struct InducedRateCache(Mutex<HashMap<Vec<u64>, EnergyPiece>>);

/// Γ_induced(ω) of one vertex, which must have a gauge group.
pub struct InducedRateCurve<'c> {
    cache: &'c InducedRateCache,
    shape: &'c VertexShape,
    accuracy: Accuracy,
    /// Computed on first use.
    potential: Option<Potential>,
    pieces: Vec<(PieceAddress, EnergyPiece)>,
}

impl<'c> InducedRateCurve<'c> {
    pub fn new(cache: &'c InducedRateCache, shape: &'c VertexShape, accuracy: Accuracy) -> Self {
        Self { cache, shape, accuracy, potential: None, pieces: Vec::new() }
    }

    pub fn at(&mut self, place: &EnergyLocation) -> PerCoupling<f64> {
        let mut rate = self.interpolate(0, &place.location);
        for halvings in 1..=MAX_HALVINGS {
            rate = rate
                .or_else(|| self.interpolate(halvings, &PIECES[halvings].locate(place.logarithm)));
        }
        rate.expect("the finest pieces count as resolved") * place.trend
    }

    /// `None` if the piece has to be halved.
    fn interpolate(
        &mut self,
        halvings: usize,
        location: &Location<ENERGIES>,
    ) -> Option<PerCoupling<f64>> {
        let piece = self.piece(PieceAddress { halvings, piece: location.piece });
        let dot = |values: &[f64; ENERGIES]| {
            let mut sum = Lanes::ZERO;
            for (values, weights) in values.chunks(WIDTH).zip(location.weights.chunks(WIDTH)) {
                sum += Lanes::load(values) * Lanes::load(weights);
            }
            sum.sum()
        };
        let PerCoupling { strength, cross } = &piece.values;
        piece.is_resolved.then(|| PerCoupling { strength: dot(strength), cross: dot(cross) })
    }

    fn piece(&mut self, address: PieceAddress) -> &EnergyPiece {
        let position = self.pieces.iter().position(|(known, _)| *known == address);
        let position = position.unwrap_or_else(|| {
            let piece = self.cached_or_solved(address);
            self.pieces.push((address, piece));
            self.pieces.len() - 1
        });
        &self.pieces[position].1
    }

    fn cached_or_solved(&mut self, address: PieceAddress) -> EnergyPiece {
        let key = key(self.shape, self.accuracy, address);
        let cache = self.cache;
        let lock = || cache.0.lock().expect("no thread panics with the lock");
        if let Some(&known) = lock().get(&key) {
            return known;
        }
        let piece = self.solve(address);
        let mut cache = lock();
        if cache.len() >= MAX_CACHED_PIECES {
            cache.clear();
        }
        cache.insert(key, piece);
        piece
    }

    fn solve(&mut self, PieceAddress { halvings, piece }: PieceAddress) -> EnergyPiece {
        let shape = self.shape;
        let potential =
            self.potential.get_or_insert_with(|| Potential::new(&shape.groups, self.accuracy));
        let reference_energy = reference_energy(self.accuracy, shape.produced_squared);
        let energies = pieces(self.accuracy, halvings)
            .nodes(piece)
            .map(|logarithm| reference_energy * logarithm.exp());
        let rates = Induced::new(shape, potential, energies).rates();
        let over_trend = |node: usize| rates[node] * (1.0 / trend(energies[node]));
        let values = PerCoupling {
            strength: std::array::from_fn(|node| over_trend(node).strength),
            cross: std::array::from_fn(|node| over_trend(node).cross),
        };
        let decay = Decay::of(shape);
        let tail = Pieces::tail(&values.strength);
        let is_accurate = |(&energy, &induced): (&f64, &f64)| {
            let of_decay = |decay: Decay| decay.rate(shape, Energies::collinear(energy)).strength;
            let total = induced + decay.map_or(0.0, of_decay) / trend(energy);
            tail <= CHEBYSHEV_TOLERANCE * (induced.abs() + total.abs())
        };
        let is_resolved = self.accuracy == Accuracy::Rough
            || halvings == MAX_HALVINGS
            || energies.iter().zip(&values.strength).all(is_accurate);
        EnergyPiece { values, is_resolved }
    }
}

fn key(shape: &VertexShape, accuracy: Accuracy, address: PieceAddress) -> Vec<u64> {
    let VertexShape { kind, produced_squared, a, b, groups } = shape;
    let masses = [a, b].into_iter().flat_map(|one| [one.thermal_squared, one.vacuum_squared]);
    let groups = groups.iter().flat_map(|group| [group.charge_squared, group.debye_squared]);
    let numbers = masses.chain(groups).chain([*produced_squared]).map(f64::to_bits);
    numbers
        .chain([*kind as u64, accuracy as u64, address.halvings as u64, address.piece as u64])
        .collect()
}
