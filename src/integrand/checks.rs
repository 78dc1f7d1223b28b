//! Refuses matrix elements that have no finite rate.

use super::Exchange;
use crate::algebra::Squared;
use crate::error::{Error, Result};
use crate::model::{HIGHEST_DIMENSION, MatrixElements, ProcessClass, Statistics};

/// The properties that all process classes of a model share.
#[derive(Clone, Copy)]
pub struct Signature {
    /// The degree of |M|² in s, t and u.
    pub degree: i32,
    /// The statistics of ϑ.
    pub produced: Statistics,
}

/// The degree and the statistics of ϑ, on which all classes must agree.
pub fn signature(elements: &MatrixElements) -> Result<Signature> {
    if let Some(produced) = elements.decoupled.filter(|_| elements.classes.is_empty()) {
        return Ok(Signature { degree: 0, produced });
    }
    let mut classes = elements.classes.iter();
    let found =
        classes.find_map(|(class, function)| Some((*class, function.degrees().pop_first()?)));
    let Some((first, degree)) = found else {
        return Err(Error::input("there is no production channel: every matrix element is zero")
            .help("give at least one that is not"));
    };
    for (class, function) in &elements.classes {
        let place = &elements.places[class];
        if let Some(other) = function.degrees().into_iter().find(|other| *other != degree) {
            return Err(place
                .error(format!("operators of mixed dimension: |M|² has terms of degree {degree} and {other} in s, t and u"))
                .help("their rates scale differently with T; put each dimension in a model of its own"));
        }
        if !(0..=HIGHEST_DIMENSION as i32 - 4).contains(&degree) {
            return Err(place
                .error(format!(
                    "|M|² has degree {degree} in s, t and u, so the operator has dimension {}",
                    degree + 4
                ))
                .help(format!("dimensions from 4 to {HIGHEST_DIMENSION} are supported")));
        }
        if class.produced() != first.produced() {
            return Err(place
                .error(format!("`{class}` produces a {}, but `{first}` a {}", class.produced(), first.produced()))
                .help("every process holds an even number of fermions, the produced particle included"));
        }
    }
    Ok(Signature { degree, produced: first.produced() })
}

/// Refuses a pole in t that no Hard Thermal Loop screens.
pub fn check_poles(
    function: &Squared,
    class: ProcessClass,
    Signature { degree, produced }: Signature,
) -> Result<()> {
    if function.terms().any(|(powers, _)| powers.t < -1) {
        return Err(Error::input("this matrix element has a 1/t² pole, or one in u").help(
            "that is elastic scattering through a gauge boson, which this method does not resum",
        ));
    }
    if function.terms().any(|(powers, _)| powers.s < -2 && powers.u == 0) {
        return Err(Error::input("this matrix element has a pole in s beyond 1/s²")
            .help("no tree diagram gives one"));
    }
    let screened_class =
        Exchange::at_degree(degree).map(|exchange| exchange.class(produced, class.c));
    if !function.t_residue().is_zero() && screened_class != Some(class) {
        return Err(Error::input(format!(
            "this matrix element has a pole in t or u that exchanges a {} at dimension {}, so its rate diverges",
            class.exchanged(),
            degree + 4
        ))
        .help("only fermions at dimension 4 and gauge bosons at dimension 5 are screened; check that t is \
               (p_a − p_c)², and that a result file's keys are (σ₁,σ₂,τ₁)"));
    }
    Ok(())
}
