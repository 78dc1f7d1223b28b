//! Parts the kinetic terms, which are checked, from the interactions, which are kept.

use super::{Assembly, Sourced, key};
use crate::algebra::Poly;
use crate::error::{Error, Result};
use crate::model::minimal::Gravity;
use crate::model::supersymmetry::Superfields;
use crate::model::{FieldKind, FieldTheory, Identity, Operator, Spin, minimal};
use crate::reader::feynrules::declarations::Role;
use crate::reader::feynrules::product::Measure;
use std::collections::BTreeMap;

/// Terms grouped by the product that they come from, in the order of their first appearance.
fn operators(sourced: impl IntoIterator<Item = Sourced>) -> Vec<Operator> {
    let (mut operators, mut known) = (Vec::<Operator>::new(), BTreeMap::new());
    for Sourced { term, origin, .. } in sourced {
        let position = *known.entry(key(&origin)).or_insert(operators.len());
        if position == operators.len() {
            operators.push(Operator { span: origin, terms: Vec::new(), written: true });
        }
        operators[position].terms.push(term);
    }
    operators
}

impl Assembly<'_> {
    pub(super) fn check_superkinetic(&self) -> Result<()> {
        for (position, class) in self.declarations.classes.iter().enumerate() {
            let measures = match class.role {
                Role::Chiral(..) => &[Measure::Full][..],
                Role::Vector(_) => &[Measure::Chiral, Measure::Antichiral],
                _ => &[],
            };
            if measures
                .iter()
                .any(|&measure| self.superkinetic.get(&(position, measure)) != Some(&Poly::one()))
            {
                return Err(class.span().error(format!("the kinetic term of {} is missing or not canonical", class.name)).help(
                    "add Theta2Thetabar2Component[CSFKineticTerms[]], and both Theta2Component and \
                     Thetabar2Component of VSFKineticTerms[], once each",
                ));
            }
        }
        Ok(())
    }

    /// The coupling of a graviton that the Lagrangian leaves out. It must be a free parameter.
    fn kappa(&mut self) -> Result<Poly> {
        let named = self.choices.config.get("noneq");
        let name = named.as_ref().map_or(minimal::KAPPA, |name| name.text());
        self.expander.parameter(name, &[], &self.choices.lagrangian)?;
        let free = self.expander.parameters.free.iter().map(|parameter| &parameter.name);
        if free.clone().all(|known| known != name) {
            return Err(Error::unknown("parameter", name, free).at(&self.choices.lagrangian));
        }
        Ok(Poly::parameter(name))
    }

    pub(super) fn add_operators(
        &mut self,
        model: &mut FieldTheory,
        superfields: &Superfields,
        mut sourced: Vec<Sourced>,
    ) -> Result<()> {
        for Sourced { term, feeble_charges, .. } in &mut sourced {
            let feeble =
                term.fields.iter().filter(|factor| model.fields[factor.field].feeble).count();
            let gravitons = term.fields.iter().filter(|factor| factor.spin == Spin::Tensor).count();
            term.order = (*feeble_charges + u8::from(feeble > usize::from(*feeble_charges)))
                .max(gravitons as u8);
        }
        let is_gauge_boson = |field: usize| model.groups.iter().any(|group| group.boson == field);
        let is_kinetic = |Sourced { term, measure, .. }: &Sourced| {
            let feeble =
                term.fields.iter().filter(|factor| model.fields[factor.field].feeble).count();
            let gauged =
                feeble == 0 && term.fields.iter().any(|factor| is_gauge_boson(factor.field));
            measure.is_none() && term.dimension() == 4 && (gauged || term.fields.len() == 2)
        };
        let (kinetic, rest): (Vec<Sourced>, Vec<Sourced>) =
            sourced.into_iter().partition(is_kinetic);
        let (plain, superspace): (Vec<Sourced>, Vec<Sourced>) =
            rest.into_iter().partition(|item| item.measure.is_none());
        let (chiral, antichiral): (Vec<Sourced>, Vec<Sourced>) =
            superspace.into_iter().partition(|item| item.measure == Some(Measure::Chiral));
        let (kinetic, plain, superpotential) =
            (operators(kinetic), operators(plain), operators(chiral));
        superpotential.iter().try_for_each(|operator| superfields.check_holomorphic(operator))?;

        let couples = |field: usize, operators: &[Operator]| {
            operators
                .iter()
                .flat_map(|o| &o.terms)
                .flat_map(|t| &t.fields)
                .any(|f| f.field == field)
        };
        let graviton = model
            .fields
            .iter()
            .position(|field| field.kind == FieldKind::Graviton)
            .filter(|&field| !couples(field, &plain));
        let gravity = match graviton {
            Some(graviton) => Some(Gravity { graviton, kappa: self.kappa()? }),
            None => None,
        };
        // The produced particle need not have a kinetic term, and superfields bring their own.
        let expected = (0..model.fields.len()).filter(|&field| {
            superfields.partner(model, field).is_none()
                && (!model.fields[field].feeble || couples(field, &kinetic))
        });
        let canonical = expected.map(|field| minimal::kinetic(model, field)).collect();
        let conjugates = operators(antichiral).into_iter().map(|operator| Operator {
            terms: operator.terms.iter().map(|term| term.conjugated(model)).collect(),
            ..operator
        });
        let identities = vec![
            Identity {
                sides: [kinetic, canonical],
                fault: "the kinetic and gauge terms of {} are missing or not canonical",
                help: "write DC[Phibar, mu] DC[Phi, mu], I psibar.Ga[mu].DC[psi, mu] (each with 1/2 for a self-conjugate \
                       field) and -1/4 FS[A, mu, nu]^2, with the charges that the classes declare, and no kinetic mixing",
            },
            Identity {
                sides: [superpotential.clone(), conjugates.collect()],
                fault: "the Lagrangian is not Hermitian: the superpotential of {} lacks its conjugate",
                help: "add Thetabar2Component[HC[W]] to Theta2Component[W]",
            },
        ];
        let mut all = minimal::operators(model, gravity.as_ref());
        all.extend(superfields.superpotential_terms(model, &superpotential));
        all.extend(superfields.gauge_terms(model));
        all.extend(plain);
        (model.operators, model.identities) = (all, identities);
        Ok(())
    }
}
