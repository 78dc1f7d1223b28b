//! The widths of a parent in the vacuum, and the momenta of the ϑ that it gives.

use super::statistics::{BathPair, BathStatistics};
use crate::amplitude::numeric::{Amplitude, PartialWidth, RulePoint};
use crate::amplitude::parents::{ParentDecay, ParentReactions};
use crate::amplitude::tree::highest_dimension;
use crate::error::Result;
use crate::rate::Failure;

/// The crossed processes of a decay into three make some tens of times as many parents as its inverse. So they
/// count once it has this share of the width into the bath.
const NOTABLE_THREE_BODY: f64 = 0.01;

/// All are in GeV.
#[derive(Default)]
pub struct ParentWidths {
    /// Into ϑ, and the same with each channel counted as often as it gives one.
    pub into_produced: f64,
    pub times_multiplicity: f64,
    /// Into any particle outside the bath, ϑ among them. These decays have no inverse.
    pub out_of_bath: f64,
    /// Within the bath, with the products if they are two.
    within_bath: Vec<(Option<BathPair>, f64)>,
    pub lines: Vec<DecayLine>,
    /// The least total mass that it lacks the energy to decay into, at a vertex within the bath.
    pub least_closed: Option<f64>,
    /// Whether a channel with three products has been left out, as `widths` would leave it out.
    lacks_channel: bool,
    /// Whether it decays within the bath through an operator above dimension four.
    has_effective_decay: bool,
}

/// The ϑ that have one momentum in the rest frame of their parent.
#[derive(Clone, Copy, Debug)]
pub struct DecayLine {
    /// Of ϑ, in GeV.
    pub mass: f64,
    pub momentum: f64,
    /// Among all ϑ from this parent.
    pub share: f64,
}

impl ParentWidths {
    pub(super) fn new(
        point: &RulePoint<'_>,
        parent: usize,
        reactions: &ParentReactions,
    ) -> Result<Self, Failure> {
        let mut widths = Self::default();
        for decay in &reactions.decays {
            widths.add(point, decay).map_err(|_| Failure::ParentUndefined { parent })?;
        }
        if widths.lacks_channel && widths.into_produced == 0.0 {
            return Err(Failure::ParentUndefined { parent });
        }
        widths.lines.iter_mut().for_each(|line| line.share /= widths.times_multiplicity);
        Ok(widths)
    }

    fn add(&mut self, point: &RulePoint<'_>, channel: &ParentDecay) -> Result<()> {
        let ParentDecay { decay, produced, is_within_bath } = channel;
        let mass = |particle: usize| point.mass(particle).map(|mass| mass.value);
        let threshold = decay.products.iter().map(|&one| mass(one)).sum::<Result<f64>>()?;
        if threshold >= mass(decay.parent)? {
            if *is_within_bath && !Amplitude::new(point, &decay.diagrams)?.is_zero() {
                self.least_closed = Some(threshold.min(self.least_closed.unwrap_or(threshold)));
            }
            return Ok(());
        }
        let width = match decay.width(point, |_| 0.0) {
            Ok(PartialWidth::Known(width)) => width,
            Err(error) if decay.products.len() == 2 => return Err(error),
            _ => {
                self.lacks_channel = true;
                0.0
            }
        };
        if *is_within_bath && width > 0.0 {
            let mut vertices = decay.diagrams.all.iter().flat_map(|diagram| {
                [&diagram.first].into_iter().chain(diagram.exchange.iter().map(|line| &line.second))
            });
            self.has_effective_decay |= vertices.any(|one| highest_dimension(point.rules, one) > 4);
        }
        match decay.products[..] {
            _ if width == 0.0 => return Ok(()),
            [a, b] if *is_within_bath => {
                self.within_bath.push((Some(BathPair::new(point, [a, b])?), width))
            }
            _ if *is_within_bath => self.within_bath.push((None, width)),
            _ => self.out_of_bath += width,
        }
        if *produced > 0 {
            let made = f64::from(*produced) * width;
            self.into_produced += width;
            self.times_multiplicity += made;
            let mass = mass(decay.products[0])?;
            for product in decay.momenta_of_first(point)? {
                let share = made * product.share;
                match self.lines.iter_mut().find(|line| line.momentum == product.momentum) {
                    Some(line) => line.share += share,
                    None => self.lines.push(DecayLine { mass, momentum: product.momentum, share }),
                }
            }
        }
        Ok(())
    }

    pub fn to_bath(&self) -> f64 {
        self.within_bath.iter().map(|(_, width)| width).sum()
    }

    /// Whether the bath makes notably more single parents by scattering than by inverse decays.
    pub fn is_made_by_scattering(&self) -> bool {
        let into_three = self.within_bath.iter().filter(|(pair, _)| pair.is_none());
        self.has_effective_decay
            || into_three.map(|(_, width)| width).sum::<f64>() > NOTABLE_THREE_BODY * self.to_bath()
    }

    /// The width into the bath, times what the statistics of the bath change in each inverse decay.
    pub fn with_statistics(&self, mass: f64, temperature: f64, bath: BathStatistics) -> f64 {
        let of_channel = |(products, width): &(Option<BathPair>, f64)| {
            let products = products.filter(|_| bath == BathStatistics::Quantum);
            width * products.map_or(1.0, |pair| pair.quantum_factor(mass, temperature, 0.0))
        };
        self.within_bath.iter().map(of_channel).sum()
    }
}
