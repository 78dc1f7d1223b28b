//! The external parameters of a UFO model, with a card's values, and the internal ones that follow.

use std::collections::BTreeSet;

use super::card::{Card, CardKey, WIDTHS};
use super::formula::{Roots, Values, evaluate};
use super::objects::{Object, Objects};
use crate::algebra::{Poly, Program, Register};
use crate::error::{Result, Span};
use crate::model::{Parameter, check_parameter_name};
use crate::text::list::some_of;
use crate::text::markup;

/// Appended to a name that the program has its own use for.
const RENAMED: &str = "_ufo";

pub struct UfoParameters {
    /// Those that a user can set, each with its place in a card.
    pub external: Vec<(Parameter, Option<CardKey>)>,
    pub internal: Vec<String>,
    pub values: Values,
    /// The name of each object of the file.
    names: Vec<String>,
    pub notes: Vec<String>,
}

impl UfoParameters {
    /// A formula that cannot be read is refused only where it is needed.
    pub fn read(objects: &Objects<'_>) -> Result<Self> {
        let mut parameters = Self {
            external: Vec::new(),
            internal: Vec::new(),
            values: Values::new(),
            names: Vec::new(),
            notes: Vec::new(),
        };
        for object in &objects.all {
            let name = object.require("name")?.text()?;
            let formula = object.require("value")?.formula();
            let is_real = object.require("type")?.text()?.text() == "real";
            let value = match object.require("nature")?.text()?.text() {
                "external" => Ok(parameters.add_external(object, &name, &formula)?),
                _ if is_real => {
                    evaluate(&formula, &parameters.values, Roots::Real).map(|one| one.real_part())
                }
                _ => evaluate(&formula, &parameters.values, Roots::Complex),
            };
            let name = name.text().to_owned();
            if parameters.external.iter().all(|(one, _)| one.name != name) {
                parameters.internal.push(name.clone());
            }
            parameters.values.insert(name.clone(), value);
            parameters.names.push(name);
        }
        Ok(parameters)
    }

    /// That of the object at this position.
    pub fn value(&self, position: usize) -> Result<Poly> {
        self.values[&self.names[position]].clone()
    }

    /// A card gives one number, so the parameter is real unless its default is not.
    fn add_external(&mut self, object: &Object<'_>, name: &Span, formula: &Span) -> Result<Poly> {
        let mut own = name.text().to_owned();
        if self.values.contains_key(&own) {
            return Err(name
                .error(format!("the parameter `{own}` is declared twice"))
                .help("remove one"));
        }
        if check_parameter_name(&own).is_err() {
            own += RENAMED;
            check_parameter_name(&own).map_err(|error| error.at(name))?;
            self.notes.push(format!("the model's parameter {} is called {own} here", name.text()));
        }
        let key = match (object.get("lhablock"), object.get("lhacode")) {
            (Some(block), Some(code)) => Some(CardKey {
                block: block.text()?.text().to_uppercase(),
                code: code.items().into_iter().map(|one| one.integer()).collect::<Result<_>>()?,
            }),
            _ => None,
        };
        let [real, imaginary] = default_value(formula)?;
        if imaginary != 0.0 {
            let [re, im] = ["re", "im"].map(|part| format!("{own}_{part}"));
            self.external.push((Parameter::new(&re, Some(real)), key));
            self.external.push((Parameter::new(&im, Some(imaginary)), None));
            return Ok(&Poly::parameter(&re) + &(&Poly::i() * &Poly::parameter(&im)));
        }
        let mut parameter = Parameter::new(&own, Some(real));
        parameter.caption.label = label(object);
        parameter.caption.unit =
            key.as_ref().filter(|key| key.block == "MASS").map(|_| "GeV".into());
        self.external.push((parameter, key));
        Ok(Poly::parameter(&own))
    }

    /// Widths are computed, so one stays a parameter only if it is among those that are `used`.
    pub fn drop_widths(&mut self, used: &BTreeSet<String>) {
        let is_width = |(one, key): &mut (Parameter, Option<CardKey>)| {
            key.as_ref().is_some_and(|key| key.block == WIDTHS) && !used.contains(&one.name)
        };
        self.internal.extend(self.external.extract_if(.., is_width).map(|(one, _)| one.name));
    }

    /// Makes the values of a card the defaults. Returns a warning if it lacks some.
    pub fn apply(&mut self, card: &Card, file: &Span) -> Result<Option<String>> {
        let mut missing = Vec::new();
        let mut has_any = false;
        for (parameter, key) in &mut self.external {
            let Some(key) = key else { continue };
            match card.value(key)? {
                Some((value, _)) => (parameter.default, has_any) = (Some(value), true),
                None => missing.push(parameter.name.as_str()),
            }
        }
        let name = &file.source.name;
        if !has_any {
            return Err(file
                .slice(0..0)
                .error(format!("{name} gives no parameter of this model"))
                .help("use the model's own param_card.dat: an entry is found by its block and its code"));
        }
        Ok((!missing.is_empty()).then(|| {
            format!("{name} lacks {}, so the model's defaults stand in", some_of(&missing))
        }))
    }
}

/// The real and the imaginary part of a formula without parameters.
pub fn default_value(formula: &Span) -> Result<[f64; 2]> {
    let value = match formula.text().parse::<f64>() {
        Ok(plain) => [plain, 0.0],
        Err(_) => {
            let mut program = Program::new(Vec::new());
            let parts =
                <[Poly; 2]>::from(evaluate(formula, &Values::new(), Roots::Complex)?.parts());
            let parts = parts.map(|part| program.compile(&part));
            parts.map(|Register(place)| program.run_wide(&[])[place].to_f64())
        }
    };
    if value.iter().all(|part| part.is_finite()) {
        Ok(value)
    } else {
        Err(formula.error("this number is not finite"))
    }
}

/// Its TeX name, if a figure can show that.
fn label(object: &Object<'_>) -> Option<String> {
    let text = object.get("texname")?.text().ok()?.text().replace("\\\\", "\\");
    let is_usable = !text.contains(['$', '\t', '\n'])
        && text.contains(['\\', '_'])
        && markup::parse(&text).is_ok();
    is_usable.then(|| text.trim().to_owned())
}
