//! `M$GaugeGroups`, `M$ClassesDescription` and `M$Superfields`.

use crate::algebra::Rational;
use crate::error::{Result, Span};
use crate::model::reader::{
    LARGEST_GROUP, MOST_COMPONENTS, MOST_GENERATIONS, representation_of_size, spin_three_halves,
};
use crate::model::wolfram::{EMPTY_TERM, Evaluator, Expr};
use crate::model::{Group, Representation, Spin};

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

pub struct Class {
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

impl Class {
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

pub struct GaugeGroup {
    pub declaration: Declaration,
    /// Its `boson` is a class.
    pub group: Group,
    /// Each type of index with its representation and the name of its generator.
    pub representations: Vec<(String, Representation, Option<String>)>,
}

pub struct Declarations {
    pub groups: Vec<GaugeGroup>,
    pub classes: Vec<Class>,
}

/// The type of `Index[Colour]`.
fn index_type(index: &Expr) -> Result<&str> {
    let name = index.arguments_of("Index").and_then(<[Expr]>::first).unwrap_or(index).name();
    name.ok_or_else(|| index.span().error("expected an index, such as Index[Colour]"))
}

fn index_range(evaluator: &mut Evaluator, index: &Expr) -> Result<u16> {
    let (name, span) = (index_type(index)?, index.span());
    let mut range = evaluator.evaluate(&Expr::call(
        "IndexRange",
        vec![Expr::call("Index", vec![Expr::symbol(name, span)], span)?],
        span,
    )?)?;
    if let Some(("Unfold" | "NoUnfold", [inner])) = range.parts() {
        range = inner.clone();
    }
    let items = range
        .arguments_of("List")
        .filter(|items| items.iter().zip(1..).all(|(item, i)| item.integer() == Some(i)));
    items
        .and_then(|items| u16::try_from(items.len()).ok())
        .filter(|count| (1..256).contains(count))
        .ok_or_else(|| {
            span.error(format!("the index {name} has no range from 1 to at most 255"))
                .help(format!("declare it: IndexRange[Index[{name}]] = Range[3]"))
        })
}

fn gauge_group(
    evaluator: &mut Evaluator,
    declaration: &Declaration,
    classes: &[Declaration],
) -> Result<GaugeGroup> {
    let class_named =
        |name: &str| classes.iter().position(|class| class.name("ClassName") == Some(name));
    let through_superfield =
        declaration.name("Superfield").and_then(class_named).map(|position| &classes[position]);
    let owner = through_superfield
        .filter(|_| declaration.get("GaugeBoson").is_none())
        .unwrap_or(declaration);
    let span = declaration.key.span();
    let boson = class_named(owner.require("GaugeBoson")?)
        .filter(|&boson| classes[boson].key.parts().is_some_and(|key| key.0 == "V"));
    let boson =
        boson.ok_or_else(|| span.error("this group's gauge boson is not a declared vector"))?;
    let abelian = declaration
        .flag("Abelian")?
        .ok_or_else(|| span.error("this declaration needs Abelian -> True or False"))?;
    let (name, coupling) =
        (span.text().to_owned(), declaration.require("CouplingConstant")?.to_owned());
    let (adjoint, mut size) = (classes[boson].items("Indices"), 1);
    if adjoint.len() != usize::from(!abelian) {
        return Err(span
            .error("a gauge boson has one index if its group is not abelian, and otherwise none"));
    }
    let mut representations = Vec::new();
    if let [index] = &adjoint[..] {
        let range = index_range(evaluator, index)?;
        size = (2..=LARGEST_GROUP).find(|n| n * n - 1 == range).ok_or_else(|| {
            span.error(format!("a group with {range} generators is not supported"))
                .help(format!("use U(1), or SU(2) to SU({LARGEST_GROUP})"))
        })?;
        representations.push((index_type(index)?.to_owned(), Representation::Adjoint, None));
    }
    let group =
        Group::new(declaration.key.name().map_or(name, str::to_owned), size, coupling, boson);
    let listed: Vec<Expr> =
        declaration.items("Representations").iter().flat_map(Expr::items).collect();
    for pair in listed.chunks(2) {
        let [generator, index] = pair else {
            return Err(pair[0].span().error("a representation is {generator, index}"));
        };
        let range = index_range(evaluator, index)?;
        let mut representation = representation_of_size(&group, range).ok_or_else(|| {
            index
                .span()
                .error(format!("SU({size}) has no supported representation of size {range}"))
        })?;
        // A second index of the same size is the conjugate, as Colourb is of Colour.
        if size > 2 && representations.iter().any(|known| known.1 == representation) {
            representation = representation.conjugate();
        }
        representations.push((
            index_type(index)?.to_owned(),
            representation,
            generator.name().map(str::to_owned),
        ));
    }
    Ok(GaugeGroup { declaration: declaration.clone(), group, representations })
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
            let position = |class: &Class| {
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

    fn class(&self, evaluator: &mut Evaluator, declaration: &Declaration) -> Result<Class> {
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
        Ok(Class {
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

    /// The class that an option of a declaration names.
    fn component(&self, declaration: &Declaration, option: &str, letter: char) -> Result<usize> {
        let name = declaration.require(option)?;
        let found = self.class_named(name).filter(|&class| {
            self.classes[class].letter == letter
                && self.classes[class].chirality != Some(Spin::Dotted)
        });
        found.ok_or_else(|| {
            declaration.key.span().error(format!(
                "{name} is not declared as a class {letter}[..], left-handed if it is a fermion"
            ))
        })
    }

    fn assign_role(&mut self, position: usize) -> Result<()> {
        let class = &self.classes[position];
        let background = class.name.strip_suffix("Quantum").and_then(|name| self.class_named(name));
        let components = class.declaration.items("WeylComponents");
        let role = if class.letter == 'U'
            || self.groups.iter().any(|group| Some(group.group.boson) == background)
        {
            Role::Zero
        } else if class.label.starts_with("VSF") {
            Role::Vector(self.component(&class.declaration, "Gaugino", 'W')?)
        } else if class.label.starts_with("CSF") {
            if class.chirality == Some(Spin::Dotted) {
                return Err(class
                    .span()
                    .error("only left-handed chiral superfields are supported")
                    .help("declare its conjugate"));
            }
            let parts = [
                self.component(&class.declaration, "Scalar", 'S')?,
                self.component(&class.declaration, "Weyl", 'W')?,
            ];
            let (indices, charges) = (class.indices.clone(), class.charges.clone());
            for part in parts {
                (self.classes[part].indices, self.classes[part].charges) =
                    (indices.clone(), charges.clone());
            }
            Role::Chiral(parts[0], parts[1])
        } else if !components.is_empty() {
            let weyl = |item: &Expr| {
                let found = item.name().and_then(|name| self.resolve(name));
                let fits = |&(weyl, ..): &(usize, bool, _)| {
                    self.classes[weyl].letter == 'W'
                        && self.classes[weyl].indices.len() == class.indices.len()
                };
                found.filter(fits).map(|(weyl, barred, _)| (weyl, barred)).ok_or_else(|| {
                    item.span().error("expected a Weyl fermion with the same indices")
                })
            };
            let mut parts: Vec<(usize, bool)> =
                components.iter().map(weyl).collect::<Result<_>>()?;
            if class.self_conjugate {
                parts = vec![(parts[0].0, false), (parts[0].0, true)];
                self.classes[parts[0].0].self_conjugate = true;
            }
            Role::Composite(parts)
        } else {
            return Ok(());
        };
        self.classes[position].role = role;
        Ok(())
    }

    /// A file for the broken phase defines gauge multiplets by mass eigenstates, component by
    /// component. In the symmetric phase the multiplets themselves are the particles.
    fn keep_gauge_multiplets(&mut self) {
        let is_kept = |this: &Self, position: usize| {
            let rules = this.classes[position].declaration.items("Definitions");
            let by_component = |left: &Expr| {
                left.parts().is_some_and(|(_, indices)| {
                    indices.iter().any(|index| index.integer().is_some())
                })
            };
            let mixes = |right: &Expr| {
                this.mentioned(right)
                    .iter()
                    .any(|&other| this.classes[other].role == Role::Absorbed)
            };
            this.groups.iter().any(|group| group.group.boson == position)
                || this.classes.iter().any(|class| matches!(class.role, Role::Chiral(a, b) if a == position || b == position))
                || rules.iter().filter_map(Expr::rule).any(|(left, right)| by_component(left) || mixes(right))
        };
        while let Some(kept) = (0..self.classes.len())
            .find(|&i| self.classes[i].role == Role::Defined && is_kept(self, i))
        {
            let rules = self.classes[kept].declaration.items("Definitions");
            for other in rules.iter().flat_map(|rule| self.mentioned(rule)).collect::<Vec<_>>() {
                self.classes[other].role = Role::Absorbed;
            }
            let uses =
                |projector: &str| rules.iter().any(|rule| rule.symbols().contains(&projector));
            let projected = (uses("ProjM") != uses("ProjP"))
                .then(|| if uses("ProjM") { Spin::Undotted } else { Spin::Dotted });
            let class = &mut self.classes[kept];
            (class.role, class.chirality) = (Role::Fundamental, class.chirality.or(projected));
        }
    }

    /// The masses that classes declare, and the constants in their definitions, each with its place.
    pub fn masses_and_vevs(&self) -> Vec<(String, Span)> {
        let mut found: Vec<(String, Span)> = Vec::new();
        let mut note = |value: &Expr| {
            found.push((
                value.span().text().trim_start_matches(['+', '-', ' ']).to_owned(),
                value.span().clone(),
            ))
        };
        for class in self.classes.iter().filter(|class| class.role != Role::Zero) {
            // A mass is `M`, `{M, value}`, or a list of those for the members.
            let masses = class.declaration.items("Mass");
            let is_zero = |value: &Expr| value.items().last().and_then(Expr::integer) == Some(0);
            if !masses.last().is_none_or(is_zero)
                || masses.iter().any(|mass| mass.arguments_of("List").is_some() && !is_zero(mass))
            {
                masses[0].items().first().map(&mut note);
            }
            for rule in class.declaration.items("Definitions") {
                rule.walk(&mut |part| {
                    let summands = part
                        .arguments_of("Plus")
                        .filter(|_| !self.mentioned(part).is_empty())
                        .unwrap_or_default();
                    summands
                        .iter()
                        .filter(|s| self.mentioned(s).is_empty() && s.name() != Some(EMPTY_TERM))
                        .for_each(&mut note);
                });
            }
        }
        found
    }
}
