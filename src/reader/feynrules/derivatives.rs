//! The covariant derivative `DC` and the field strength `FS`, as rules for the declared groups.
//!
//! With s = `FR$DSign`, they are D_μ = ∂_μ − i s g A^a_μ T^a, summed over the groups, and
//! F^a_μν = ∂_μ A^a_ν − ∂_ν A^a_μ + s g f^abc A^b_μ A^c_ν, which follows from
//! [D_μ, D_ν] = −i s g F^a_μν T^a.
//!
//! The local names in the rules end in `$`, so that none is that of a field or a coupling.

use super::declarations::Declarations;
use crate::error::{Result, Span};
use crate::reader::wolfram::{WolframEvaluator, parse};

const ABELIAN_FIELD_STRENGTH: &str = "FS[v$_, mu$_, nu$_, a$___] := \
    del[v$[nu$, a$], mu$] - del[v$[mu$, a$], nu$] /; Length[{a$}] == 0;";

/// `FS` with the structure constants and the coupling as explicit arguments.
const GENERAL_FIELD_STRENGTH: &str = "FS[v$_, mu$_, nu$_, a$_, f$_, g$_] := Module[{b$, c$}, \
    del[v$[nu$, a$], mu$] - del[v$[mu$, a$], nu$] + \
    FR$DSign g$ f$[a$, b$, c$] v$[mu$, b$] v$[nu$, c$]];";

/// Defines `DC` and `FS`, and returns the sign s.
pub fn define(evaluator: &mut WolframEvaluator, declarations: &Declarations) -> Result<i64> {
    let sign = derivative_sign(evaluator)?;
    let mut rules = format!("FR$DSign = {sign};\n");
    let mut connection = String::new();
    for (position, declared) in declarations.groups.iter().enumerate() {
        let g = &declared.group.coupling;
        let boson = &declarations.classes[declared.group.boson].name;
        let indices = if declared.group.is_abelian() { "mu$" } else { "mu$, a$" };
        connection += &format!(
            " - ({sign}) I {g} {boson}[{indices}] Thermscan$Generator[{position}, a$, x$]"
        );
        if !declared.group.is_abelian() {
            rules += &format!(
                "FS[{boson}, mu$_, nu$_, a$_] := Module[{{b$, c$}}, \
                 del[{boson}[nu$, a$], mu$] - del[{boson}[mu$, a$], nu$] + \
                 ({sign}) {g} Thermscan$f{position}[a$, b$, c$] \
                 {boson}[mu$, b$] {boson}[nu$, c$]];\n"
            );
        }
    }
    rules += ABELIAN_FIELD_STRENGTH;
    rules += GENERAL_FIELD_STRENGTH;
    rules += &format!("\nDC[x$_, mu$_] := Module[{{a$}}, del[x$, mu$]{connection}];");
    evaluator.run(&parse(&Span::whole("", rules))?)?;
    Ok(sign)
}

fn derivative_sign(evaluator: &mut WolframEvaluator) -> Result<i64> {
    let Some(value) = evaluator.take_value("FR$DSign")? else { return Ok(1) };
    match value.integer() {
        Some(sign @ (1 | -1)) => Ok(sign),
        _ => Err(value.span().error("FR$DSign is 1 or -1")),
    }
}
