//! Finds a root of a function of one variable, between two points where its signs differ.

/// An argument and the function's value there.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub x: f64,
    pub value: f64,
}

impl Trial {
    pub fn brackets_with(self, other: Self) -> bool {
        (self.value < 0.0) != (other.value < 0.0)
    }
}

/// The method converges faster than linearly, so more steps mean a jump in the function.
const MAX_STEPS: usize = 80;

/// False position with the weights of Anderson and Björck (BIT 13, 253), until the value is within
/// `tolerance` of zero. Returns the best point, or `None` if `function` fails on the way.
pub fn find_root(
    mut function: impl FnMut(f64) -> Option<f64>,
    [mut far, mut near]: [Trial; 2],
    tolerance: f64,
) -> Option<Trial> {
    let mut best = if far.value.abs() < near.value.abs() { far } else { near };
    for step in 0..MAX_STEPS {
        if best.value.abs() <= tolerance
            || (far.x - near.x).abs() <= 4.0 * f64::EPSILON * near.x.abs()
        {
            break;
        }
        // Every fourth step halves the interval, in case the function is far from straight.
        let fraction = if step % 4 == 3 { 0.5 } else { near.value / (near.value - far.value) };
        let x = near.x + fraction * (far.x - near.x);
        let next = Trial { x, value: function(x)? };
        if next.brackets_with(near) {
            far = near;
        } else {
            let weight = 1.0 - next.value / near.value;
            far.value *= if weight > 0.0 { weight } else { 0.5 };
        }
        near = next;
        if next.value.abs() < best.value.abs() {
            best = next;
        }
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn root(function: fn(f64) -> f64, ends: [f64; 2]) -> Trial {
        find_root(|x| Some(function(x)), ends.map(|x| Trial { x, value: function(x) }), 1e-12)
            .unwrap()
    }

    #[test]
    fn a_steep_function_has_its_root_found_and_a_jump_shows() {
        assert!((root(|x| x.exp() - 2.0, [-30.0, 30.0]).x - 2f64.ln()).abs() < 1e-12);
        assert_eq!(root(|x| (x - 0.3).signum(), [0.0, 1.0]).value.abs(), 1.0);
    }
}
