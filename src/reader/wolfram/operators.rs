//! The operators of the Wolfram language. One of higher precedence binds more tightly.

/// The associativity of an operator.
#[derive(Clone, Copy, PartialEq)]
pub enum Grouping {
    Left,
    Right,
    /// All operands become the arguments of one call.
    Flat,
}

#[derive(Clone, Copy)]
pub struct Infix {
    pub head: &'static str,
    pub precedence: u16,
    pub grouping: Grouping,
}

pub struct Postfix {
    pub head: &'static str,
    pub precedence: u16,
}

/// The operator between two factors that stand side by side.
pub const JUXTAPOSITION: &str = " ";
/// Lower than the precedence of every operator.
pub const LOWEST_PRECEDENCE: u16 = 0;
/// The precedence of `!x`.
pub const NOT_PRECEDENCE: u16 = 230;
/// The precedence of `==`, `!=`, `<`, `>`, `<=` and `>=`.
pub const COMPARISON_PRECEDENCE: u16 = 290;
/// The precedence of `-x` and `+x`.
pub const SIGN_PRECEDENCE: u16 = 480;

pub fn infix(operator: &str) -> Option<Infix> {
    use Grouping::{Flat, Left, Right};
    let (head, precedence, grouping) = match operator {
        ";" => ("CompoundExpression", 10, Flat),
        "=" => ("Set", 40, Right),
        ":=" => ("SetDelayed", 40, Right),
        "//" => ("Postfix", 70, Left),
        "+=" => ("AddTo", 100, Right),
        "-=" => ("SubtractFrom", 100, Right),
        "*=" => ("TimesBy", 100, Right),
        "/." => ("ReplaceAll", 110, Left),
        "//." => ("ReplaceRepeated", 110, Left),
        "->" => ("Rule", 120, Right),
        ":>" => ("RuleDelayed", 120, Right),
        "/;" => ("Condition", 130, Left),
        ":" => ("Pattern", 150, Left),
        "|" => ("Alternatives", 160, Flat),
        "||" => ("Or", 215, Flat),
        "&&" => ("And", 220, Flat),
        "∈" => ("Element", 250, Left),
        "===" => ("SameQ", 280, Flat),
        "=!=" => ("UnsameQ", 280, Flat),
        "==" => ("Equal", COMPARISON_PRECEDENCE, Flat),
        "!=" => ("Unequal", COMPARISON_PRECEDENCE, Flat),
        "<" => ("Less", COMPARISON_PRECEDENCE, Flat),
        ">" => ("Greater", COMPARISON_PRECEDENCE, Flat),
        "<=" => ("LessEqual", COMPARISON_PRECEDENCE, Flat),
        ">=" => ("GreaterEqual", COMPARISON_PRECEDENCE, Flat),
        "+" | "-" => ("Plus", 310, Flat),
        "*" | "/" | JUXTAPOSITION => ("Times", 400, Flat),
        "." => ("Dot", 490, Flat),
        "^" => ("Power", 590, Right),
        "<>" => ("StringJoin", 600, Flat),
        "/@" => ("Map", 620, Right),
        "@@" => ("Apply", 620, Right),
        "@@@" => ("MapApply", 620, Right),
        "@" => ("Prefix", 640, Right),
        "?" => ("PatternTest", 680, Left),
        _ => return None,
    };
    Some(Infix { head, precedence, grouping })
}

pub fn postfix(operator: &str) -> Option<Postfix> {
    let (head, precedence) = match operator {
        "&" => ("Function", 90),
        "!" => ("Factorial", 610),
        "++" => ("Increment", 660),
        "'" => ("Derivative", 670),
        _ => return None,
    };
    Some(Postfix { head, precedence })
}
