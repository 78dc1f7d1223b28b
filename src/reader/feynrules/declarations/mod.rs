//! `M$ClassesDescription` and `M$Superfields`.

mod groups;
mod roles;

use self::groups::{GaugeGroup, gauge_group, index_range, index_type};
use crate::algebra::Rational;
use crate::error::{Result, Span};
use crate::model::{MOST_COMPONENTS, MOST_GENERATIONS, Representation, Spin, spin_three_halves};
use crate::reader::wolfram::{Evaluator, Expr};

/// `key == {option -> value, ...}`
#[derive(Clone)]
pub struct Declaration {
    pub key: Expr,
    options: Vec<Expr>,
}

impl Declaration {
    pub fn read(item: &Expr) -> Result<Self> {
        match item.parts() {
            Some(("Equal", [key, options]))
                if options.items().iter().all(|option| option.rule().is_some()) =>
            {
                Ok(Self { key: key.clone(), options: options.items() })
            }
            _ => Err(item
                .span()
                .error("expected a declaration")
                .help("write name == {Option -> value, ...}, and look for a missing comma")),
        }
    }

    pub fn get(&self, option: &str) -> Option<&Expr> {
        self.options
            .iter()
            .filter_map(Expr::rule)
            .find(|(name, _)| name.name() == Some(option))
            .map(|rule| rule.1)
    }

    pub fn items(&self, option: &str) -> Vec<Expr> {
        self.get(option).map(Expr::items).unwrap_or_default()
    }

    pub fn name(&self, option: &str) -> Option<&str> {
        self.get(option)?.name()
    }

    pub fn require(&self, option: &str) -> Result<&str> {
        self.name(option).ok_or_else(|| {
            self.key.span().error(format!("this declaration needs {option} -> a name"))
        })
    }

    pub fn flag(&self, option: &str) -> Result<Option<bool>> {
        self.get(option)
            .map(|value| value.truth().ok_or_else(|| value.span().error("expected True or False")))
            .transpose()
    }
}

/// What an internal index runs over.
#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    pub range: u16,
    /// The group and the representation, unless it counts generations.
    pub gauge: Option<(usize, Representation)>,
}

/// What becomes of a class in the Lagrangian.
#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Fundamental,
    /// Its `Definitions` replace it.
    Defined,
    /// A ghost, or the quantum part of a background field: it is set to zero.
    Zero,
    /// A mass eigenstate, in whose place the gauge multiplet is kept.
    Absorbed,
    /// A four-component fermion made of these Weyl fermions, each conjugated or not.
    Composite(Vec<(usize, bool)>),
    /// A chiral superfield, with its scalar and its fermion.
    Chiral(usize, usize),
    /// A vector superfield, with its gaugino.
    Vector(usize),
}

pub struct ParticleClass {
    pub declaration: Declaration,
    pub name: String,
    /// `F[4]`
    pub label: String,
    /// S, F, W, V, T or U; a superfield has S.
    pub letter: char,
    pub self_conjugate: bool,
    pub chirality: Option<Spin>,
    /// Each index with the name of its type.
    pub indices: Vec<(String, Space)>,
    /// For each group; `None` if it is not declared.
    pub charges: Vec<Option<Rational>>,
    pub role: Role,
}

impl ParticleClass {
    pub fn span(&self) -> &Span {
        self.declaration.get("ClassName").unwrap_or(&self.declaration.key).span()
    }

    pub fn is_fermion(&self) -> bool {
        matches!(self.letter, 'F' | 'W')
    }

    /// The position of the index that counts generations.
    pub fn flavour(&self) -> Option<usize> {
        self.indices.iter().position(|(_, space)| space.gauge.is_none())
    }
}

pub struct Declarations {
    pub groups: Vec<GaugeGroup>,
    pub classes: Vec<ParticleClass>,
}

impl Declarations {
    /// `classes` holds the superfields too.
    pub fn read(
        evaluator: &mut Evaluator,
        groups: &[Declaration],
        classes: &[Declaration],
    ) -> Result<Self> {
        let groups = groups
            .iter()
            .map(|group| gauge_group(evaluator, group, classes))
            .collect::<Result<_>>()?;
        let mut declarations = Self { groups, classes: Vec::new() };
        for declaration in classes {
            let class = declarations.class(evaluator, declaration)?;
            if declarations.class_named(&class.name).is_some() {
                return Err(class.span().error(format!("two classes are called {}", class.name)));
            }
            declarations.classes.push(class);
        }
        for position in 0..classes.len() {
            declarations.assign_role(position)?;
        }
        declarations.keep_gauge_multiplets();
        Ok(declarations)
    }

    pub fn class_named(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.name == name)
    }

    /// The class that a symbol stands for, whether it is barred, and the generation of a member.
    pub fn resolve(&self, name: &str) -> Option<(usize, bool, Option<u16>)> {
        let member = |name: &str| {
            let position = |class: &ParticleClass| {
                class
                    .declaration
                    .items("ClassMembers")
                    .iter()
                    .position(|member| member.name() == Some(name))
            };
            let found = self
                .classes
                .iter()
                .enumerate()
                .find_map(|(index, class)| Some((index, position(class)? as u16)));
            found.map(|(class, member)| (class, self.classes[class].flavour().map(|_| member)))
        };
        let plain =
            |name: &str| self.class_named(name).map(|class| (class, None)).or_else(|| member(name));
        let found = plain(name)
            .map(|found| (found, false))
            .or_else(|| Some((plain(name.strip_suffix("bar")?)?, true)));
        found.map(|((class, member), barred)| (class, barred, member))
    }

    /// The class whose `Mass` declares this symbol.
    pub fn class_with_mass(&self, name: &str) -> Option<&ParticleClass> {
        self.classes.iter().find(|class| {
            class.declaration.get("Mass").is_some_and(|mass| mass.symbols().contains(&name))
        })
    }

    /// The index of the mass `M[f]` of a class with generations.
    pub fn flavour_of_mass(&self, name: &str) -> Option<&(String, Space)> {
        let class = self.class_with_mass(name)?;
        Some(&class.indices[class.flavour()?])
    }

    /// The classes that an expression holds.
    pub fn mentioned(&self, expression: &Expr) -> Vec<usize> {
        let mut names = expression.symbols();
        names.sort_unstable();
        names.dedup();
        names.into_iter().filter_map(|name| Some(self.resolve(name)?.0)).collect()
    }

    /// The type and the space of each of a declaration's `Indices`.
    pub fn indices(
        &self,
        evaluator: &mut Evaluator,
        declaration: &Declaration,
    ) -> Result<Vec<(String, Space)>> {
        let read = |index: &Expr| {
            let name = index_type(index)?;
            let mut groups = self.groups.iter().enumerate();
            let gauge = groups.find_map(|(position, group)| {
                Some((
                    position,
                    group.representations.iter().find(|known| known.0 == name)?.1.clone(),
                ))
            });
            Ok((name.to_owned(), Space { range: index_range(evaluator, index)?, gauge }))
        };
        declaration.items("Indices").iter().map(read).collect()
    }

    fn class(&self, evaluator: &mut Evaluator, declaration: &Declaration) -> Result<ParticleClass> {
        let span = declaration.key.span();
        let (letter, label) = match declaration.key.parts() {
            Some(("R" | "RW", _)) => return Err(spin_three_halves(span)),
            Some((kind @ ("S" | "F" | "W" | "V" | "T" | "U" | "CSF" | "VSF"), [number]))
                if let Some(number) = number.integer() =>
            {
                (
                    kind.chars().next().filter(|_| kind.len() == 1).unwrap_or('S'),
                    format!("{kind}[{number}]"),
                )
            }
            _ => {
                return Err(span
                    .error("expected a class, such as F[1]")
                    .help("the kinds are S, F, W, V, T, U, CSF and VSF"));
            }
        };
        let indices = self.indices(evaluator, declaration)?;
        let kinds: Vec<Option<usize>> =
            indices.iter().map(|(_, space)| space.gauge.as_ref().map(|gauge| gauge.0)).collect();
        if (0..kinds.len()).any(|i| kinds[..i].contains(&kinds[i])) {
            return Err(span
                .error("a field can have one index for each group, and one for its generations"));
        }
        let size = |gauge: bool| {
            indices
                .iter()
                .filter(|index| index.1.gauge.is_some() == gauge)
                .fold(1usize, |n, index| n.saturating_mul(index.1.range.into()))
        };
        if size(true) > MOST_COMPONENTS || size(false) > MOST_GENERATIONS {
            return Err(span.error(format!("a field can have {MOST_COMPONENTS} gauge components and {MOST_GENERATIONS} generations")));
        }
        let numbers = declaration.items("QuantumNumbers");
        let charge = |group: &GaugeGroup| {
            let mut rules = numbers.iter().filter_map(Expr::rule);
            let value = rules
                .find(|(name, _)| {
                    name.name().is_some() && name.name() == group.declaration.name("Charge")
                })
                .map(|rule| rule.1);
            value
                .map(|value| {
                    value.rational().cloned().ok_or_else(|| {
                        value
                            .span()
                            .error("a charge must be one rational number for the whole class")
                    })
                })
                .transpose()
        };
        let chirality = match declaration.get("Chirality").map(|value| (value.name(), value.span()))
        {
            None => (letter == 'W').then_some(Spin::Undotted),
            Some((Some("Left"), _)) => Some(Spin::Undotted),
            Some((Some("Right"), _)) => Some(Spin::Dotted),
            Some((_, span)) => return Err(span.error("expected Left or Right")),
        };
        Ok(ParticleClass {
            name: declaration.require("ClassName")?.to_owned(),
            self_conjugate: letter != 'W'
                && declaration.flag("SelfConjugate")?.unwrap_or(matches!(letter, 'V' | 'T')),
            charges: self.groups.iter().map(charge).collect::<Result<_>>()?,
            role: if declaration.items("Definitions").is_empty() {
                Role::Fundamental
            } else {
                Role::Defined
            },
            declaration: declaration.clone(),
            label,
            letter,
            chirality,
            indices,
        })
    }
}
