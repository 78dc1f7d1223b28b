//! The `[relic]` and `[solve]` sections of a scan file.

use super::{ScanReader, unused};
use crate::cosmology::{
    Cosmology, CosmologyOptions, Degrees, DegreesChoice, ExpansionTable, Family, Goal, Observable,
    check_relic_schemes,
};
use crate::error::{Result, Span};
use crate::input::{InputNode, TableFile, Value};
use crate::point::{InputVariable, Setting};
use crate::reader::{positive, real_value};
use crate::scan::plan::Plan;

impl<'a> ScanReader<'a> {
    /// The value of a key of `[relic]`.
    fn relic_key(&self, key: &str) -> Result<Option<&'a InputNode>> {
        let Some(node) = self.root.get("relic") else { return Ok(None) };
        Ok(node.table()?.allow(&["t_min", "g_star", "loss_term", "history"])?.get(key))
    }

    /// The table at a path, which the names of its columns can follow.
    fn open_table(&mut self, node: &InputNode) -> Result<Span> {
        let argument = node.string()?;
        let file = TableFile::read(self.folder, argument).map_err(|error| error.at(argument))?;
        self.texts.push(file.text);
        Ok(file.table)
    }

    /// The table of the history, if there is one. Unless T_max is given, production starts with it.
    pub(super) fn expansion(&mut self) -> Result<Option<ExpansionTable>> {
        let Some(node) = self.relic_key("history")? else { return Ok(None) };
        let table = ExpansionTable::read(&self.open_table(node)?)?;
        let start = InputVariable::Setting(Setting::MaximumTemperature);
        if !self.choices.is_chosen(start) {
            self.choices
                .fix_variable(start, table.highest_temperature())
                .map_err(|error| error.at(&node.span))?;
            self.note_place(start, &node.span);
        }
        Ok(Some(table))
    }

    /// The `[solve]` section. Its parameter is left to the solver.
    pub(super) fn goal(&mut self) -> Result<Option<Goal>> {
        let Some(node) = self.root.get("solve") else { return Ok(None) };
        let section = node.table()?.allow(&["parameter", "observable", "value", "bounds"])?;
        let name = section.require("parameter", "parameter = \"y\"")?.string()?;
        let variable = self.choices.leave_to_solver(name.text()).map_err(|error| error.at(name))?;
        self.note_place(variable, name);
        let named: Vec<_> = Observable::all().map(|one| (one.name(), one)).collect();
        let observable = section.require("observable", "observable = \"relic_density\"")?;
        let bounds = section.get("bounds").map(|node| match node.items() {
            [low, high] => Ok([real_value(low)?, real_value(high)?]),
            _ => Err(node.expected("two numbers, as in [1e-14, 1e-9]")),
        });
        Ok(Some(Goal {
            variable,
            observable: observable.keyword("observable", &named)?,
            target: real_value(section.require("value", "value = 0.12")?)?,
            bounds: bounds.transpose()?,
        }))
    }

    /// Refuses a goal that cannot be met, and what would have to be computed without its solution.
    pub(super) fn check_goal(&self, plan: &Plan) -> Result<()> {
        let Some(goal) = plan.goal else { return Ok(()) };
        let place = self.place_of_key("solve");
        if plan.momenta.is_some()
            || plan.observables.iter().any(|one| one.family() != Family::Relic)
        {
            return Err(place
                .error("a scan that solves has no rates and no spectra, since each scheme has its own solution")
                .help("remove `k`, and keep only observables that are one number of a relic"));
        }
        goal.check(&self.choices).map_err(|error| error.at(place))
    }

    /// The `[relic]` section, if the scan asks for a relic.
    pub(super) fn cosmology(
        &mut self,
        plan: &Plan,
        expansion: Option<ExpansionTable>,
    ) -> Result<Option<Cosmology>> {
        let node = self.root.get("relic");
        if !plan.purpose().relic {
            return node.map_or(Ok(None), |node| Err(unused(&node.span, "[relic]")));
        }
        let place = self.place_of_relic().clone();
        check_relic_schemes(&plan.schemes).map_err(|error| error.at(&place))?;
        let [t_min, g_star, loss_term] =
            ["t_min", "g_star", "loss_term"].map(|key| self.relic_key(key));
        let t_min = t_min?;
        let options = CosmologyOptions {
            minimum_temperature: t_min.map(positive).transpose()?,
            degrees: g_star?.map(|node| self.degrees(node)).transpose()?,
            expansion,
            loss_term: loss_term?.map_or(Ok(true), InputNode::boolean)?,
        };
        let cosmology = Cosmology::new(&self.choices, options).map_err(|error| {
            error.at(t_min
                .or(self.relic_key("history").unwrap_or_default())
                .map_or(&place, |node| &node.span))
        })?;

        let start = InputVariable::Setting(Setting::MaximumTemperature);
        let verdict = match plan.grid.values(start) {
            Some(values) => values.check(|value| cosmology.check(value)),
            None => self.choices.constant(start).map_or(Ok(()), |value| cosmology.check(value)),
        };
        verdict.map_err(|error| error.at(self.place_of(Setting::MaximumTemperature)))?;
        if plan.observables.contains(&Observable::OmegaH2) && cosmology.final_degrees().is_none() {
            return Err(place
                .error("`omega_h2` needs frequencies that are the same at every point")
                .help("give g_star as a number, or t_min with a table, under [relic]"));
        }
        Ok(Some(cosmology))
    }

    fn degrees(&mut self, node: &InputNode) -> Result<DegreesChoice> {
        let is_file = |name: &Span| self.folder.join(name.text()).is_file();
        let is_keyword =
            |name: &Span| name.text().eq_ignore_ascii_case(DegreesChoice::STANDARD_MODEL);
        Ok(match &node.value {
            Value::String(name) if is_keyword(name) && !is_file(name) => {
                DegreesChoice::StandardModel
            }
            Value::String(name) if is_file(name) || node.number().is_err() => {
                DegreesChoice::Given(Degrees::read(&self.open_table(node)?)?)
            }
            _ => DegreesChoice::Given(Degrees::Constant(positive(node)?)),
        })
    }
}
