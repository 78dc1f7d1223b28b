//! One entry of `M$GaugeGroups`, `M$ClassesDescription`, `M$Superfields` or `M$Parameters`.

use crate::error::{Error, Result, Span};
use crate::reader::wolfram::Expr;

/// FeynRules' options of groups, classes, superfields and parameters.
const OPTIONS: &str = "Abelian AllowSummation AntiParticleName AntiSymmetric AntiSymmetricIndices \
    Auxiliary BlockName Charge Chirality ClassMembers ClassName ComplexParameter CouplingConstant \
    Definitions Description Dynkin FlavorIndex FullName GaugeBoson Gaugino Ghost Goldstone \
    Hermitian Indices InteractionOrder MajoranaPhase Mass MatrixTraceFactor Mixture OrderBlock \
    Orthogonal PDG ParameterName ParameterType ParticleName PropagatorArrow PropagatorLabel \
    PropagatorType QuantumNumbers Representations Scalar SelfConjugate StructureConstant \
    Superfield Symmetric SymmetricIndices SymmetricTensor TeX TeXAntiParticleName TeXClassName \
    TeXParticleName TensorClass Unitary Unphysical Value Weyl WeylComponents Width";

/// `key == {option -> value, ...}`
#[derive(Clone)]
pub struct Declaration {
    pub key: Expr,
    options: Vec<Expr>,
}

impl Declaration {
    pub fn read(item: &Expr) -> Result<Self> {
        if let Some([key, options]) = item.arguments_of("Equal") {
            let options = options.items();
            if options.iter().all(|option| option.rule().is_some()) {
                return Ok(Self { key: key.clone(), options });
            }
        }
        Err(not_a_declaration(item))
    }

    /// The place and the name of each option that FeynRules does not have, such as a misspelt one.
    pub fn unknown_options(&self) -> impl Iterator<Item = (&Span, &str)> {
        let sides = self.options.iter().filter_map(Expr::rule).map(|rule| rule.left);
        sides
            .filter_map(|left| Some((left.span(), left.name()?)))
            .filter(|(_, name)| OPTIONS.split(' ').all(|known| known != *name))
    }

    /// The place of its key.
    pub fn span(&self) -> &Span {
        self.key.span()
    }

    /// The value of an option.
    pub fn get(&self, option: &str) -> Option<&Expr> {
        let mut rules = self.options.iter().filter_map(Expr::rule);
        rules.find(|rule| rule.left.name() == Some(option)).map(|rule| rule.right)
    }

    /// The items of an option that is a list; none if it is absent.
    pub fn items(&self, option: &str) -> Vec<Expr> {
        self.get(option).map(Expr::items).unwrap_or_default()
    }

    /// Adds items to an option that is a list.
    pub fn append(&mut self, option: &str, items: &Expr) -> Result<()> {
        let span = items.span();
        let all = Expr::list([self.items(option), items.items()].concat(), span)?;
        // The first rule for an option is the one that counts.
        self.options.insert(0, Expr::call("Rule", vec![Expr::symbol(option, span), all], span)?);
        Ok(())
    }

    /// The value of an option, if that is a symbol.
    pub fn name(&self, option: &str) -> Option<&str> {
        self.get(option)?.name()
    }

    /// The symbol of an option that must be given.
    pub fn require(&self, option: &str) -> Result<&str> {
        self.name(option)
            .ok_or_else(|| self.span().error(format!("this declaration needs {option} -> a name")))
    }

    /// Whether an option is given as True.
    pub fn is(&self, option: &str) -> bool {
        self.name(option) == Some("True")
    }

    pub fn flag(&self, option: &str) -> Result<Option<bool>> {
        let Some(value) = self.get(option) else { return Ok(None) };
        value.truth().map(Some).ok_or_else(|| value.span().error("expected True or False"))
    }
}

/// Names what has kept an item from becoming a declaration.
fn not_a_declaration(item: &Expr) -> Error {
    match item.parts() {
        Some(("If", [test, ..])) => test
            .span()
            .error("this condition is neither True nor False")
            .help("give its symbols values; docs/autotherm.md lists the tests that are known"),
        Some(("Join" | "Append" | "Flatten", parts))
            if let Some(cause) = parts.iter().find(|part| !part.is_list()) =>
        {
            not_a_declaration(cause)
        }
        None if let Some(name) = item.name() => item
            .span()
            .error(format!("expected a declaration, but {name} has no value"))
            .help("define it first; the declarations of earlier files are kept without a Join"),
        Some((head, _)) if !matches!(head, "Equal" | "Times" | "Rule" | "List") => item
            .span()
            .error(format!("expected a declaration, but this `{head}` stays unevaluated"))
            .help("write name == {Option -> value, ...}; docs/autotherm.md lists the functions"),
        _ => item
            .span()
            .error("expected a declaration")
            .help("write name == {Option -> value, ...}, and look for a missing comma"),
    }
}
