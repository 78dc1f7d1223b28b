//! The `Definitions` of a gauge group. Its tensors are always the standard ones, with
//! tr TᵃTᵇ = δᵃᵇ/2 in the fundamental representation, so a rule that says otherwise is reported.

use super::declarations::GaugeGroup;
use super::expand::Expander;
use super::unapplied::Unapplied;
use crate::algebra::Rational;
use crate::error::Result;
use crate::model::Representation;
use crate::reader::wolfram::{Expr, WolframEvaluator};

/// A tensor of SU(2), as a multiple of `PauliSigma` or `Eps`.
struct StandardForm {
    tensor: &'static str,
    factor: Rational,
    /// Whether there is a further factor i.
    is_imaginary: bool,
    /// How a file writes it.
    text: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum GroupTensor {
    FundamentalGenerator,
    OtherGenerator,
    AdjointGenerator,
    StructureConstant,
    SymmetricTensor,
}

impl GroupTensor {
    fn named(name: &str, declared: &GaugeGroup) -> Option<Self> {
        let is_option = |option| declared.declaration.name(option) == Some(name);
        let mut index_types = declared.index_types.iter();
        match index_types.find(|known| known.generator.as_deref() == Some(name)) {
            Some(known) if known.representation == Representation::FUNDAMENTAL => {
                Some(Self::FundamentalGenerator)
            }
            Some(_) => Some(Self::OtherGenerator),
            None if is_option("StructureConstant") => Some(Self::StructureConstant),
            None if is_option("SymmetricTensor") || is_option("DTerm") => {
                Some(Self::SymmetricTensor)
            }
            None => (name.strip_prefix('F') == Some(declared.group.name.as_str()))
                .then_some(Self::AdjointGenerator),
        }
    }

    fn in_su2(self) -> Option<StandardForm> {
        let (tensor, factor, text) = match self {
            Self::FundamentalGenerator => ("PauliSigma", Rational::new(1, 2), "PauliSigma/2"),
            Self::StructureConstant => ("Eps", 1.into(), "Eps"),
            Self::AdjointGenerator => ("Eps", (-1).into(), "-I Eps"),
            Self::OtherGenerator | Self::SymmetricTensor => return None,
        };
        Some(StandardForm { tensor, factor, is_imaginary: self == Self::AdjointGenerator, text })
    }
}

/// Checks the rules for the tensors of each group, and returns the rules for anything else.
pub fn check(expander: &mut Expander<'_>) -> Result<Vec<Unapplied>> {
    let mut others = Vec::new();
    for declared in &expander.declarations.groups {
        let mut checked = Vec::new();
        for item in declared.declaration.items("Definitions").iter().flat_map(Expr::items) {
            let Some(name) = item.rule().and_then(|rule| rule.left.root_symbol()) else {
                return Err(item.span().error("expected a rule, such as f -> Eps"));
            };
            match GroupTensor::named(name, declared) {
                None => others.push(Unapplied::of_group(Expr::symbol(name, item.span()))),
                // FeynRules' own Standard Model gives it the other sign, and never writes it.
                Some(GroupTensor::AdjointGenerator) if !expander.written_tensors.contains(name) => {
                }
                // One report stands for the rules of all components.
                Some(_) if checked.iter().any(|known| known == name) => {}
                Some(tensor) => {
                    checked.push(name.to_owned());
                    let form = tensor.in_su2().filter(|_| declared.group.size == 2);
                    check_rule(expander.evaluator, name, &item, form)?;
                }
            }
        }
    }
    Ok(others)
}

fn check_rule(
    evaluator: &mut WolframEvaluator,
    name: &str,
    rule: &Expr,
    form: Option<StandardForm>,
) -> Result<()> {
    let fault = |standard: &str| format!("this rule is not applied: {name} is always {standard}");
    let Some(form) = form else { return warn_of_basis(evaluator, rule, &fault("standard")) };
    // A rule that cannot be evaluated here gets the warning, like any that is not understood.
    match factor_in(evaluator, name, rule, &form).ok().flatten() {
        Some(factor) if factor == form.factor => Ok(()),
        Some(_) if !form.is_imaginary => Err(rule
            .span()
            .error(fault(form.text))
            .help("define it so, and move the factor into the couplings")),
        _ => warn_of_basis(evaluator, rule, &fault(form.text)),
    }
}

fn warn_of_basis(evaluator: &mut WolframEvaluator, rule: &Expr, fault: &str) -> Result<()> {
    let warning = format!(
        "{fault}, with tr T^a T^b = δ^ab/2 in the fundamental representation; if yours differs in \
         its normalisation, sign or basis, adapt the couplings"
    );
    evaluator.warn(rule.span(), &warning);
    Ok(())
}

/// The rational factor, if the rule makes `name[a, b, c]` a multiple of the standard tensor.
fn factor_in(
    evaluator: &mut WolframEvaluator,
    name: &str,
    rule: &Expr,
    form: &StandardForm,
) -> Result<Option<Rational>> {
    let span = rule.span();
    let rules = std::slice::from_ref(rule);
    let indices = ["a$", "b$", "c$"].map(|index| Expr::symbol(index, span)).to_vec();
    let value = match evaluator.first_match(rules, &Expr::symbol(name, span))? {
        Some(new_name) => Some(Expr::apply(new_name, indices.clone(), span)?),
        None => evaluator.first_match(rules, &Expr::call(name, indices.clone(), span)?)?,
    };
    let Some(value) = value else { return Ok(None) };
    let count = |symbol| value.symbols().into_iter().filter(|found| *found == symbol).count();
    if count("a$") != 1 || count("I") != usize::from(form.is_imaginary) {
        return Ok(None);
    }
    let standard = Expr::call(form.tensor, indices, span)?;
    let is_unit = |part: &Expr| *part == standard || part.name() == Some("I");
    let factor = value.rewrite(&mut |part| Ok(is_unit(part).then(|| Expr::number(1, span))))?;
    Ok(evaluator.evaluate(&factor)?.rational().cloned())
}
