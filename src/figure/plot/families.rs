//! The curves of a plot: one family for each choice of the other axes, with its colour.

use std::ops::Range;

use itertools::Itertools;

use super::colour_bar::{ColourBar, Palette};
use super::marks::{Marks, jumps_along};
use super::request::AxisRequest;
use super::values::{DrawnCoordinate, Fixed, Plot};
use crate::analysis::split_scheme;
use crate::error::{Error, Result};
use crate::figure::render::sheet::Colour;
use crate::rate::{Part, PartialRate, Selection};

/// The palette of Okabe and Ito, which stays distinct for colour-blind readers.
const COLOURS: [u32; 8] =
    [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x999999];
/// More than these would merge into an area, which a map shows better.
const MAX_WITH_A_COLOUR_BAR: usize = 40;

/// One choice of the other axes, in every scheme.
pub struct CurveFamily {
    /// Empty if it needs no entry in the legend.
    pub label: String,
    pub colour: Colour,
    /// One for each variable of the plot.
    pub lines: Vec<Vec<f64>>,
    /// Whether each point is marked.
    pub marked: Vec<bool>,
    /// The curves jump wherever this changes from one point to the next.
    pub has_jumped: Vec<bool>,
}

impl CurveFamily {
    /// The ranges of its points between jumps.
    pub fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        self.has_jumped.chunk_by(bool::eq).scan(0, |end, same| {
            *end += same.len();
            Some(*end - same.len()..*end)
        })
    }
}

pub struct Families {
    pub all: Vec<CurveFamily>,
    /// It explains their colours, if they are too many for a legend.
    pub bar: Option<ColourBar>,
}

pub fn read(plot: &mut Plot<'_>, x: &DrawnCoordinate, marks: &mut Marks) -> Result<Families> {
    let free = plot.free_axes(&[x.axis]);
    let count: usize = free.iter().map(|&axis| plot.slice.kept(axis).len()).product();
    let parts = if plot.request.parts { 2 + plot.stored_parts().len() } else { 1 };
    if count * parts <= COLOURS.len() {
        if plot.request.colour_bar != AxisRequest::default() {
            return Err(Error::input("only a map or more than eight curves have a colour bar")
                .help("the values of curves take --y-label and --y-limits"));
        }
        return Ok(Families { all: with_a_legend(plot, x, &free, marks)?, bar: None });
    }
    if let [axis] = free[..]
        && !plot.request.parts
    {
        return with_a_colour_bar(plot, x, axis, marks);
    }
    let alternative = format!(", or draw a map with --y {}", plot.axis_name(free[0]));
    Err(plot.too_many(&free, &alternative))
}

fn with_a_legend(
    plot: &Plot<'_>,
    x: &DrawnCoordinate,
    free: &[usize],
    marks: &mut Marks,
) -> Result<Vec<CurveFamily>> {
    // With no free axis, the product has one element, which fixes nothing.
    let choices = free
        .iter()
        .map(|&axis| plot.slice.kept(axis).map(move |index| Fixed { axis, index }))
        .multi_cartesian_product();
    let mut families = Vec::new();
    for fixed in choices {
        let marked = marks.along(plot, x, &fixed)?;
        let has_jumped = jumps_along(plot, x, &fixed)?;
        let mut add = |labels: &[String], lines| {
            let colour = Colour(COLOURS[families.len()]);
            families.push(CurveFamily {
                label: labels.join(", "),
                colour,
                lines,
                marked: marked.clone(),
                has_jumped: has_jumped.clone(),
            });
        };
        let labels: Vec<String> = fixed.iter().map(|&held| plot.describe(held)).try_collect()?;
        let lines = lines(plot, x, &fixed)?;
        if !plot.request.parts {
            add(&labels, lines);
            continue;
        }
        for (part, lines) in in_parts(plot, x, &fixed, lines)? {
            add(&[&labels[..], &[part.label().to_owned()]].concat(), lines);
        }
    }
    Ok(families)
}

fn with_a_colour_bar(
    plot: &mut Plot<'_>,
    x: &DrawnCoordinate,
    axis: usize,
    marks: &mut Marks,
) -> Result<Families> {
    let others = plot.samples(plot.axis_name(axis), MAX_WITH_A_COLOUR_BAR)?;
    let bar_axis = others.frame_axis(None, plot.request.colour_bar)?;
    let bar = ColourBar { axis: bar_axis, palette: Palette::ForLines };
    let mut all = Vec::new();
    for (&index, &value) in others.indices.iter().zip(&others.values) {
        let fixed = [Fixed { axis, index }];
        all.push(CurveFamily {
            label: String::new(),
            colour: bar.colour(bar.shade(value)),
            lines: lines(plot, x, &fixed)?,
            marked: marks.along(plot, x, &fixed)?,
            has_jumped: jumps_along(plot, x, &fixed)?,
        });
    }
    Ok(Families { all, bar: Some(bar) })
}

fn lines(plot: &Plot<'_>, x: &DrawnCoordinate, fixed: &[Fixed]) -> Result<Vec<Vec<f64>>> {
    plot.variables.iter().map(|name| plot.line(name, x, fixed)).collect()
}

/// The lines of the whole rate, of its 2 ↔ 2 part, and of each other part. A file holds every part
/// but the 2 ↔ 2 one, which would double its size, so that is drawn as the rest.
fn in_parts(
    plot: &Plot<'_>,
    x: &DrawnCoordinate,
    fixed: &[Fixed],
    sums: Vec<Vec<f64>>,
) -> Result<Vec<(Selection, Vec<Vec<f64>>)>> {
    let mut scattering = sums.clone();
    let mut stored = Vec::new();
    for selection in plot.stored_parts() {
        let mut lines = Vec::new();
        for (variable, rest) in plot.variables.iter().zip(&mut scattering) {
            let scheme = split_scheme(variable).scheme.filter(|_| selection.varies_with_scheme());
            let name = format!("rate_{}", PartialRate { selection, scheme }.name());
            let line = plot.line(&name, x, fixed)?;
            rest.iter_mut().zip(&line).for_each(|(rest, part)| *rest -= part);
            lines.push(line);
        }
        stored.push((selection, lines));
    }
    let first = [(Selection::Whole, sums), (Selection::Only(Part::Scattering), scattering)];
    Ok(first.into_iter().chain(stored).collect())
}
