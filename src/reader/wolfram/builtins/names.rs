//! Which names Mathematica itself defines, and of what kind they are.

use crate::reader::wolfram::Expr;

pub const CONSTANTS: [&str; 6] = ["Pi", "E", "I", "Degree", "EulerGamma", "GoldenRatio"];

/// The functions whose value is a number if their arguments are.
const NUMERIC_FUNCTIONS: &str = "Plus Times Power Sqrt Exp Log Sin Cos Tan ArcSin ArcCos ArcTan \
    Abs Re Im Arg Conjugate Sign N Min Max Floor Ceiling Round Mod Quotient Factorial Binomial \
    Gamma Zeta Complex Rational";

pub fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

pub fn is_numeric_function(name: &str) -> bool {
    is_among(name, NUMERIC_FUNCTIONS)
}

/// The heads that group their arguments and compute nothing.
const CONTAINERS: &str = "List Rule RuleDelayed Sequence";

/// The FeynRules functions with a lowercase initial. Mathematica's own are all capitalised.
const LOWERCASE_FEYNRULES_NAMES: &str = "anti conjg del dSUN left nc ncc right si sibar sqrt";

/// Whether Mathematica gives this symbol a meaning that is not known here.
pub fn is_system_name(name: &str) -> bool {
    name.starts_with('$') || is_among(name, "Infinity ComplexInfinity Indeterminate Nothing")
}

/// Whether it is a call that keeps its head in Mathematica too.
pub fn is_inert_call(value: &Expr) -> bool {
    let Some((head, _)) = value.parts() else { return false };
    let is_own = !head.starts_with(|first: char| first.is_ascii_uppercase() || first == '$')
        && !head.ends_with('Q')
        && !is_among(head, LOWERCASE_FEYNRULES_NAMES);
    is_own || is_among(head, CONTAINERS)
}
