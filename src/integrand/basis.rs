//! Which phase-space integrals a rate needs (Sec. 3.2). They depend on no coupling.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use crate::model::{Partner, ProcessClass, Statistics};

/// One value for a boson and one for a fermion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ByStatistics<T> {
    pub boson: T,
    pub fermion: T,
}

// Vector code is compiled for the CPU only as far as it is inlined.
impl<T> ByStatistics<T> {
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(Statistics) -> T) -> Self {
        Self { boson: value(Statistics::Boson), fermion: value(Statistics::Fermion) }
    }

    #[inline(always)]
    pub fn both(value: T) -> Self
    where
        T: Clone,
    {
        Self { boson: value.clone(), fermion: value }
    }

    #[inline(always)]
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> ByStatistics<U> {
        ByStatistics { boson: change(self.boson), fermion: change(self.fermion) }
    }
}

impl<T> Index<Statistics> for ByStatistics<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, statistics: Statistics) -> &T {
        match statistics {
            Statistics::Boson => &self.boson,
            Statistics::Fermion => &self.fermion,
        }
    }
}

impl<T> IndexMut<Statistics> for ByStatistics<T> {
    #[inline(always)]
    fn index_mut(&mut self, statistics: Statistics) -> &mut T {
        match statistics {
            Statistics::Boson => &mut self.boson,
            Statistics::Fermion => &mut self.fermion,
        }
    }
}

/// What is exchanged in a 1/t pole that Hard Thermal Loops screen (Sec. 3.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exchange {
    /// At dimension 4, where the pole is a₁ s/t.
    Fermion,
    /// At dimension 5, where the pole is a₁ (s² + u²)/t.
    GaugeBoson,
}

impl Exchange {
    /// What can be exchanged if |M|² has this degree in s, t and u. Above 1, nothing can.
    pub fn at_degree(degree: i32) -> Option<Self> {
        match degree {
            0 => Some(Self::Fermion),
            1 => Some(Self::GaugeBoson),
            _ => None,
        }
    }

    /// n = d − 4.
    pub fn degree(self) -> i32 {
        match self {
            Self::Fermion => 0,
            Self::GaugeBoson => 1,
        }
    }

    pub fn statistics(self) -> Statistics {
        match self {
            Self::Fermion => Statistics::Fermion,
            Self::GaugeBoson => Statistics::Boson,
        }
    }

    /// The class that can have the pole: a turns into c, and b into ϑ, by this exchange.
    pub fn class(self, produced: Statistics, c: Statistics) -> ProcessClass {
        let exchanged = self.statistics();
        let a = c.with(exchanged);
        let b = produced.with(exchanged);
        ProcessClass { a, b, c, partner: Partner::Thermal }
    }
}

/// The term s^(n−power) t^power of one class, where n = d − 4.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FiniteTerm {
    pub class: ProcessClass,
    pub power: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Basis {
    /// n = d − 4, the degree of |M|² in s, t and u.
    pub degree: i32,
    /// The statistics of ϑ.
    pub produced: Statistics,
    pub finite: Vec<FiniteTerm>,
    /// Set if there are terms a₁ (s − u)ⁿ⁺¹/(2t), the part of a pole that screening acts on.
    pub exchange: Option<Exchange>,
}

impl Basis {
    /// Whether |M|² vanishes with s and t, as at d ≥ 5. That suppresses the corners of the phase
    /// space, in which Bose factors diverge.
    pub fn vanishes_at_corners(&self) -> bool {
        self.degree > 0
    }
}
