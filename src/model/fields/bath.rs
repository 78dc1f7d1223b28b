//! Which particles are in the thermal bath, and which one it produces.

use crate::error::{Result, Span};
use crate::model::terms::supersymmetry::Superfields;
use crate::model::{FieldTheory, Particle, Representation, Spin};

impl FieldTheory {
    pub fn in_bath(&self, particle: Particle) -> bool {
        self.field(particle).in_bath[usize::from(particle.generation)]
    }

    /// g_* in ρ = (π²/30) g_* T⁴: the bath's states, with 7/8 for each fermionic one.
    pub fn degrees_of_freedom(&self) -> f64 {
        let bath = self.particles().filter(|&particle| self.in_bath(particle));
        let weight = |particle| self.field(particle).kind.statistics().energy_weight();
        bath.map(|particle| self.states(particle) * weight(particle)).sum()
    }

    /// The helicities and gauge components of a particle and its antiparticle.
    pub fn states(&self, particle: Particle) -> f64 {
        let field = self.field(particle);
        let spins = field.kind.spins();
        let is_proca = spins == [Spin::Vector] && self.has_mass_term(particle.field);
        let helicities =
            spins.iter().map(|spin| spin.states()).sum::<usize>() + usize::from(is_proca);
        let conjugates = if field.kind.is_self_conjugate() { 1.0 } else { 2.0 };
        helicities as f64 * conjugates * self.components(field) as f64
    }

    /// Names ϑ. Its whole field, and its superpartner, leave the bath.
    pub fn set_produced(&mut self, name: &Span, superfields: &Superfields) -> Result<()> {
        let text = name.text();
        let [particle] = self.find(name)?[..] else {
            return Err(name
                .error(format!("`{text}` has several generations"))
                .help(format!("the rate is that of one particle: pick it, as in \"{text}[1]\"")));
        };
        for (group, representation) in self.groups.iter().zip(&self.field(particle).representations)
        {
            if *representation != Representation::Singlet {
                return Err(name
                    .error(format!(
                        "`{text}` is charged under `{}`, so it scatters through a 1/t² pole and \
                         is not feebly coupled",
                        group.name
                    ))
                    .help("the produced particle must be a singlet of every non-abelian group; a TOML model can give it a U(1) charge"));
            }
        }
        let superpartner = superfields.partner(self, particle.field);
        for field in [particle.field].into_iter().chain(superpartner) {
            self.fields[field].feeble = true;
            self.fields[field].in_bath.fill(false);
        }
        self.produced = Some((particle, name.clone()));
        Ok(())
    }

    /// Makes these particles the whole bath.
    pub fn restrict_bath(&mut self, names: &[Span]) -> Result<()> {
        for field in &mut self.fields {
            field.in_bath.fill(false);
        }
        for name in names {
            for particle in self.find(name)? {
                if self.field(particle).feeble {
                    let message =
                        format!("`{}` is feebly coupled and cannot be in the bath", name.text());
                    return Err(name.error(message).help("take it off this list"));
                }
                self.fields[particle.field].in_bath[usize::from(particle.generation)] = true;
            }
        }
        Ok(())
    }

    pub fn exclude_from_bath(&mut self, names: &[Span]) -> Result<()> {
        for name in names {
            for particle in self.find(name)? {
                self.fields[particle.field].in_bath[usize::from(particle.generation)] = false;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{NEUTRINO, electroweak, span};

    #[test]
    fn g_star_counts_the_states_in_the_bath() {
        let mut model = electroweak();
        let bosons = 2.0 + 6.0 + 4.0;
        assert_eq!(model.degrees_of_freedom(), bosons + 7.0 / 8.0 * (12.0 + 4.0));
        model.exclude_from_bath(&[span("L[2]")]).unwrap();
        assert_eq!(model.degrees_of_freedom(), bosons + 7.0 / 8.0 * (8.0 + 4.0));
        model.restrict_bath(&[span("W"), span("Lbar[1]")]).unwrap();
        assert_eq!(model.degrees_of_freedom(), 6.0 + 7.0 / 8.0 * 4.0);
    }

    #[test]
    fn every_generation_of_the_produced_field_leaves_the_bath() {
        let mut model = electroweak();
        model.set_produced(&span("N[2]"), &Superfields::default()).unwrap();
        assert!(model.fields[NEUTRINO].feeble);
        assert_eq!(model.fields[NEUTRINO].in_bath, [false, false]);
        assert!(model.restrict_bath(&[span("N[1]")]).is_err());
    }

    #[test]
    fn the_produced_particle_is_one_singlet() {
        for (name, cause) in [("N", "several generations"), ("H", "charged under `hypercharge`")] {
            let error = electroweak().set_produced(&span(name), &Superfields::default());
            assert!(error.unwrap_err().to_string().contains(cause));
        }
    }
}
