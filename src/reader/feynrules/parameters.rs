//! `M$Parameters`, with the assumptions and replacements of a configuration.

use std::collections::{BTreeMap, BTreeSet};

use super::declarations::Declaration;
use crate::algebra::{Poly, Program};
use crate::error::{Result, Span};
use crate::model::{Parameter, check_parameter_name};
use crate::reader::wolfram::{Expr, parse};

#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    Real,
    /// The model has two real parameters for it, `y_re` and `y_im`.
    Complex,
}

#[derive(Default)]
pub struct Parameters {
    declarations: Vec<Declaration>,
    assumed_real: BTreeSet<String>,
    /// The rules of `replacements` that are applied.
    pub replacements: Vec<Expr>,
    /// The free parameters found so far.
    pub free: Vec<Parameter>,
    /// The undeclared parameters, each with the position of its first use.
    pub undeclared: BTreeMap<String, Span>,
    /// The vacuum expectation values that are free although they have a formula.
    pub freed_vevs: BTreeSet<String>,
    /// Every parameter whose value has been asked for.
    pub referenced: BTreeSet<String>,
}

/// `y[1, 2]` is the parameter `y12`, and `y[1, 12]` is `y_1_12`. `entry` counts from 0.
pub fn entry_name(name: &str, entry: &[u16]) -> String {
    let has_two_digits = entry.iter().any(|&index| index + 1 >= 10);
    let separator = if has_two_digits { "_" } else { "" };
    let mut name = name.to_owned();
    for index in entry {
        name += &format!("{separator}{}", index + 1);
    }
    name
}

impl Parameters {
    pub fn new(declarations: Vec<Declaration>) -> Self {
        Self { declarations, ..Self::default() }
    }

    pub fn declaration(&self, name: &str) -> Option<&Declaration> {
        self.declarations.iter().find(|declaration| declaration.key.name() == Some(name))
    }

    /// The matrices that are declared `Unitary`, and have neither `Value` nor `Definitions`.
    pub fn unitary_matrices_without_values(&self) -> Vec<Declaration> {
        let is_open = |matrix: &&Declaration| {
            matrix.is("Unitary") && matrix.get("Value").or(matrix.get("Definitions")).is_none()
        };
        self.declarations.iter().filter(is_open).cloned().collect()
    }

    /// Whether the `Value` of some parameter holds this name.
    pub fn is_in_a_value(&self, name: &str) -> bool {
        let mut values = self.declarations.iter().filter_map(|declared| declared.get("Value"));
        values.any(|value| value.symbols().contains(&name))
    }

    pub fn is_assumed_real(&self, name: &str) -> bool {
        self.assumed_real.contains(name)
    }

    /// Reads `assumptions`. Only whether a parameter is real matters; an inequality says so too.
    pub fn assume(&mut self, assumptions: &Span) -> Result<()> {
        let mut pending = wolfram_list(assumptions)?;
        while let Some(assumption) = pending.pop() {
            if let Some(parts) = assumption.arguments_of("And") {
                pending.extend_from_slice(parts);
                continue;
            }
            for quantity in real_quantities(&assumption)? {
                self.assume_real(quantity);
            }
        }
        Ok(())
    }

    /// Marks the parameters of a real quantity as real. As in Mathematica, that covers those which
    /// occur algebraically, and not the y of `Abs[y]` or `Re[y]`.
    fn assume_real(&mut self, quantity: &Expr) {
        match quantity.parts() {
            None => self.assumed_real.extend(quantity.name().map(str::to_owned)),
            Some(("List" | "Alternatives" | "Plus" | "Times" | "Power", parts)) => {
                for part in parts {
                    self.assume_real(part);
                }
            }
            Some((name, indices)) => {
                let from_zero =
                    |index: &Expr| u8::try_from(index.integer()? - 1).ok().map(u16::from);
                // Indices that are not numbers stand for every entry.
                let entry: Option<Vec<u16>> = indices.iter().map(from_zero).collect();
                self.assumed_real.insert(entry_name(name, &entry.unwrap_or_default()));
            }
        }
    }

    /// Reads `replacements`. Returns the left sides of the rules that only abbreviate a
    /// combination, which are not applied.
    pub fn replace(&mut self, replacements: &Span) -> Result<Vec<Span>> {
        let mut abbreviations = Vec::new();
        for item in wolfram_list(replacements)? {
            let Some(rule) = item.rule() else {
                return Err(item.span().error("expected a rule, such as y -> 2 g"));
            };
            match rule.left.parts() {
                Some(("Conjugate", [inner])) if inner == rule.right => self.assume_real(inner),
                Some((head, _)) if self.declaration(head).is_none() => {
                    abbreviations.push(rule.left.span().clone());
                }
                _ => self.replacements.push(item.clone()),
            }
        }
        Ok(abbreviations)
    }

    /// The left sides of the replacements that name no parameter of the Lagrangian.
    pub fn unused_replacements(&self) -> impl Iterator<Item = &Span> {
        let sides = self.replacements.iter().filter_map(Expr::rule).map(|rule| rule.left);
        sides
            .filter(|left| !left.symbols().iter().any(|name| self.referenced.contains(*name)))
            .map(Expr::span)
    }

    /// A free parameter, with `value` as its default.
    pub fn declare(
        &mut self,
        name: &str,
        domain: Domain,
        value: Option<&Poly>,
        span: &Span,
    ) -> Result<Poly> {
        let (real, imaginary) = value.map(Poly::parts).unzip();
        if domain == Domain::Complex {
            let real = self.declare_real(&format!("{name}_re"), real.as_ref(), span)?;
            let imaginary = self.declare_real(&format!("{name}_im"), imaginary.as_ref(), span)?;
            return Ok(&real + &(&Poly::i() * &imaginary));
        }
        if imaginary.is_some_and(|imaginary| !imaginary.is_zero()) {
            return Err(span
                .error(format!("{name} is real, but its value is not"))
                .help("declare it with ComplexParameter -> True"));
        }
        self.declare_real(name, real.as_ref(), span)
    }

    fn declare_real(&mut self, name: &str, value: Option<&Poly>, span: &Span) -> Result<Poly> {
        if self.free_parameter(name).is_none() {
            check_parameter_name(name).map_err(|error| error.at(span))?;
            let default = value.and_then(|value| self.at_defaults(value));
            self.free.push(Parameter::new(name, default));
        }
        Ok(Poly::parameter(name))
    }

    fn free_parameter(&self, name: &str) -> Option<&Parameter> {
        self.free.iter().find(|parameter| parameter.name == name)
    }

    /// The value at the defaults, if every parameter in it has one.
    pub fn at_defaults(&self, value: &Poly) -> Option<f64> {
        let names: Vec<String> = value.parameters().into_iter().collect();
        let defaults: Vec<f64> =
            names.iter().map(|name| self.free_parameter(name)?.default).collect::<Option<_>>()?;
        let mut program = Program::new(names);
        let result = program.compile(value);
        Some(program.run_wide(&defaults)[result.0].to_f64()).filter(|value| value.is_finite())
    }
}

/// The items of a comma-separated list in the Wolfram language, with or without braces.
fn wolfram_list(text: &Span) -> Result<Vec<Expr>> {
    let name = format!("{} (as a list)", text.location());
    let lists = parse(&Span::whole(name, format!("{{{}}}", text.text())))?;
    Ok(lists.iter().flat_map(Expr::items).flat_map(|item| item.items()).collect())
}

/// Whether a name is `Reals`, or a subset such as `PositiveIntegers`.
fn is_set_of_reals(name: &str) -> bool {
    ["Reals", "Rationals", "Integers", "Primes"].iter().any(|ending| name.ends_with(ending))
}

/// Whether it contains a sum, a product or a power, which can be real although its parts are not.
fn is_combination(quantity: &Expr) -> bool {
    quantity.symbols().iter().any(|name| matches!(*name, "Plus" | "Times" | "Power"))
}

/// The quantities that one assumption declares real.
fn real_quantities(assumption: &Expr) -> Result<&[Expr]> {
    match assumption.parts() {
        Some(("Element", [_, set])) if set.name() == Some("Complexes") => Ok(&[]),
        Some(("Element", [names, set]))
            if set.name().is_some_and(is_set_of_reals) && !is_combination(names) =>
        {
            Ok(std::slice::from_ref(names))
        }
        Some(("Equal", [left, right]))
            if let Some((head, arguments @ [inner])) = left.parts()
                && !is_combination(inner)
                && ((head == "Im" && right.integer() == Some(0))
                    || (head == "Conjugate" && inner == right)) =>
        {
            Ok(arguments)
        }
        Some(("Greater" | "GreaterEqual" | "Less" | "LessEqual", sides)) => Ok(sides),
        _ => Err(assumption
            .span()
            .error("this assumption is not supported")
            .help("write Element[y, Reals] or y > 0")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_with_two_digits_stay_apart() {
        assert_eq!(entry_name("y", &[0, 8]), "y19");
        assert_eq!(entry_name("y", &[0, 11]), "y_1_12");
        assert_eq!(entry_name("y", &[10, 1]), "y_11_2");
    }

    #[test]
    fn assumptions_say_which_parameters_are_real() {
        let text = "Element[{a, b}, Reals], c > 0 && Im[d] == 0, Abs[x] < 1, Element[y, Complexes]";
        let mut parameters = Parameters::default();
        parameters.assume(&Span::whole("test", text)).unwrap();
        assert!(["a", "b", "c", "d"].iter().all(|name| parameters.is_assumed_real(name)));
        assert!(!["x", "y"].iter().any(|name| parameters.is_assumed_real(name)));
        parameters.assume(&Span::whole("test", "Re[z] > 0, Element[m[1, 2], Reals]")).unwrap();
        assert!(parameters.is_assumed_real("m12"));
        assert!(!["z", "m"].iter().any(|name| parameters.is_assumed_real(name)));
        for text in ["x == 1", "Element[x, Algebraics]", "Element[x y, Reals]", "Im[x y] == 0"] {
            assert!(parameters.assume(&Span::whole("test", text)).is_err(), "{text}");
        }
    }

    #[test]
    fn replacements_are_sorted_by_what_they_do() {
        let mut parameters = Parameters::default();
        let text = Span::whole("test", "{a -> 2 b, Conjugate[c] -> c, g^2 -> x}");
        let abbreviations = parameters.replace(&text).unwrap();
        assert!(abbreviations.iter().map(Span::text).eq(["g^2"]));
        assert!(parameters.unused_replacements().map(Span::text).eq(["a"]));
        assert!(parameters.is_assumed_real("c"));
    }
}
