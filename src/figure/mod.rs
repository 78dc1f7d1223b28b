//! Pictures: plots of a scan, and Feynman diagrams.

mod curves;
mod diagram;
mod frame;
mod map;
mod scale;
mod svg;

pub use self::diagram::Drawing;
pub use self::scale::Spacing;
pub use self::svg::png;
use crate::analysis::{Slice, short, split_scheme};
use crate::error::{Error, Result};
use crate::rate::Scheme;
use crate::store::Region;

/// What a user asks of a plot. What is `None` is chosen from the file.
pub struct Request<'a> {
    pub variable: Option<&'a str>,
    pub x: Option<&'a str>,
    pub y: Option<&'a str>,
    pub scheme: Option<Scheme>,
    pub x_spacing: Option<Spacing>,
    pub spacing: Option<Spacing>,
    pub title: Option<&'a str>,
}

/// A coordinate at the indices that are drawn.
struct Samples {
    axis: usize,
    indices: Vec<usize>,
    values: Vec<f64>,
    label: String,
}

/// What curves and maps share.
struct Plot<'a> {
    slice: &'a Slice,
    request: &'a Request<'a>,
    /// The variable in each scheme.
    variables: Vec<String>,
    /// Its dimensions.
    axes: Vec<usize>,
    remarks: Vec<String>,
}

/// The picture as SVG, and what a user should know about it.
pub fn plot(slice: &Slice, request: &Request<'_>) -> Result<(String, Vec<String>)> {
    let all = slice.file.variables();
    let first = all
        .iter()
        .map(|name| split_scheme(name))
        .find(|split| split.scheme.is_some())
        .map(|split| split.family);
    let mut variables = slice.family(request.variable.or(first).unwrap_or("rate"))?;
    if let Some(scheme) = request.scheme {
        variables =
            slice.family(&format!("{}_{}", split_scheme(&variables[0]).family, scheme.name()))?;
    }
    let mut plot = Plot {
        axes: slice.axes_of(&variables[0])?,
        slice,
        request,
        remarks: slice.remarks_on_additions(&variables)?,
        variables,
    };
    let y_axis = request.y.map(|name| slice.axis(name)).transpose()?;
    let free = |&&axis: &&usize| slice.dimensions[axis].kept.len() > 1 && Some(axis) != y_axis;
    let last = plot.axes.iter().rfind(free).map(|&axis| slice.dimensions[axis].name.as_str());
    let x = request.x.or(last).ok_or_else(|| {
        Error::input(format!("`{}` has no axis left to draw it against", plot.variables[0]))
            .help("use `thermscan export` for single values")
    })?;
    let svg = match request.y {
        Some(y) => map::draw(&mut plot, x, y)?,
        None => curves::draw(&mut plot, x)?,
    };
    Ok((svg, plot.remarks))
}

impl Plot<'_> {
    /// The name of a variable with its units, as an axis shows it.
    fn label(&self, variable: &str) -> String {
        let units = self.slice.file.note(variable, "units");
        let name = match split_scheme(variable).family {
            "rate" => "Γ",
            "delta_neff" => "ΔN_eff",
            "omega_h2" => "h²Ω(f)",
            "relic_density" => "Ωh²",
            "yield" => "yield n/s",
            "distribution" => "f(k)",
            "frequency_hz" => "frequency",
            "number_rate" => "number rate",
            "energy_rate" => "energy rate",
            other => other,
        };
        match units.as_str() {
            "" | "1" | "T^n" | "GeV^n" => name.to_owned(),
            "GeV" | "Hz" => format!("{name} [{units}]"),
            _ => format!(
                "{name} / {}",
                units.replace("^2", "²").replace("^4", "⁴").replace("^5", "⁵")
            ),
        }
    }

    /// A coordinate at up to `most` of its indices, in increasing order of its values.
    fn samples(&mut self, coordinate: &str, most: usize) -> Result<Samples> {
        let axis = self.slice.axis(coordinate)?;
        let kept = self.slice.dimensions[axis].kept.clone();
        if !self.axes.contains(&axis) || kept.len() < 2 {
            return Err(Error::input(format!(
                "`{}` does not vary along {coordinate} here",
                self.variables[0]
            ))
            .help("choose another axis"));
        }
        if kept.len() > most {
            self.remarks.push(format!("{most} of the {} values of {coordinate} are drawn; --at {coordinate}=LOW:HIGH zooms in", kept.len()));
        }
        let count = kept.len().min(most);
        let indices = (0..count).map(|i| kept.start + i * (kept.len() - 1) / (count - 1));
        let mut points: Vec<(usize, f64)> =
            indices.map(|i| Ok((i, self.coordinate(coordinate, i)?))).collect::<Result<_>>()?;
        points.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (indices, values) = points.into_iter().unzip();
        Ok(Samples { axis, indices, values, label: self.label(coordinate) })
    }

    fn coordinate(&self, name: &str, index: usize) -> Result<f64> {
        Ok(self.slice.file.read(name, std::slice::from_ref(&(index..index + 1)))?[0])
    }

    /// A variable along `x`, with the other axes at `fixed` or else at their first kept index.
    fn line(&self, variable: &str, x: &Samples, fixed: &[(usize, usize)]) -> Result<Vec<f64>> {
        let start = |axis: usize| {
            fixed
                .iter()
                .find(|pair| pair.0 == axis)
                .map_or(self.slice.dimensions[axis].kept.start, |pair| pair.1)
        };
        let read = |along: std::ops::Range<usize>| {
            let range = |&axis: &usize| {
                if axis == x.axis { along.clone() } else { start(axis)..start(axis) + 1 }
            };
            self.slice.file.read(variable, &self.axes.iter().map(range).collect::<Region>())
        };
        let kept = self.slice.dimensions[x.axis].kept.clone();
        if kept.len() > 100_000 {
            return x.indices.iter().map(|&index| Ok(read(index..index + 1)?[0])).collect();
        }
        let all = read(kept.clone())?;
        Ok(x.indices.iter().map(|index| all[index - kept.start]).collect())
    }

    /// `g1 = 0.36, g2 = 0.63`: the coordinates of an axis at one index.
    fn describe(&self, axis: usize, index: usize) -> Result<String> {
        let mut names: Vec<String> = self
            .slice
            .coordinates()
            .into_iter()
            .filter(|name| self.slice.axis(name).is_ok_and(|own| own == axis))
            .collect();
        if names.len() > 1 && names[0] != "k" {
            names.remove(0);
        }
        let parts = names.iter().map(|name| {
            let units = if self.slice.file.note(name, "units") == "GeV" { " GeV" } else { "" };
            Ok(format!("{name} = {}{units}", short(self.coordinate(name, index)?)))
        });
        Ok(parts.collect::<Result<Vec<_>>>()?.join(", "))
    }

    /// The title, with the values of the axes that are held fixed.
    fn title(&self) -> Result<String> {
        let mut parts = vec![
            self.request
                .title
                .map_or_else(|| self.slice.file.text("model"), |title| Ok(title.to_owned()))?,
        ];
        for &axis in self.axes.iter().filter(|&&axis| self.slice.dimensions[axis].kept.len() == 1) {
            parts.push(self.describe(axis, self.slice.dimensions[axis].kept.start)?);
        }
        Ok(parts.join(", "))
    }

    /// The axes that still have several values, apart from those that are drawn.
    fn loose_axes(&self, drawn: &[usize]) -> Vec<usize> {
        self.axes
            .iter()
            .copied()
            .filter(|axis| !drawn.contains(axis) && self.slice.dimensions[*axis].kept.len() > 1)
            .collect()
    }

    fn too_many(&self, axes: &[usize], alternative: &str) -> Error {
        let names: Vec<&str> =
            axes.iter().map(|&axis| self.slice.dimensions[axis].name.as_str()).collect();
        Error::input(format!("{} still has too many values to draw", names.join(" × "))).help(
            format!(
                "choose one with --at {0}=VALUE, or fewer with --at {0}=LOW:HIGH{alternative}",
                names[0]
            ),
        )
    }
}
