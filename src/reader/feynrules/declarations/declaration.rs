//! One entry of `M$GaugeGroups`, `M$ClassesDescription`, `M$Superfields` or `M$Parameters`.

use crate::error::{Result, Span};
use crate::reader::wolfram::Expr;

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
        Err(item
            .span()
            .error("expected a declaration")
            .help("write name == {Option -> value, ...}, and look for a missing comma"))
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
