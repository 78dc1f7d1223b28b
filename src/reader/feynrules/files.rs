//! Evaluates the model files one after the other, and gathers their declarations.

use super::declarations::Declaration;
use super::unapplied::{self, Unapplied};
use crate::error::{Result, Span};
use crate::reader::wolfram::{Expr, WolframEvaluator, parse};

/// The names that the bundled Standard Model gives to the parts of its Lagrangian.
const STANDARD_PARTS: [&str; 5] = ["LGauge", "LFermion", "LHiggs", "LYukawa", "LSM"];
const PARAMETERS: &str = "M$Parameters";

/// The declarations of all files.
#[derive(Default)]
pub struct DeclarationLists {
    pub groups: Vec<Declaration>,
    /// The particle classes and the superfields.
    pub classes: Vec<Declaration>,
    pub parameters: Vec<Declaration>,
    /// The items of `M$MixingsDescription`.
    pub mixings: Vec<Expr>,
    /// The items of `M$vevs`.
    pub vevs: Vec<Expr>,
    pub unapplied: Vec<Unapplied>,
}

/// Evaluates what FeynRules itself defines, then the Standard Model, then the user's files.
pub fn evaluate(
    evaluator: &mut WolframEvaluator,
    standard_model: Option<&Span>,
    files: &[Span],
) -> Result<DeclarationLists> {
    evaluator.run(&parse(&Span::whole("", include_str!("prelude.wl")))?)?;
    let mut lists = DeclarationLists::default();
    let mut standard_parts = Vec::new();
    if let Some(file) = standard_model {
        evaluator.run(&parse(file)?)?;
        standard_parts.extend(STANDARD_PARTS.map(|name| evaluator.stored(name).cloned()));
        lists.gather(evaluator)?;
    }
    for file in files {
        let included_before = evaluator.includes.texts.len();
        evaluator.includes.allow(file);
        evaluator.run(&parse(file)?)?;
        check_standard_parts(evaluator, &standard_parts, file)?;
        let included = evaluator.includes.texts[included_before..].to_vec();
        for text in included.iter().chain([file]) {
            if let Some(start) = text.text().find("FR$CT") {
                let warning = "the terms with FR$CT are counterterms, and are left out";
                evaluator.warn(&text.slice(start..start), warning);
            }
        }
        lists.gather(evaluator)?;
    }
    lists.add_representations(evaluator)?;
    unapplied::check_names(evaluator, files)?;
    Ok(lists)
}

/// Refuses a file that has changed the `values` of the [`STANDARD_PARTS`].
fn check_standard_parts(
    evaluator: &WolframEvaluator,
    values: &[Option<Expr>],
    file: &Span,
) -> Result<()> {
    for (name, value) in STANDARD_PARTS.into_iter().zip(values) {
        if evaluator.stored(name) != value.as_ref() {
            let place = file.text().find(name).map_or(0..0, |start| start..start + name.len());
            let fault =
                format!("{name} belongs to the Standard Model of includeSM, and would be lost");
            return Err(file.slice(place).error(fault).help("give your own terms another name"));
        }
    }
    Ok(())
}

impl DeclarationLists {
    /// Applies each `AddGaugeRepresentation[group -> {generator, index}]`.
    fn add_representations(&mut self, evaluator: &mut WolframEvaluator) -> Result<()> {
        let Some(added) = evaluator.take_value("Thermscan$Representations")? else { return Ok(()) };
        for item in added.items() {
            let fault = || item.span().error("expected a declared group -> {generator, index}");
            let rule = item.rule().ok_or_else(fault)?;
            let group = self.groups.iter_mut().find(|group| group.key == *rule.left);
            group.ok_or_else(fault)?.append("Representations", rule.right)?;
        }
        Ok(())
    }

    /// Adds the declarations of the file that has just been evaluated.
    fn gather(&mut self, evaluator: &mut WolframEvaluator) -> Result<()> {
        gather_list(evaluator, "M$GaugeGroups", &mut self.groups)?;
        gather_list(evaluator, "M$ClassesDescription", &mut self.classes)?;
        gather_list(evaluator, "M$Superfields", &mut self.classes)?;
        gather_list(evaluator, PARAMETERS, &mut self.parameters)?;
        unapplied::gather(evaluator, &mut self.unapplied);
        gather_new_items(evaluator, "M$MixingsDescription", &mut self.mixings)?;
        gather_new_items(evaluator, "M$vevs", &mut self.vevs)
    }
}

/// Adds the items of a list that keeps its value, so that a later file may extend or replace it.
fn gather_new_items(
    evaluator: &mut WolframEvaluator,
    list: &str,
    all: &mut Vec<Expr>,
) -> Result<()> {
    let Some(value) = evaluator.stored(list).cloned() else { return Ok(()) };
    for item in evaluator.evaluate(&value)?.items() {
        evaluator.count_steps(all.len(), item.span())?;
        if !all.contains(&item) {
            all.push(item);
        }
    }
    Ok(())
}

fn gather_list(
    evaluator: &mut WolframEvaluator,
    list: &str,
    all: &mut Vec<Declaration>,
) -> Result<()> {
    let Some(value) = evaluator.take_value(list)? else { return Ok(()) };
    let from_earlier_files = all.len();
    for item in value.items().iter().flat_map(Expr::items) {
        let declaration = Declaration::read(&item)?;
        for (option, name) in declaration.unknown_options() {
            evaluator
                .warn(option, &format!("{name} is not an option of FeynRules, and is not read"));
        }
        evaluator.count_steps(all.len(), item.span())?;
        match all.iter().position(|known| known.key == declaration.key) {
            // A later file may give a parameter another value.
            Some(position) if position < from_earlier_files && list == PARAMETERS => {
                all[position] = declaration;
            }
            // A file that is both listed and read by `Get` declares nothing new.
            Some(position)
                if position < from_earlier_files
                    && all[position].span().location() == declaration.span().location() => {}
            Some(position) => {
                let first = all[position].span().location();
                return Err(declaration
                    .span()
                    .error(format!("this is declared already, at {first}"))
                    .help("choose another name or class number"));
            }
            None => all.push(declaration),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lists(first: &str, second: &str) -> Result<DeclarationLists> {
        let files = [Span::whole("first", first), Span::whole("second", second)];
        evaluate(&mut WolframEvaluator::default(), None, &files)
    }

    #[test]
    fn a_later_file_may_change_a_parameter() {
        let declare = |value: i64| format!("M$Parameters = {{y == {{Value -> {value}}}}}");
        let parameters = lists(&declare(1), &declare(2)).unwrap().parameters;
        assert_eq!(parameters.len(), 1);
        assert_eq!(parameters[0].get("Value").unwrap().integer(), Some(2));
    }

    #[test]
    fn a_later_file_may_not_change_a_class() {
        let class = "M$ClassesDescription = {S[1] == {ClassName -> a}}";
        let error = lists(class, class).err().unwrap().to_string();
        assert!(error.contains("declared already, at first:1:25"), "{error}");
    }
}
