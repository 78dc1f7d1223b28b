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

/// An operator before or after its one operand.
pub struct Unary {
    pub head: &'static str,
    pub precedence: u16,
}

/// The operator between two factors that stand side by side.
pub const JUXTAPOSITION: &str = " ";
/// The token and the head of every operator that is a named character without a meaning here, such
/// as `\[CircleTimes]`. It stays unevaluated, and no pattern can hold it.
pub const OTHER_OPERATOR: &str = "Thermscan$Operator";
/// Lower than the precedence of every operator.
pub const LOWEST_PRECEDENCE: u16 = 0;
/// The precedence of `=` and the other assignments.
pub const ASSIGNMENT_PRECEDENCE: u16 = 40;
/// Below that of logic and arithmetic, so that neither can remove an [`OTHER_OPERATOR`].
const OTHER_PRECEDENCE: u16 = 200;
/// The precedence of `==`, `!=`, `<`, `>`, `<=` and `>=`.
pub const COMPARISON_PRECEDENCE: u16 = 290;
/// The precedence of `;;`.
pub const SPAN_PRECEDENCE: u16 = 305;
/// The precedence of `a ~f~ b`.
pub const INFIX_CALL_PRECEDENCE: u16 = 630;

pub fn infix(operator: &str) -> Option<Infix> {
    use Grouping::{Flat, Left, Right};
    let (head, precedence, grouping) = match operator {
        ";" => ("CompoundExpression", 10, Flat),
        "=" => ("Set", ASSIGNMENT_PRECEDENCE, Right),
        ":=" => ("SetDelayed", ASSIGNMENT_PRECEDENCE, Right),
        "^=" => ("UpSet", ASSIGNMENT_PRECEDENCE, Right),
        "^:=" => ("UpSetDelayed", ASSIGNMENT_PRECEDENCE, Right),
        "/:" => ("TagSet", ASSIGNMENT_PRECEDENCE, Right),
        "|->" => ("Function", 45, Right),
        "//" => ("Postfix", 70, Left),
        "//=" => ("ApplyTo", 75, Right),
        "+=" => ("AddTo", 100, Right),
        "-=" => ("SubtractFrom", 100, Right),
        "*=" => ("TimesBy", 100, Right),
        "/=" => ("DivideBy", 100, Right),
        "/." => ("ReplaceAll", 110, Left),
        "//." => ("ReplaceRepeated", 110, Left),
        "->" => ("Rule", 120, Right),
        ":>" => ("RuleDelayed", 120, Right),
        "<->" => ("TwoWayRule", 125, Right),
        "/;" => ("Condition", 130, Left),
        "~~" => ("StringExpression", 135, Flat),
        ":" => ("Pattern", 150, Left),
        "|" => ("Alternatives", 160, Flat),
        OTHER_OPERATOR => (OTHER_OPERATOR, OTHER_PRECEDENCE, Flat),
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
        "**" => ("NonCommutativeMultiply", 510, Flat),
        "^" => ("Power", 590, Right),
        "<>" => ("StringJoin", 600, Flat),
        "/@" => ("Map", 620, Right),
        "//@" => ("MapAll", 620, Right),
        "@@" => ("Apply", 620, Right),
        "@@@" => ("MapApply", 620, Right),
        "@" => ("Prefix", 640, Right),
        "/*" => ("RightComposition", 648, Flat),
        "@*" => ("Composition", 650, Flat),
        "?" => ("PatternTest", 680, Left),
        "::" => ("MessageName", 750, Flat),
        _ => return None,
    };
    Some(Infix { head, precedence, grouping })
}

/// The head of `-x` is `Minus`, which the parser writes as a product.
pub fn prefix(operator: &str) -> Option<Unary> {
    let (head, precedence) = match operator {
        OTHER_OPERATOR => (OTHER_OPERATOR, OTHER_PRECEDENCE),
        "!" | "!!" => ("Not", 230),
        "+" => ("Plus", 480),
        "-" => ("Minus", 480),
        "√" => ("Sqrt", 570),
        "++" => ("PreIncrement", 660),
        "--" => ("PreDecrement", 660),
        _ => return None,
    };
    Some(Unary { head, precedence })
}

pub fn postfix(operator: &str) -> Option<Unary> {
    let (head, precedence) = match operator {
        "&" => ("Function", 90),
        ".." => ("Repeated", 170),
        "..." => ("RepeatedNull", 170),
        "\\[Conjugate]" => ("Conjugate", 605),
        "\\[Transpose]" => ("Transpose", 605),
        "\\[ConjugateTranspose]" => ("ConjugateTranspose", 605),
        "!" => ("Factorial", 610),
        "!!" => ("Factorial2", 610),
        "++" => ("Increment", 660),
        "--" => ("Decrement", 660),
        "'" => ("Derivative", 670),
        _ => return None,
    };
    Some(Unary { head, precedence })
}
