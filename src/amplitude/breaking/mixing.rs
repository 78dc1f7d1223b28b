//! Each mode in terms of the mass eigenstates, with the mixing of the feeble fields at first order.
//!
//! A field b of the bath, of mass m, holds α times a feeble field of mass M. With their kinetic mixing κ and
//! their mass mixing δ, the quadratic terms are diagonal at first order if, for bosons,
//!
//! α = (M²κ − δ)/(m² − M²).
//!
//! For fermions, let a tilde stand for the field that the mass joins each to. Then
//!
//! α = [m* δ(b̃, ϑ) + M δ(b, ϑ̃)* − m* M κ(b̃, ϑ̃)* − |M|² κ(b, ϑ)]/(|M|² − |m|²).
//!
//! A term c Z_μ∂^μϑ is removed by Z_μ → Z_μ − c ∂_μϑ/m².

use std::collections::BTreeMap;

use itertools::iproduct;

use super::direction::{Direction, Mode};
use super::expansion::Expansion;
use super::forms::Form;
use super::spectrum::Spectrum;
use crate::algebra::{Poly, invert};
use crate::error::{Error, Result};
use crate::model::Spin;

/// One term of a mode.
#[derive(Clone)]
pub struct Image {
    pub particle: usize,
    pub coefficient: Poly,
    /// The power of the feeble coupling.
    pub order: u8,
    /// Whether the mode is a vector, and holds the gradient of this scalar.
    pub is_gradient: bool,
}

pub type Images = BTreeMap<Mode, Vec<Image>>;

impl Expansion<'_> {
    pub fn images(&self, spectrum: &Spectrum) -> Result<Images> {
        let mut images = Images::new();
        let mut add = |particle: usize, field: &Direction, order: u8, is_gradient: bool| {
            for (&mode, coefficient) in &field.coefficients {
                let image =
                    Image { particle, coefficient: coefficient.clone(), order, is_gradient };
                if mode.leg.spin == Spin::Undotted {
                    let particle = spectrum.particles[particle].antiparticle;
                    let dotted = Image { particle, coefficient: coefficient.conjugate(), ..image };
                    images.entry(self.modes.conjugate(mode)).or_default().push(dotted);
                }
                images.entry(mode).or_default().push(image);
            }
        };
        spectrum.with_fields().for_each(|(particle, field)| add(particle, field, 0, false));
        let is_feeble =
            |(_, field): &(usize, &Direction)| self.modes.is_feeble(field.origin.mode.leg);
        let (feeble, bath): (Vec<_>, Vec<_>) = spectrum.with_fields().partition(is_feeble);
        for (&(own, own_field), &(other, field)) in iproduct!(&feeble, &bath) {
            let spins = [field, own_field].map(|one| one.origin.mode.leg.spin);
            let pair = Pair { expansion: self, spectrum, bath: other, feeble: own };
            let angle = self.probe.simplified(pair.angle(spins)?);
            if !angle.is_zero() {
                add(own, &field.scaled(&angle), 1, spins == [Spin::Vector, Spin::Scalar]);
            }
        }
        Ok(images)
    }
}

/// Two particles that may mix.
struct Pair<'p, 'e> {
    expansion: &'p Expansion<'e>,
    spectrum: &'p Spectrum,
    bath: usize,
    feeble: usize,
}

impl Pair<'_, '_> {
    /// The element of a form between the fields of two particles; zero if one of them has none.
    fn element(&self, form: &Form, particles: [usize; 2], is_hermitian: bool) -> Poly {
        match particles.map(|one| self.spectrum.fields[one].as_ref()) {
            [Some(a), Some(b)] if is_hermitian => self.expansion.hermitian(form, a, b),
            [Some(a), Some(b)] => self.expansion.bilinear(form, a, b),
            _ => Poly::ZERO,
        }
    }

    fn refusal(&self, cause: &str, remedy: &str) -> Error {
        let [bath, feeble] = [self.bath, self.feeble].map(|one| &self.spectrum.particles[one].name);
        let own = self.spectrum.origins[self.feeble][0].mode.leg.particle;
        let place = &self.expansion.modes.model.field(own).span;
        place.error(format!("in the broken phase {feeble} mixes with {bath}, {cause}")).help(remedy)
    }

    /// α. The spins are those of the bath's field and of the feeble one.
    fn angle(&self, spins: [Spin; 2]) -> Result<Poly> {
        let forms = &self.expansion.forms;
        let &Self { bath, feeble, .. } = self;
        let [own, other] = [feeble, bath].map(|one| &self.spectrum.particles[one]);
        let gap = self.expansion.probe.simplified(&other.mass_squared - &own.mass_squared);
        let kinetic = self.element(&forms.kinetic, [bath, feeble], true);
        let (numerator, denominator) = match spins {
            [Spin::Vector, Spin::Scalar] => {
                (-self.element(&forms.gradient, [bath, feeble], true), other.mass_squared.clone())
            }
            [Spin::Scalar, Spin::Vector]
                if !self.element(&forms.gradient, [feeble, bath], true).is_zero() =>
            {
                return Err(self.refusal(
                    "which is the Goldstone boson of its own group",
                    "leave out that scalar, and give the vector a `mass`",
                ));
            }
            [Spin::Undotted, Spin::Undotted] => {
                let [m, big] = [other.mass_formula().conjugate(), own.mass_formula().clone()];
                let [b, theta] = [other.antiparticle, own.antiparticle];
                if gap.is_zero() && !self.element(&forms.mass, [bath, feeble], false).is_zero() {
                    return Err(self.refusal(
                        "and the two become one Dirac fermion, which is not supported",
                        "choose the symmetric phase, or give the produced fermion a `mass`",
                    ));
                }
                let terms = [
                    -(&m * &self.element(&forms.mass, [b, feeble], false)),
                    -(&big * &self.element(&forms.mass, [bath, theta], false).conjugate()),
                    &(&m * &big) * &self.element(&forms.kinetic, [b, theta], true).conjugate(),
                    &own.mass_squared * &kinetic,
                ];
                (terms.into_iter().sum(), gap)
            }
            [first, second] if first == second => (
                &(&own.mass_squared * &kinetic) - &self.element(&forms.mass, [bath, feeble], true),
                gap,
            ),
            _ => return Ok(Poly::ZERO),
        };
        match invert(&denominator) {
            _ if self.expansion.probe.is_zero(&numerator) => Ok(Poly::ZERO),
            Some(inverse) => Ok(&numerator * &inverse),
            None => Err(self.refusal(
                "which has the same mass, so the mixing is not small",
                "give the produced field a `mass` of its own",
            )),
        }
    }
}
