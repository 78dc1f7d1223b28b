use super::{Expr, WolframEvaluator, parse};
use crate::error::{Result, Span};

pub fn value(text: &str) -> Result<Expr> {
    let statements = parse(&Span::whole("test", text))?;
    let mut evaluator = WolframEvaluator::default();
    let (last, earlier) = statements.split_last().expect("there is a statement");
    evaluator.run(earlier)?;
    evaluator.evaluate(last)
}

/// Each case is a program, and a simpler one with the same value.
#[track_caller]
pub fn assert_values(cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        assert_eq!(value(program).unwrap(), value(expected).unwrap(), "{program}");
    }
}

#[test]
fn programs_have_the_values_of_the_wolfram_language() {
    assert_values(&[
        ("1/2 x/3! (* a (* nested *) comment *) - -2^2", "4 + x/12"),
        ("1.*^-3 + .5 + 2.5`20*^1", "25501/1000"),
        (r"\[Lambda] \[CapitalDelta]x === λ Δx", "True"),
        ("a = 1\nb = a +\n2\n{a, b}", "{1, 3}"),
        ("f[0] = 1; f[n_] := n f[n - 1]; f[5]", "120"),
        ("f[n_] := 1 /; n > 2; f[n_] := 0; {f[1], f[3]}", "{0, 1}"),
        (
            "x = 5; {Block[{x = 2}, x^2], Module[{x = 3}, x++; x], With[{x = y}, x], x}",
            "{4, 4, y, 5}",
        ),
        ("Module[{i}, i] === Module[{i}, i]", "False"),
        ("Sum[c[i, j], {i, 2}, {j, i, 2}]", "c[1, 1] + c[1, 2] + c[2, 2]"),
        (
            "Join[{a == 1}, (# == {b -> #}) & /@ Table[p[i], {i, {u, v}}]]",
            "{a == 1, p[u] == {b -> p[u]}, p[v] == {b -> p[v]}}",
        ),
        ("g[1, 2] + g[] /. g[a__] -> h[a, 0]", "h[1, 2, 0] + g[]"),
        (
            "{y[1, 1], y[1, 2], y[i, 2]} /. y[i_?NumericQ, j_Integer] :> 0 /; i =!= j",
            "{y[1, 1], 0, y[i, 2]}",
        ),
        ("{{1, 2}, {3, 4}}.{a, b} // Last", "3 a + 4 b"),
        ("{x, {y, z}}[[2, -1]] + f[g[h[1]]][[1]] If[1 < 2 && !False, 0, 1]", "z"),
        ("L = 0; Do[L += Symbol[\"c\" <> ToString[i]], {i, 2}]; L", "c1 + c2"),
        ("Length[List @@ Expand[a (b + c)]]", "3"),
    ]);
}

#[test]
fn what_could_run_away_or_be_lost_is_refused() {
    let deep = format!("{}x{}", "f[".repeat(100_000), "]".repeat(100_000));
    let chain = format!("x{}", "[1]".repeat(100_000));
    for (program, phrase) in [
        ("f[x_] := f[x + 1]; f[0]", "recurses"),
        ("x = x + 1", "recurses"),
        ("Table[0, {i, 10^9}]", "steps"),
        ("x = a; Do[x = {x, x}, {60}]; x", "steps"),
        ("x //. a : (x | g) :> g[a]", "steps"),
        ("x = 2; Do[x = x x, {99}]", "digits"),
        ("Range[200] /. {a___, b___, c___, d___, e___, 0} -> 0", "steps"),
        (&deep, "nested"),
        (&chain, "nested"),
        ("Run[\"ls\"]", "cannot use `Run`"),
        ("<< other`", "cannot read or write"),
        ("L = a\n + b c\nL", "stands alone"),
        ("While[True, x = 1]; x", "`While` is outside"),
        ("a + b === b + a", "cannot be decided"),
        ("Sqrt[2]^2 === 2", "cannot be decided"),
        ("TrueQ[Sqrt[2]^2 == 2]", "cannot be decided"),
        ("Length[a + a] === 2", "cannot be decided"),
        ("NumericQ[Det[{{1}}]]", "cannot be decided"),
        ("f[n_?PrimeQ] := 1; y = f[2]", "cannot be decided"),
        ("2 == 2 != 2", "different comparisons"),
        ("Get[\"other\"]", "only a model file"),
        ("If[!ValueQ[y], Abort[]]", "stops itself"),
        ("x = 1e-3", "power of ten"),
        ("x = {1, 2", "not closed"),
    ] {
        let error = value(&format!("{program}; x")).unwrap_err().to_string();
        assert!(error.contains(phrase), "{program:.60}: {error:.300}");
    }
}
