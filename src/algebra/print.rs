//! Polynomials and matrix elements as plain text, as Wolfram Language input or as LaTeX.

use itertools::Itertools;

use super::abbreviations::{Abbreviations, WHERE};
use super::shapes::{Shape, ShapeTerm, decompose};
use super::{Function, Monomial, Poly, Powers, Rational, Squared, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Plain infix, as in `sqrt(2)*y_re^2/pi`, which this program reads back.
    Text,
    /// Wolfram Language input, as in `Sqrt[2]*y$re^2/Pi`. See [`Style::name`] for the symbols.
    Mathematica,
    Latex,
}

/// A signed quotient of two products.
#[derive(Default)]
struct Quotient {
    negative: bool,
    above: Vec<String>,
    below: Vec<String>,
}

impl Style {
    /// A polynomial with its common factor pulled out.
    pub fn poly(self, poly: &Poly) -> String {
        if let Some(mut names) = Abbreviations::needed_by(std::iter::once(poly)) {
            return self.with_definitions(self.poly(&names.shorten(poly)), &names);
        }
        if poly.is_zero() { "0".into() } else { self.sum([self.factored(poly)]) }
    }

    /// `poly` times a factor that is already in this style.
    pub fn product(self, poly: &Poly, factor: String) -> String {
        let mut product = match Abbreviations::needed_by(std::iter::once(poly)) {
            Some(_) => Quotient { above: vec![self.poly(poly)], ..Quotient::default() },
            None => self.factored(poly),
        };
        match self {
            Self::Text | Self::Mathematica => format!("{}*{factor}", self.sum([product])),
            Self::Latex => {
                product.above.push(factor);
                self.sum([product])
            }
        }
    }

    /// A matrix element, grouped by its shapes in s, t and u.
    pub fn squared(self, function: &Squared) -> String {
        if let Some(mut names) = Abbreviations::needed_by(function.terms().map(|(_, poly)| poly)) {
            let mut short = Squared::default();
            for (powers, coefficient) in function.terms() {
                short.add(powers, &names.shorten(coefficient));
            }
            return self.with_definitions(self.squared(&short), &names);
        }
        let terms = decompose(function);
        let whole = match &terms[..] {
            [] => return "0".into(),
            [only] => self.shaped(&only.coefficient, &only.shape),
            _ => self.bracketed(&terms),
        };
        self.sum([whole])
    }

    /// `a b -> c d`. For Mathematica it is the same plain text, to stand in a string.
    pub fn process(self, [a, b, c, d]: [String; 4]) -> String {
        match self {
            Self::Text | Self::Mathematica => format!("{a} {b} -> {c} {d}"),
            Self::Latex => format!("{a}\\,{b} \\to {c}\\,{d}"),
        }
    }

    /// A formula with the meaning of its abbreviations, as one factor.
    fn with_definitions(self, formula: String, names: &Abbreviations) -> String {
        let equation = |(name, value): &(String, Poly)| {
            format!("{} = {}", self.name(name), self.expanded(value))
        };
        let mut equations = names.definitions.iter().map(equation);
        match self {
            Self::Text => self.enclose(format!("{formula}{WHERE}{}", equations.join("; "))),
            Self::Latex => {
                self.enclose(format!("{formula} \\text{{{WHERE}}} {}", equations.join(",\\; ")))
            }
            Self::Mathematica => {
                let locals = names.definitions.iter().map(|(name, _)| self.name(name)).join(", ");
                format!("Module[{{{locals}}}, {}; {formula}]", equations.join("; "))
            }
        }
    }

    /// Several shapes in a bracket, after what their coefficients share: a single term, and a sum
    /// too if they are proportional.
    fn bracketed(self, terms: &[ShapeTerm]) -> Quotient {
        let first = terms[0].coefficient.primitive();
        let proportional = terms.iter().all(|term| term.coefficient.primitive() == first);
        let inside = |term: &ShapeTerm, scale: &Poly| {
            let own =
                if proportional { term.coefficient.content() } else { term.coefficient.clone() };
            &own * &scale.reciprocal().expect("a content is one nonzero term")
        };
        let mut scale = Poly::content_of(terms.iter().flat_map(|term| term.coefficient.terms()));
        // The bracket opens with a plus.
        let (_, leading) = inside(&terms[0], &scale).terms()[0].clone();
        if leading.is_negative() {
            scale = -scale;
        }
        let bracket = terms.iter().map(|term| self.shaped(&inside(term, &scale), &term.shape));
        let bracket = self.enclose(self.sum(bracket));
        let mut whole = self.factored(&if proportional { &scale * &first } else { scale });
        whole.above.push(bracket);
        whole
    }

    fn shaped(self, coefficient: &Poly, shape: &Shape) -> Quotient {
        let mut fraction = self.factored(coefficient);
        self.append_shape(&mut fraction, shape);
        fraction
    }

    fn factored(self, poly: &Poly) -> Quotient {
        let content = poly.content();
        let (monomial, coefficient) = &content.terms()[0];
        let mut fraction = self.term(monomial, coefficient);
        if poly.terms().len() > 1 {
            fraction.above.push(self.enclose(self.expanded(&poly.primitive())));
        } else if !poly.is_real() {
            // A content is real, so the i is left over.
            fraction.above.push(self.expanded(&poly.primitive()));
        }
        fraction
    }

    fn expanded(self, poly: &Poly) -> String {
        let terms = poly.terms().iter();
        self.sum(terms.map(|(monomial, coefficient)| self.term(monomial, coefficient)))
    }

    fn term(self, monomial: &Monomial, coefficient: &Rational) -> Quotient {
        let mut fraction = Quotient { negative: coefficient.is_negative(), ..Quotient::default() };
        let unless_one = |digits: String| (digits != "1").then_some(digits);
        fraction.above.extend(unless_one(coefficient.numerator().abs().to_string()));
        fraction.below.extend(unless_one(coefficient.denominator().to_string()));
        if monomial.radicand != 1 {
            fraction.above.push(self.call(Function::Sqrt, monomial.radicand.to_string()));
        }
        if monomial.imaginary {
            fraction.above.push(if self == Self::Latex { "i" } else { "I" }.into());
        }
        for (symbol, power) in &monomial.powers {
            self.append(&mut fraction, self.symbol(symbol), *power);
        }
        fraction
    }

    fn symbol(self, symbol: &Symbol) -> String {
        match (symbol, self) {
            (Symbol::Pi, Self::Text) => "pi".into(),
            (Symbol::Pi, Self::Mathematica) => "Pi".into(),
            (Symbol::Pi, Self::Latex) => "\\pi".into(),
            (Symbol::Parameter(name), _) => self.name(name),
            (Symbol::Call(function, argument), _) => {
                self.call(*function, self.expanded(&argument.value))
            }
        }
    }

    fn call(self, function: Function, argument: String) -> String {
        let name = match function {
            Function::Group => return self.enclose(argument),
            Function::Sqrt => "Sqrt",
            Function::Exp => "Exp",
            Function::Log => "Log",
            Function::Sin => "Sin",
            Function::Cos => "Cos",
            Function::Whole if self != Self::Text => return self.enclose(argument),
            Function::Whole => "Whole",
            Function::Step if self == Self::Mathematica => "UnitStep",
            Function::Step if self == Self::Latex => "Theta",
            Function::Step => "Step",
            Function::Asin => "ArcSin",
            Function::Acos => "ArcCos",
            Function::Atan => "ArcTan",
            Function::Entry(place) => &format!("Entry{place}"),
            Function::Eigen(problem, output) => &problem.name(output),
        };
        match self {
            Self::Text => format!("{}({argument})", name.to_lowercase()),
            Self::Mathematica => format!("{name}[{argument}]"),
            Self::Latex if function == Function::Sqrt => format!("\\sqrt{{{argument}}}"),
            Self::Latex => format!("\\{}{}", name.to_lowercase(), self.enclose(argument)),
        }
    }

    fn append(self, fraction: &mut Quotient, base: String, power: i32) {
        let side = if power < 0 { &mut fraction.below } else { &mut fraction.above };
        match (power.abs(), self) {
            (0, _) => {}
            (1, _) => side.push(base),
            (power, Self::Text | Self::Mathematica) => side.push(format!("{base}^{power}")),
            (power, Self::Latex) => side.push(format!("{base}^{{{power}}}")),
        }
    }

    fn append_powers(self, fraction: &mut Quotient, Powers { s, t, u }: Powers) {
        for (name, power) in [("s", s), ("t", t), ("u", u)] {
            self.append(fraction, name.into(), power);
        }
    }

    /// Multiplies by a shape, with a variable that its terms share kept outside: (s² + u²)/t.
    fn append_shape(self, fraction: &mut Quotient, shape: &Shape) {
        let shared = |power: fn(&Powers) -> i32| {
            let first = power(&shape[0]);
            if shape.iter().all(|other| power(other) == first) { first } else { 0 }
        };
        let outside = Powers::new(shared(|p| p.s), shared(|p| p.t), shared(|p| p.u));
        if shape.len() > 1 {
            let mut inside: Shape = shape
                .iter()
                .map(|p| Powers::new(p.s - outside.s, p.t - outside.t, p.u - outside.u))
                .collect();
            // Poles in t come first, then poles in u.
            inside.sort_by_key(|p| (p.t >= 0, p.u >= 0));
            let terms = inside.into_iter().map(|powers| {
                let mut term = Quotient::default();
                self.append_powers(&mut term, powers);
                term
            });
            fraction.above.push(self.enclose(self.sum(terms)));
        }
        self.append_powers(fraction, outside);
    }

    fn enclose(self, inner: String) -> String {
        match self {
            Self::Text | Self::Mathematica => format!("({inner})"),
            Self::Latex => format!("\\left({inner}\\right)"),
        }
    }

    fn sum(self, terms: impl IntoIterator<Item = Quotient>) -> String {
        let mut text = String::new();
        for Quotient { negative, above, below } in terms {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let times = if self == Self::Latex { " " } else { "*" };
            let top = if above.is_empty() { "1".into() } else { above.join(times) };
            let bottom = below.join(times);
            text += &match (self, below.len()) {
                (_, 0) => top,
                (Self::Text | Self::Mathematica, 1) => format!("{top}/{bottom}"),
                (Self::Text | Self::Mathematica, _) => format!("{top}/({bottom})"),
                (Self::Latex, _) => format!("\\frac{{{top}}}{{{bottom}}}"),
            };
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::algebra::testing::{poly, squared};
    use crate::algebra::{AnyName, evaluate, invert, read_printed};
    use crate::error::Span;

    #[test]
    fn familiar_results_keep_their_familiar_form() {
        for text in [
            "2*y^2*(g1^2 + 3*g2^2)*(u/t + t/u)",
            "-kappa^2*((11*g1^2 + 27*g2^2)*(s^2 + u^2)/t + 2*(11*g1^2 + 21*g2^2 + 9*ht^2)*t)",
            "g^2*(s*u/t + s*t/u + t*u/s)",
            "1152*g^4*(3 - (s*u/t^2 + s*t/u^2 + t*u/s^2))",
            "72*ht^2*y^2",
        ] {
            assert_eq!(Style::Text.squared(&squared(text)), text);
        }
    }

    #[test]
    fn latex_has_fractions_and_subscripts() {
        assert_eq!(
            Style::Latex.poly(&poly("kappa*(g1^2 + 3*g2^2)/16")),
            r"\frac{\kappa \left(g_{1}^{2} + 3 g_{2}^{2}\right)}{16}"
        );
    }

    #[test]
    fn mathematica_gets_its_own_functions_and_exact_numbers() {
        for (text, wolfram) in [
            ("1e-3*sqrt(2)*y_re^2/pi", "Sqrt[2]*y$re^2/(1000*Pi)"),
            ("-I*N/(1 + E)", "-N$*I/(1 + E$)"),
            ("exp(a)*log(b)*sin(c)*cos(d)", "Exp[a]*Log[b]*Sin[c]*Cos[d]"),
        ] {
            assert_eq!(Style::Mathematica.poly(&poly(text)), wolfram);
        }
        let function = squared("2*Gamma^2*(u/t + t/u)");
        assert_eq!(Style::Mathematica.squared(&function), "2*Gamma$^2*(u/t + t/u)");
        assert_eq!(
            Style::Mathematica.process(["a", "b", "c", "d"].map(String::from)),
            "a b -> c d"
        );
    }

    #[test]
    fn deeply_nested_functions_get_names_and_read_back() {
        let place = Span::whole("test", "");
        let mut nested = poly("w + where + z");
        for _ in 0..100 {
            let [sine, cosine] = ["sin", "cos"].map(|f| nested.apply_function(f, &place).unwrap());
            nested = &(&sine + &cosine) + &invert(&nested).unwrap();
        }
        let text = Span::whole("test", Style::Text.poly(&nested));
        assert!(text.text().len() < 20_000 && text.text().contains(" where ww1 = "));
        let (body, scope) = read_printed(&text, &AnyName).unwrap();
        assert!(evaluate(&body, &scope).unwrap() == nested);
        assert!(Style::Mathematica.poly(&nested).starts_with("Module[{ww1, ww2, "));
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn printed_text_reads_back(
            terms in prop::collection::vec((-9..9i32, 0..6usize, -2..3i32, -2..3i32, 0..2i32), 1..5)
        ) {
            let couplings = ["1", "g^2/f", "sqrt(2)*y", "1/(1 + n)", "cos(a)/pi", "(g - y)/7"];
            let terms = terms.iter().map(|&(n, c, t, u, degree)| {
                format!("({n})*{}*s^({})*t^({t})*u^({u})", couplings[c], degree - t - u)
            });
            let function = squared(&terms.collect::<Vec<_>>().join(" + "));
            prop_assert_eq!(squared(&Style::Text.squared(&function)), function);
        }
    }
}
