//! Tests of the parser. The full forms follow Mathematica's table "Operator Input Forms".

use super::tests::{assert_values, value};
use super::{Expr, parse};
use crate::error::{Result, Span};

fn parsed(text: &str) -> Result<Vec<Expr>> {
    parse(&Span::whole("test", text))
}

#[test]
fn operators_have_their_full_forms() {
    for (text, full_form) in [
        ("a + b c + d", "Plus[a, Times[b, c], d]"),
        ("a^b^c", "Power[a, Power[b, c]]"),
        ("a /. b /. c -> d", "ReplaceAll[ReplaceAll[a, b], Rule[c, d]]"),
        ("a b.c (d)", "Times[a, Dot[b, c], d]"),
        ("!a == b && c", "And[Not[Equal[a, b]], c]"),
        ("f @ g @ x // h", "h[f[g[x]]]"),
        ("f[g[x[[1, 2]]]]", "f[g[Part[x, 1, 2]]]"),
        ("# + 1 & /@ x", "Map[Function[Plus[Slot[1], 1]], x]"),
        ("f[x_h] := x;", "CompoundExpression[SetDelayed[f[Pattern[x, Blank[h]]], x], Null]"),
        ("{a, , b,}", "List[a, Null, b, Null]"),
    ] {
        assert_eq!(parsed(text).unwrap(), parsed(full_form).unwrap(), "{text}");
    }
}

#[test]
fn a_line_ends_only_a_complete_statement() {
    let statements = parsed("a +\n b\n(c\n + d)\n+ e").unwrap();
    let texts = statements.iter().map(|statement| statement.span().text());
    assert!(texts.eq(["a +\n b", "c\n + d", "+ e"]));
}

#[test]
fn faults_are_named() {
    for (text, phrase) in [
        ("a +", "but the text ends"),
        ("f[a}", "expected `]`, found `}`"),
        ("x[[1]", "not closed by `]`"),
        ("(a, b)", "hold one expression"),
        ("a)", "an operator or a new line"),
    ] {
        let error = parsed(text).unwrap_err().to_string();
        assert!(error.contains(phrase), "{text}: {error}");
    }
}

#[test]
fn no_operator_is_read_as_two_others() {
    for (text, full_form) in [
        ("a ;; b + c", "Span[a, Plus[b, c]]"),
        ("{;;, a ;;, ;; b, a ;;;; c}", "{Span[1, All], Span[a, All], Span[1, b], Span[a, All, c]}"),
        ("x = a;;", "Set[x, Span[a, All]]"),
        ("a--b", "Times[Decrement[a], b]"),
        ("--a + ++b", "Plus[PreDecrement[a], PreIncrement[b]]"),
        ("{n!!, !!a}", "{Factorial2[n], Not[Not[a]]}"),
        ("f[##, ##2, #a]", "f[SlotSequence[1], SlotSequence[2], Slot[\"a\"]]"),
        ("a_.b_", "Times[Optional[a_], b_]"),
        ("{a_.., 1.., b...}", "{Repeated[a_], Repeated[1], RepeatedNull[b]}"),
        ("{1/.5, a /. b}", "{1/0.5, ReplaceAll[a, b]}"),
        ("a b ** c", "Times[a, NonCommutativeMultiply[b, c]]"),
        ("a ~f~ b ~g~ c d", "Times[g[f[a, b], c], d]"),
        ("{a =., a = ., a =.5, a /= 2}", "{Unset[a], Unset[a], Set[a, 0.5], DivideBy[a, 2]}"),
        ("{a ^= b, a ^:= b, a //= f}", "{UpSet[a, b], UpSetDelayed[a, b], ApplyTo[a, f]}"),
        ("{f @* g @ x, f /* g}", "{Composition[f, g][x], RightComposition[f, g]}"),
        ("{f //@ a, a <-> b, a ~~ b}", "{MapAll[f, a], TwoWayRule[a, b], StringExpression[a, b]}"),
        ("x |-> <|a -> x|>", "Function[x, Association[a -> x]]"),
    ] {
        assert_eq!(parsed(text).unwrap(), parsed(full_form).unwrap(), "{text}");
    }
}

#[test]
fn a_named_operator_or_space_is_no_part_of_a_name() {
    for (text, plain) in [
        (r"a\[Minus]b\[Divide]c", "a - b/c"),
        (r"a\[NotEqual]b\[And]\[Not]c ≤ d", "a != b && !c <= d"),
        (r"x y\[Conjugate] \[Sqrt]2 z", "x Conjugate[y] Sqrt[2] z"),
        (r"a\[InvisibleSpace]b\[IndentingNewLine]c", "a b\nc"),
        (r"f[x\[LeftDoubleBracket]1\[RightDoubleBracket]]", "f[x[[1]]]"),
        (r"0 a\[CirclePlus]b", "Thermscan$Operator[0 a, b]"),
        (r"\[ExponentialE]^\[ImaginaryJ] m\[ScriptL] \[HBar]", "E^I mScriptL HBar"),
    ] {
        assert_eq!(parsed(text).unwrap(), parsed(plain).unwrap(), "{text}");
    }
}

#[test]
fn operators_have_their_values() {
    assert_values(&[
        ("{0!!, 3!!, 6!!, 1/.5}", "{1, 3, 48, 2}"),
        ("x = 5; {x--, --x, ++x, x /= 2, x =., x}", "{5, 3, 4, 2, Null, x}"),
        ("{f[##] &[a, b], Plus[##2] &[1, 2, 3], f[##2] &[a]}", "{f[a, b], 5, f[]}"),
        ("{(f @* g)[a, b], (f /* g)[a], (x |-> 2 x)[a]}", "{f[g[a, b]], g[f[a]], 2 a}"),
        ("f::usage = \"text\"; Off[f::spell];;\n{a} ~Join~ {b}", "{a, b}"),
        ("{ListQ[x], ListQ[{}], StringQ[\"a\"], StringQ[1]}", "{False, True, True, False}"),
    ]);
}

#[test]
fn an_operator_without_a_meaning_here_is_refused_where_it_would_act() {
    for (program, phrase) in [
        ("a--b", "has no value"),
        ("x = (f /: g[f] = 1)", "`TagSet` is outside"),
        ("x = (g[f] ^= 1)", "`UpSet` is outside"),
        ("f[1] =.", "`Unset` is outside"),
        ("#a &[1]", "named slot"),
        ("f[n_. x] := n; f[_] := 0; f[x]", "cannot be decided"),
        ("f[x_, y_ : 0] := 1; f[x_, y___, z___] := 2; f[1]", "cannot be decided"),
        ("MatchQ[{}, {1 ...}]", "cannot be decided"),
        (r"a_\[CircleTimes]b_ := a b; 1 + a\[CircleTimes]b", "cannot be decided"),
        (r"TrueQ[1\[LessSlantEqual]2]", "cannot be decided"),
    ] {
        let error = value(program).unwrap_err().to_string();
        assert!(error.contains(phrase), "{program}: {error}");
    }
}
