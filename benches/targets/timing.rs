//! Medians of time and memory, on a machine whose speed drifts.

#[derive(Clone, Copy)]
pub struct Cost {
    /// The wall time.
    pub seconds: f64,
    /// The largest memory of any one process; 0 where it is not measured.
    pub megabytes: f64,
}

/// The costs of two things that were measured in turn.
#[derive(Clone, Copy)]
pub struct Pair {
    pub first: Cost,
    pub second: Cost,
}

impl Pair {
    /// How many times longer the first took.
    pub fn ratio(&self) -> f64 {
        self.first.seconds / self.second.seconds
    }
}

/// The run with the median time.
pub fn median(repeats: usize, mut measure: impl FnMut() -> Cost) -> Cost {
    let mut costs: Vec<Cost> = (0..repeats).map(|_| measure()).collect();
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    costs[repeats / 2]
}

/// The pair with the median ratio. The speed drifts less within a pair than between pairs.
pub fn side_by_side(repeats: usize, first: impl Fn() -> Cost, second: impl Fn() -> Cost) -> Pair {
    let mut pairs: Vec<Pair> =
        (0..repeats).map(|_| Pair { first: first(), second: second() }).collect();
    pairs.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    pairs[repeats / 2]
}
