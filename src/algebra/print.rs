//! Polynomials and matrix elements as plain infix text or as LaTeX.

use super::shapes::{Shape, decompose};
use super::{Function, Monomial, Poly, Powers, Squared, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Infix that SymPy, Symbolica and Mathematica read, and that this program reads back.
    Text,
    Mathematica,
    Latex,
}

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                     rho sigma tau phi chi psi omega Gamma Delta Theta Lambda Xi Sigma Phi Psi Omega";

fn greek_alphabet() -> impl Iterator<Item = (char, &'static str)> {
    "αβγδεζηθικλμνξρστφχψωΓΔΘΛΞΣΦΨΩ".chars().zip(GREEK.split(' '))
}

/// λ for `lambda`, and Λ for `Lambda`.
pub fn greek_letter(name: &str) -> Option<char> {
    greek_alphabet().find(|pair| pair.1 == name).map(|pair| pair.0)
}

/// `λ1` as `lambda1`, for pdfLaTeX and for keyboards.
pub fn spell_greek(name: &str) -> String {
    let spelled = |c: char| greek_alphabet().find(|pair| pair.0 == c);
    name.chars().map(|c| spelled(c).map_or(c.to_string(), |pair| pair.1.to_owned())).collect()
}

/// A signed quotient of two products.
#[derive(Default)]
struct Fraction {
    negative: bool,
    above: Vec<String>,
    below: Vec<String>,
}

impl Style {
    /// A polynomial with its common factor pulled out.
    pub fn poly(self, poly: &Poly) -> String {
        if poly.is_zero() { "0".into() } else { self.sum([self.factored(poly)]) }
    }

    /// `poly` times a factor that is already in this style.
    pub fn product(self, poly: &Poly, factor: String) -> String {
        let mut product = self.factored(poly);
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
        let terms = decompose(function);
        let Some((first, _)) = terms.first() else { return "0".into() };
        // What the coefficients share: a single term, and a sum too if they are proportional.
        let tagged = terms.iter().enumerate().fold(Poly::ZERO, |mut sum, (i, (c, _))| {
            sum.add_product(c, &Poly::parameter("#").pow(i as u32));
            sum
        });
        let proportional = terms.iter().all(|(c, _)| c.primitive() == first.primitive());
        let mut scale = tagged.content();
        let quotient = |coefficient: &Poly, scale: &Poly| {
            let own = if proportional { coefficient.content() } else { coefficient.clone() };
            &own * &scale.reciprocal().expect("a content is one nonzero term")
        };
        if quotient(first, &scale).terms()[0].1.is_negative() {
            scale = -scale;
        }
        let common = if proportional { &scale * &first.primitive() } else { scale.clone() };
        let mut whole = self.factored(&common);
        if let [(_, shape)] = &terms[..] {
            whole = self.factored(first);
            self.append_shape(&mut whole, shape);
        } else {
            let inner = terms.iter().map(|(coefficient, shape)| {
                let mut term = self.factored(&quotient(coefficient, &scale));
                self.append_shape(&mut term, shape);
                term
            });
            whole.above.push(self.enclose(self.sum(inner)));
        }
        self.sum([whole])
    }

    /// `a b -> c d`.
    pub fn process(self, [a, b, c, d]: [String; 4]) -> String {
        if self == Self::Text {
            format!("{a} {b} -> {c} {d}")
        } else {
            format!("{a}\\,{b} \\to {c}\\,{d}")
        }
    }

    /// Any text as it must stand in LaTeX.
    pub fn escape(text: &str) -> String {
        let escaped = text.chars().map(|c| match c {
            '_' | '%' | '&' | '#' | '$' | '{' | '}' => format!("\\{c}"),
            '\\' | '^' | '~' => format!("\\char{}{{}}", u32::from(c)),
            _ => c.to_string(),
        });
        escaped.collect()
    }

    /// A particle's name in LaTeX: a Greek letter, or upright text.
    pub fn particle(name: &str) -> String {
        let spelled = spell_greek(name);
        match GREEK.split(' ').any(|letter| letter == spelled) {
            true => format!("\\{spelled}"),
            false => format!("\\mathrm{{{}}}", Self::escape(&spelled)),
        }
    }

    /// A parameter's name: `g1` is g₁ and `kappa` is κ in LaTeX.
    pub fn name(self, name: &str) -> String {
        if self == Self::Text {
            return name.into();
        }
        let name = &spell_greek(name);
        let greek =
            GREEK.split(' ').filter(|letter| name.starts_with(letter)).max_by_key(|l| l.len());
        let head = greek.map_or_else(|| name.chars().next().map_or(0, char::len_utf8), str::len);
        let (head, tail) = name.split_at(head);
        let head = if greek.is_some() { format!("\\{head}") } else { head.replace('_', "\\_") };
        match tail.trim_start_matches('_').replace('_', "\\_") {
            tail if tail.is_empty() => head,
            tail if tail.len() == 1 => format!("{head}_{{{tail}}}"),
            tail => format!("{head}_{{\\mathrm{{{tail}}}}}"),
        }
    }

    fn factored(self, poly: &Poly) -> Fraction {
        let content = poly.content();
        let mut fraction = self.term(&content, 0);
        if poly.terms().len() > 1 || !poly.is_real() {
            let sum = self.expanded(&poly.primitive());
            fraction.above.push(if poly.terms().len() > 1 { self.enclose(sum) } else { sum });
        }
        fraction
    }

    fn expanded(self, poly: &Poly) -> String {
        self.sum((0..poly.terms().len()).map(|index| self.term(poly, index)))
    }

    fn term(self, poly: &Poly, index: usize) -> Fraction {
        let (Monomial { powers, radicand, imaginary }, coefficient) = &poly.terms()[index];
        let mut fraction = Fraction { negative: coefficient.is_negative(), ..Fraction::default() };
        let digits = |number: String| (number != "1").then_some(number);
        fraction.above.extend(digits(coefficient.abs().numerator().to_string()));
        fraction.below.extend(digits(coefficient.denominator().to_string()));
        fraction.above.extend(digits(radicand.to_string()).map(|n| self.call(Function::Sqrt, n)));
        if *imaginary {
            fraction.above.push(if self == Self::Text { "I" } else { "i" }.into());
        }
        powers.iter().for_each(|(s, power)| self.append(&mut fraction, self.symbol(s), *power));
        fraction
    }

    fn symbol(self, symbol: &Symbol) -> String {
        match symbol {
            Symbol::Pi => if self == Self::Text { "pi" } else { "\\pi" }.into(),
            Symbol::Parameter(name) => self.name(name),
            Symbol::Call(function, argument) => self.call(*function, self.expanded(argument)),
        }
    }

    fn call(self, function: Function, argument: String) -> String {
        let name = format!("{function:?}").to_lowercase();
        match (self, function) {
            (_, Function::Group) => self.enclose(argument),
            (Self::Text | Self::Mathematica, _) => format!("{name}({argument})"),
            (Self::Latex, Function::Sqrt) => format!("\\sqrt{{{argument}}}"),
            (Self::Latex, _) => format!("\\{name}{}", self.enclose(argument)),
        }
    }

    fn append(self, fraction: &mut Fraction, base: String, power: i32) {
        let side = if power < 0 { &mut fraction.below } else { &mut fraction.above };
        match (power.abs(), self) {
            (0, _) => {}
            (1, _) => side.push(base),
            (power, Self::Text | Self::Mathematica) => side.push(format!("{base}^{power}")),
            (power, Self::Latex) => side.push(format!("{base}^{{{power}}}")),
        }
    }

    fn append_powers(self, fraction: &mut Fraction, Powers { s, t, u }: Powers) {
        for (name, power) in [("s", s), ("t", t), ("u", u)] {
            self.append(fraction, name.into(), power);
        }
    }

    /// Multiplies by a shape, with a variable that its terms share kept outside: (s² + u²)/t.
    fn append_shape(self, fraction: &mut Fraction, shape: &Shape) {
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
            inside.sort_by_key(|p| (p.t >= 0, p.u >= 0));
            let terms = inside.into_iter().map(|powers| {
                let mut term = Fraction::default();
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

    fn sum(self, terms: impl IntoIterator<Item = Fraction>) -> String {
        let terms: Vec<Fraction> = terms.into_iter().collect();
        let mut text = String::new();
        for Fraction { negative, above, below } in &terms {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let times = if self == Self::Text { "*" } else { " " };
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
