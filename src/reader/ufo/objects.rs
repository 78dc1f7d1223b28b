//! The objects that one file of a UFO model declares, as in `Z = Particle(name = 'Z', …)`.

use std::borrow::Cow;
use std::collections::HashMap;

use super::syntax::{Call, Expression, Form, PythonParser};
use crate::algebra::decimal;
use crate::error::{Error, Result, Span};

/// A model can set these on an object afterwards. They matter only beyond the tree level.
const LOOP_ATTRIBUTES: [&str; 2] = ["counterterm", "loop_particles"];

/// A value in a file.
#[derive(Clone, Copy)]
pub struct Value<'v> {
    pub file: &'v Span,
    pub expression: &'v Expression<'v>,
}

pub struct Object<'t> {
    file: &'t Span,
    /// The Python variable, by which other files refer to it.
    pub variable: &'t str,
    keywords: Vec<(&'t str, Expression<'t>)>,
    /// The position of the object `x`, if this one is `x.anti()`.
    pub conjugate_of: Option<usize>,
}

pub struct Objects<'t> {
    class: &'static str,
    pub all: Vec<Object<'t>>,
    by_variable: HashMap<&'t str, usize>,
}

impl<'t> Objects<'t> {
    /// Refuses any statement that could change the model in a way that is not followed.
    pub fn read(file: &'t Span, class: &'static str) -> Result<Self> {
        let mut objects = Self { class, all: Vec::new(), by_variable: HashMap::new() };
        let mut parser = PythonParser::new(file);
        while !parser.rest().is_empty() {
            if ["import", "from", "try", "except", "pass"].iter().any(|word| parser.take_word(word))
            {
                skip_import(&mut parser);
            } else if !parser.take("\n") && !parser.take(";") {
                objects.statement(file, &mut parser)?;
                if !parser.rest().is_empty() && !parser.rest().starts_with(['\n', ';']) {
                    return Err(parser.expected("the end of the statement"));
                }
            }
        }
        Ok(objects)
    }

    fn statement(&mut self, file: &'t Span, parser: &mut PythonParser<'t>) -> Result<()> {
        let target = parser.expression()?;
        let needs_python = || {
            file.around(target.text)
                .error("this statement would need Python to run")
                .help(format!("write each object out, as in x = {}(name = 'x', …)", self.class))
        };
        match target.form {
            Form::Text(_) => return Ok(()),
            Form::Name if parser.take("=") => {}
            _ => return Err(needs_python()),
        }
        let variable = target.text;
        let value = parser.expression()?;
        let mut object = Object { file, variable, keywords: Vec::new(), conjugate_of: None };
        match (variable.rsplit_once('.'), value.form) {
            (Some((_, attribute)), _) if LOOP_ATTRIBUTES.contains(&attribute) => return Ok(()),
            (None, _) if variable.starts_with("__") => return Ok(()),
            (None, Form::Name) if self.by_variable.contains_key(value.text) => {
                self.by_variable.insert(variable, self.by_variable[value.text]);
                return Ok(());
            }
            (None, Form::Call(Call { function, arguments, keywords })) if arguments.is_empty() => {
                match function.strip_suffix(".anti") {
                    Some(other) => object.conjugate_of = Some(self.position(file, other)?),
                    None if function.rsplit('.').next() == Some(self.class) => {
                        object.keywords = keywords
                    }
                    None => return Err(needs_python()),
                }
            }
            _ => return Err(needs_python()),
        }
        self.by_variable.insert(variable, self.all.len());
        self.all.push(object);
        Ok(())
    }

    /// `variable` is a slice of `file`.
    fn position(&self, file: &Span, variable: &str) -> Result<usize> {
        self.by_variable.get(variable).copied().ok_or_else(|| {
            let class = self.class.to_lowercase();
            file.around(variable)
                .error(format!("no {class} is declared as `{variable}`"))
                .help("a reference names the Python variable, not the `name` field")
        })
    }

    /// The position of the object that a value such as `Param.MZ` refers to.
    pub fn find(&self, reference: Value<'_>) -> Result<usize> {
        let text: &str = match &reference.expression.form {
            // The oldest models give a mass in quotes.
            Form::Text(Cow::Borrowed(text)) => text,
            Form::Name => reference.expression.text,
            _ => return Err(reference.error(format!("expected a {}", self.class.to_lowercase()))),
        };
        self.position(reference.file, text.rsplit_once('.').map_or(text, |(_, variable)| variable))
    }
}

/// Skips the rest of a line, with all that it has in parentheses or continues by a backslash.
fn skip_import(parser: &mut PythonParser<'_>) {
    let mut is_in_parentheses = false;
    while let Some(next) =
        parser.rest().chars().next().filter(|&next| !"\n;:".contains(next) || is_in_parentheses)
    {
        is_in_parentheses = (is_in_parentheses || next == '(') && next != ')';
        parser.take(next.encode_utf8(&mut [0; 4]));
    }
    parser.take(":");
}

impl Object<'_> {
    pub fn place(&self) -> Span {
        self.file.around(self.variable)
    }

    /// In any letter case. `None` is as good as absent.
    pub fn get(&self, keyword: &str) -> Option<Value<'_>> {
        let (_, expression) =
            self.keywords.iter().find(|(own, _)| own.eq_ignore_ascii_case(keyword))?;
        (expression.text != "None").then_some(Value { file: self.file, expression })
    }

    pub fn require(&self, keyword: &str) -> Result<Value<'_>> {
        self.get(keyword).ok_or_else(|| {
            self.place()
                .error(format!("`{}` has no `{keyword}`", self.variable))
                .help(format!("add {keyword} = …"))
        })
    }
}

impl<'v> Value<'v> {
    pub fn place(self) -> Span {
        self.file.around(self.expression.text)
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.place().error(message)
    }

    fn beside(self, expression: &'v Expression<'v>) -> Self {
        Self { expression, ..self }
    }

    /// The content of a string.
    pub fn text(self) -> Result<Span> {
        match &self.expression.form {
            Form::Text(Cow::Borrowed(text)) => Ok(self.file.around(text)),
            Form::Text(Cow::Owned(text)) => {
                Ok(Span::whole(format!("the string at {}", self.place().location()), text))
            }
            _ => Err(self.error("expected a string")),
        }
    }

    /// A formula in quotes, or one without.
    pub fn formula(self) -> Span {
        self.text().unwrap_or_else(|_| self.place())
    }

    pub fn integer(self) -> Result<i64> {
        let value = match &self.expression.form {
            Form::Number => decimal(self.expression.text)
                .filter(|one| one.is_integer())
                .and_then(|one| one.numerator().to_i64()),
            Form::Sum(terms) => match &terms[..] {
                [(is_negative, size)] => {
                    Some(self.beside(size).integer()? * if *is_negative { -1 } else { 1 })
                }
                _ => None,
            },
            _ => None,
        };
        value.ok_or_else(|| self.error("expected a whole number"))
    }

    pub fn is_true(self) -> bool {
        self.expression.text == "True" || self.integer().is_ok_and(|value| value != 0)
    }

    /// Those of a list. Any other value stands for a list of itself.
    pub fn items(self) -> Vec<Self> {
        match &self.expression.form {
            Form::List(items) => items.iter().map(|item| self.beside(item)).collect(),
            _ => vec![self],
        }
    }

    /// The keys and values of a dictionary.
    pub fn entries(self) -> Result<Vec<[Self; 2]>> {
        match &self.expression.form {
            Form::Dictionary(all) => {
                Ok(all.iter().map(|entry| entry.each_ref().map(|one| self.beside(one))).collect())
            }
            _ => Err(self.error("expected a dictionary, such as {(0,0): C.GC_1}")),
        }
    }
}
