//! One step of a parent's equation.
//!
//! The method is Alexander's of two implicit stages (SIAM J. Numer. Anal. 14 (1977) 1006). It is of second
//! order, stays in equilibrium however stiff the equation is, and conserves the number of particles.

use super::clock::NODES;
use super::table::Coefficients;
use crate::rate::parents::ParentWidths;

/// A node of a step that has been taken.
pub struct SolvedNode<'c> {
    pub at: &'c Coefficients,
    pub feeble: FeebleRates,
    pub state: NodeState,
    /// Its weight in an integral over ln a.
    pub duration: f64,
}

/// The rates at one node that go with the feeble coupling, for each parent that there is.
#[derive(Clone, Copy)]
pub struct FeebleRates {
    pub gain: f64,
    /// Up to equilibrium: into ϑ, and into anything outside the bath.
    pub loss: f64,
    pub whole_loss: f64,
    /// The same two for the excess.
    pub decay: f64,
    pub whole_decay: f64,
}

impl FeebleRates {
    /// With every rate of ϑ multiplied by `factor`.
    fn new(at: &Coefficients, widths: &ParentWidths, factor: f64) -> Self {
        let into_others = (widths.out_of_bath - widths.into_produced) * at.per_width;
        Self {
            gain: factor * at.gain,
            loss: factor * at.loss,
            whole_loss: factor * (at.loss + into_others),
            decay: factor * widths.into_produced * at.per_width,
            whole_decay: factor * widths.out_of_bath * at.per_width,
        }
    }

    /// The dY/d ln a at which parents are made, by the bath and beside ϑ.
    pub fn source(self, at: &Coefficients) -> f64 {
        (at.annihilation * at.equilibrium + at.exchange) * at.equilibrium + self.gain
    }
}

/// The solution at one node.
#[derive(Clone, Copy)]
pub struct NodeState {
    /// min(Y, Y_eq) and max(Y − Y_eq, 0).
    pub filled: f64,
    pub excess: f64,
}

impl NodeState {
    pub fn whole(self) -> f64 {
        self.filled + self.excess
    }

    /// n/n_eq, up to 1.
    pub fn filling(self, at: &Coefficients) -> f64 {
        if self.filled < at.equilibrium { self.filled / at.equilibrium } else { 1.0 }
    }

    /// Solves Y = start + step dY/d ln a.
    fn implicit(start: f64, step: f64, at: &Coefficients, feeble: FeebleRates) -> Self {
        let Coefficients { equilibrium, annihilation, exchange, .. } = *at;
        // That of a x² + b x = c which is not negative.
        let root = |b: f64, c: f64| {
            2.0 * c / (b * (1.0 + (1.0 + 4.0 * step * annihilation / b * (c / b)).sqrt()))
        };
        let surplus = start + step * (feeble.gain - feeble.whole_loss * equilibrium) - equilibrium;
        if surplus > 0.0 {
            let linear = 2.0 * annihilation * equilibrium + exchange + feeble.whole_decay;
            return Self { filled: equilibrium, excess: root(1.0 + step * linear, surplus) };
        }
        Self {
            filled: root(
                1.0 + step * (exchange + feeble.whole_loss),
                start + step * feeble.source(at),
            ),
            excess: 0.0,
        }
    }
}

/// Takes a step of some width in ln a from the yield `start`. The second node is its end.
pub fn advance<'c>(
    start: f64,
    width: f64,
    at: &'c [Coefficients; 2],
    widths: &ParentWidths,
    factor: f64,
) -> [SolvedNode<'c>; 2] {
    let feeble = at.each_ref().map(|at| FeebleRates::new(at, widths, factor));
    let first = NodeState::implicit(start, NODES[0] * width, &at[0], feeble[0]);
    let change = (first.whole() - start) / NODES[0];
    // The first node has less than its usual weight if that would leave a negative number.
    let usual = 1.0 - NODES[0];
    let weight = if start + usual * change < 0.0 { start / -change } else { usual };
    let rest = (1.0 - weight) * width;
    let second = NodeState::implicit((start + weight * change).max(0.0), rest, &at[1], feeble[1]);
    [
        SolvedNode { at: &at[0], feeble: feeble[0], state: first, duration: weight * width },
        SolvedNode { at: &at[1], feeble: feeble[1], state: second, duration: rest },
    ]
}

impl SolvedNode<'_> {
    /// The probability that one more parent turns into ϑ, and is not annihilated or lost to the bath before.
    pub fn chance_of_produced(&self) -> f64 {
        let Self { at, feeble, state, .. } = self;
        let annihilation = 2.0 * at.annihilation * state.whole();
        // Without a decay, only the present e-fold counts.
        if feeble.decay == 0.0 {
            return feeble.loss / (1.0 + feeble.whole_loss + at.exchange + annihilation);
        }
        let decays = feeble.whole_decay + at.exchange;
        feeble.decay / decays / (1.0 + annihilation / decays.max(1.0))
    }
}
