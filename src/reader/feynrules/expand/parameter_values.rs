//! The values of parameters.
//!
//! A parameter that the file defines by others is replaced by that formula. The rest are free,
//! with their values as defaults.

use itertools::Itertools;

use super::Expander;
use crate::algebra::{Poly, Tensor};
use crate::error::{Result, Span};
use crate::front_end::Control;
use crate::reader::feynrules::declarations::Declaration;
use crate::reader::feynrules::parameters::{Domain, entry_name};
use crate::reader::wolfram::Expr;

/// The most entries of an indexed parameter. Each is evaluated, and may become a free parameter.
const MAX_ENTRIES: usize = 10_000;
/// AutoTherm's models give the entries of `ymat` as those of `ymatext`.
const EXTERNAL_SUFFIX: &str = "ext";

/// The value that a file gives to a parameter.
struct GivenValue {
    value: Poly,
    /// Whether the value is fixed by the model, like a texture zero, and not a default that the
    /// user can change.
    is_structure: bool,
}

impl Expander<'_> {
    /// The value of a parameter `name`, or of one `entry` of it, whose indices count from 0.
    pub fn parameter(&mut self, name: &str, entry: &[u16], span: &Span) -> Result<Poly> {
        self.parameters.referenced.insert(name.to_owned());
        if let Some(value) = self.replacement(name, entry, span)? {
            return Ok(value);
        }
        let Some(declaration) = self.parameters.declaration(name).cloned() else {
            return self.mass_or_undeclared(name, entry, span);
        };
        let given = self.given_value(name, &declaration, entry, span)?;
        let value = given.as_ref().map(|given| &given.value);
        if let Some(value) = value
            && let Some(own_name) = self.name_in_symmetric_phase(name, entry, value, span)?
        {
            return self.parameters.declare(&own_name, Domain::Real, Some(value), span);
        }
        if let Some(GivenValue { value, is_structure }) = &given {
            let is_derived =
                !value.parameters().is_empty() && !self.declarations.is_gauge_coupling(name);
            if *is_structure || is_derived {
                return Ok(value.clone());
            }
        }
        if let &[row, column] = entry
            && declaration.flag("Hermitian")? == Some(true)
        {
            return self.hermitian_entry(name, &declaration, [row, column], value, span);
        }
        let domain = self.domain(name, &declaration, entry)?;
        self.parameters.declare(&entry_name(name, entry), domain, value, declaration.span())
    }

    /// A real parameter for a name that `M$Parameters` lacks. The `Mass` of a class may give it a
    /// default.
    fn mass_or_undeclared(&mut self, name: &str, entry: &[u16], span: &Span) -> Result<Poly> {
        if let &[generation] = entry
            && let Some(member) = self.declarations.mass_of_member(name, generation)
        {
            return self.formula(&member);
        }
        let value = self.declarations.value_of_mass(name);
        let value = value.map(|value| self.formula(&value)).transpose()?;
        self.parameters.declare(&entry_name(name, entry), Domain::Real, value.as_ref(), span)
    }

    /// A Hermitian matrix has y_ji = y_ij*, so its free entries are real on the diagonal, and
    /// complex above it. `value` is the default of this entry.
    fn hermitian_entry(
        &mut self,
        name: &str,
        declaration: &Declaration,
        [row, column]: [u16; 2],
        value: Option<&Poly>,
        span: &Span,
    ) -> Result<Poly> {
        let own_name = entry_name(name, &[row, column]);
        if row == column {
            return self.parameters.declare(&own_name, Domain::Real, value, declaration.span());
        }
        let mirror = self.given_value(name, declaration, &[column, row], span)?;
        let mirrored = mirror.as_ref().map(|mirror| mirror.value.conjugate());
        if value.is_some() && mirrored.is_some() && value != mirrored.as_ref() {
            let fault = format!("{name} is declared Hermitian, but its values are not");
            let help =
                format!("make {own_name} the conjugate of {}", entry_name(name, &[column, row]));
            return Err(declaration.span().error(fault).help(help));
        }
        let is_fixed =
            |mirror: GivenValue| mirror.is_structure || !mirror.value.parameters().is_empty();
        if row > column || mirror.is_some_and(is_fixed) {
            return Ok(self.parameter(name, &[column, row], span)?.conjugate());
        }
        let domain = self.domain(name, declaration, &[row, column])?;
        self.parameters.declare(&own_name, domain, value.or(mirrored.as_ref()), declaration.span())
    }

    /// The name of the free parameter that replaces a broken-phase formula, if this value is one.
    ///
    /// A file for the broken phase derives its couplings from measured masses, which do not exist
    /// in the symmetric phase. So three kinds of derived parameter become free: a vacuum
    /// expectation value (vev) that follows from masses; a parameter that follows from vevs and
    /// masses alone, such as a quartic coupling; and a matrix entry that follows from a vev and has
    /// a `ParameterName`, such as a Yukawa coupling.
    fn name_in_symmetric_phase(
        &mut self,
        name: &str,
        entry: &[u16],
        value: &Poly,
        span: &Span,
    ) -> Result<Option<String>> {
        let declarations = self.declarations;
        let inputs = value.parameters();
        if inputs.is_empty() || !value.is_real() {
            return Ok(None);
        }
        let is_mass = |input: &String| declarations.class_with_mass(input).is_some();
        if entry.is_empty() && inputs.iter().any(is_mass) && declarations.is_vev(name) {
            self.parameters.freed_vevs.insert(name.to_owned());
            return Ok(Some(name.to_owned()));
        }
        let vevs = &self.parameters.freed_vevs;
        if inputs.is_disjoint(vevs) {
            return Ok(None);
        }
        if entry.is_empty() {
            let is_from_masses = inputs.iter().any(is_mass) && inputs.difference(vevs).all(is_mass);
            return Ok(is_from_masses.then(|| name.to_owned()));
        }
        let declaration = self.parameters.declaration(name);
        let mut rules = declaration.map(|own| own.items("ParameterName")).unwrap_or_default();
        rules.retain(|item| item.rule().is_some());
        let named = self.evaluator.first_match(&rules, &as_written(name, entry, span)?)?;
        let Some(named) = named.as_ref().and_then(Expr::name) else { return Ok(None) };
        let is_taken = self.parameters.declaration(named).is_some();
        Ok(Some(if is_taken { entry_name(name, entry) } else { named.to_owned() }))
    }

    /// The value that the `replacements` of the `.cfg` substitute for a parameter, if any.
    fn replacement(&mut self, name: &str, entry: &[u16], span: &Span) -> Result<Option<Poly>> {
        let parameter = as_written(name, entry, span)?;
        let Some(formula) =
            self.evaluator.first_match(&self.parameters.replacements, &parameter)?
        else {
            return Ok(None);
        };
        if self.declarations.is_gauge_coupling(name) {
            return Err(formula
                .span()
                .error(format!("the gauge coupling {name} cannot be replaced"))
                .help_with(|front_end| {
                    format!("give its value with {}", front_end.spell(Control::Parameter(name)))
                }));
        }
        // Replace only once, so that y -> 2 y does not recurse.
        let rules = std::mem::take(&mut self.parameters.replacements);
        let value = self.formula(&formula);
        self.parameters.replacements = rules;
        value.map(Some)
    }

    /// Unless it says otherwise, a parameter with indices is complex, and one without is real.
    fn domain(&self, name: &str, declaration: &Declaration, entry: &[u16]) -> Result<Domain> {
        let is_complex = declaration.flag("ComplexParameter")?.unwrap_or(!entry.is_empty())
            && !self.declarations.is_gauge_coupling(name)
            && declaration.flag("Orthogonal")? != Some(true)
            && !self.parameters.is_assumed_real(name)
            && !self.parameters.is_assumed_real(&entry_name(name, entry));
        Ok(if is_complex { Domain::Complex } else { Domain::Real })
    }

    /// The value that the file gives: by `Definitions`, by `Value`, or by that of `ymatext`.
    fn given_value(
        &mut self,
        name: &str,
        declaration: &Declaration,
        entry: &[u16],
        span: &Span,
    ) -> Result<Option<GivenValue>> {
        let is_entry = !entry.is_empty();
        let external = self.parameters.declaration(&format!("{name}{EXTERNAL_SUFFIX}"));
        let external = external.filter(|_| is_entry).cloned();
        let stem = name.strip_suffix(EXTERNAL_SUFFIX);
        let is_one_of_a_pair = external.is_some()
            || stem.is_some_and(|stem| self.parameters.declaration(stem).is_some());
        let is_input = declaration.name("ParameterType") == Some("External");
        // One entry of a unitary matrix cannot change by itself.
        let is_fixed_matrix =
            declaration.is("Unitary") && declaration.name("ParameterType") == Some("Internal");
        let mut sources = vec![(declaration, "Definitions"), (declaration, "Value")];
        sources.extend(external.as_ref().map(|external| (external, "Value")));
        for (source, option) in sources {
            let Some(given) = source.get(option) else { continue };
            let name = source.key.name().expect("a parameter is found by its name");
            let parameter = as_written(name, entry, span)?;
            let Some(formula) = self.select_entry(given, &parameter)? else { continue };
            let formula = self.evaluator.evaluate(&formula)?;
            if formula != parameter {
                let value = self.formula(&formula)?;
                // The `Value` of an external entry is only its default, even if it is zero.
                let is_fixed_zero = value.is_zero() && !(is_input && option == "Value");
                let is_structure =
                    is_entry && (is_one_of_a_pair || is_fixed_matrix || is_fixed_zero);
                return Ok(Some(GivenValue { value, is_structure }));
            }
        }
        Ok(None)
    }

    /// The formula for one parameter or entry. `given` is a list of rules such as `y[1, 2] -> 0`, a
    /// value, or a table of values.
    fn select_entry(&mut self, given: &Expr, parameter: &Expr) -> Result<Option<Expr>> {
        let items = given.items();
        if items.first().is_none_or(|item| item.rule().is_some()) {
            return self.evaluator.first_match(&items, parameter);
        }
        let mut arguments = vec![given.clone()];
        arguments.extend_from_slice(parameter.arguments().unwrap_or_default());
        Expr::call("Part", arguments, given.span()).map(Some)
    }

    /// Every entry of an indexed parameter.
    pub fn parameter_tensor(
        &mut self,
        name: &str,
        ranges: &[u16],
        span: &Span,
    ) -> Result<Tensor<Poly>> {
        let size = ranges.iter().fold(1usize, |size, &range| size.saturating_mul(range.into()));
        if size > MAX_ENTRIES {
            return Err(span.error(format!("this parameter has more than {MAX_ENTRIES} entries")));
        }
        let mut entries = Vec::with_capacity(size);
        for entry in ranges.iter().map(|&range| 0..range).multi_cartesian_product() {
            let value = self.parameter(name, &entry, span)?;
            entries.push((entry, value));
        }
        Ok(Tensor::new(entries))
    }
}

/// `y`, or `y[1, 2]` for the entry (0, 1).
fn as_written(name: &str, entry: &[u16], span: &Span) -> Result<Expr> {
    let indices = entry.iter().map(|&index| Expr::number(i64::from(index) + 1, span));
    Expr::indexed(name, indices.collect(), span)
}
