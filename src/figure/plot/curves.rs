//! Curves against one axis, with a band between the schemes.

use itertools::Itertools;

use super::contours::MapGrid;
use super::families::{self, CurveFamily, Families};
use super::frame::{self, BOX, Frame, PlotAxis, THIN_LINE};
use super::hatching::hatch;
use super::legend::{self, LegendEntry, LegendSample};
use super::marks::Marks;
use super::scale::{AxisScale, AxisSpacing};
use super::shading::{self, ShadedGrid};
use super::tag::LevelLabel;
use super::values::{DrawnCoordinate, Plot, leading};
use crate::analysis::split_scheme;
use crate::error::Result;
use crate::figure::render::geometry::{Position, point};
use crate::figure::render::sheet::{BLACK, Colour, Dashes, Ring, Sheet, Stroke};
use crate::rate::Scheme;
use crate::text::digits::short;

/// The most points of a curve: several for each pixel of the box.
const MAX_POINTS: usize = 2000;
/// The fraction of the vertical axis that keeps the curves clear of the box.
const MARGIN: f64 = 0.04;
const CURVE: Stroke = Stroke { colour: BLACK, width: 1.6, dashes: Dashes::Solid };
/// The line width where a negative value is drawn as its absolute value, on a logarithmic axis.
const NEGATIVE_WIDTH: f64 = 0.5;
const ZERO_LINE: Stroke = Stroke { colour: Colour(0xbbbbbb), ..THIN_LINE };
const BAND_OPACITY: f64 = 0.18;
/// Half of the short dash that shows an isolated point between two gaps.
const HALF_STUB: Position = point(2.0, 0.0);

const REFERENCE_LINE: Stroke =
    Stroke { colour: Colour(0x555555), dashes: Dashes::Short, ..THIN_LINE };
/// From the right end of a reference line to the middle of its label.
const REFERENCE_TAG_INSET: f64 = 50.0;
/// How far the hatching of a marked point reaches to either side of its curve.
const HATCHING_HALF_WIDTH: f64 = 9.0;

pub fn draw(plot: &mut Plot<'_>, x: &str) -> Result<Sheet> {
    let x = plot.samples(x, MAX_POINTS)?;
    let horizontal = x.frame_axis(plot.request.x_spacing, plot.request.horizontal)?;
    let mut marks = Marks::new(plot);
    let Families { all: families, bar } = families::read(plot, &x, &mut marks)?;
    let values = visible_values(&families, &x, &horizontal.scale);
    let values = plot.finite_values(values, "failed points leave gaps in the curves")?;
    let frame = Frame { title: plot.title()?, x: horizontal, y: vertical_axis(plot, &values)? };
    let mut entries = legend(&plot.variables, &families);
    if values.iter().any(|&value| frame.y.scale.excludes(value)) {
        plot.remarks.push(
            "negative values are drawn as thin lines at their absolute value, and zeros leave \
             gaps; --scale linear shows the signs"
                .to_owned(),
        );
        if values.iter().any(|value| *value < 0.0) {
            let stroke = Stroke { width: NEGATIVE_WIDTH, ..CURVE };
            entries.push(LegendEntry::new(LegendSample::Line(stroke), "negative"));
        }
    }
    let mut sheet = frame::sheet();
    let places = MapGrid {
        x: x.values.iter().map(|&x| BOX.x_at(frame.x.scale.position(x))).collect(),
        y: vec![BOX.bottom, BOX.top],
    };
    let shaded =
        shading::draw(&mut sheet, plot, &ShadedGrid { x: &x, rows: vec![Vec::new(); 2], places })?;
    if let Some(zero) = frame.y.scale.zero() {
        let y = BOX.y_at(zero);
        sheet.line(&[point(BOX.left, y), point(BOX.right, y)], ZERO_LINE);
    }
    sheet.clipped(vec![BOX.outline().to_vec()], |sheet| {
        for family in &families {
            draw_marked(sheet, &frame, &x.values, family, leading(&plot.variables));
            for range in family.stretches() {
                let lines = family.lines.iter().map(|line| &line[range.clone()]).collect_vec();
                draw_schemes(
                    sheet,
                    &frame,
                    &x.values[range],
                    &lines,
                    family.colour,
                    &plot.variables,
                );
            }
        }
    });
    draw_reference_lines(&mut sheet, &frame, plot);
    frame.draw(&mut sheet);
    match bar {
        Some(bar) => bar.draw(&mut sheet),
        None => legend::draw_beside(&mut sheet, &std::mem::take(&mut entries)),
    }
    entries.extend(shaded);
    entries.extend(marks.legend(plot));
    legend::draw_below(&mut sheet, &entries);
    Ok(sheet)
}

/// The values within the horizontal axis, and at the ends of the steps that leave it.
fn visible_values(families: &[CurveFamily], x: &DrawnCoordinate, scale: &AxisScale) -> Vec<f64> {
    let first = x.values.iter().rposition(|&x| scale.position(x) <= 0.0).unwrap_or(0);
    let last =
        x.values.iter().position(|&x| scale.position(x) >= 1.0).unwrap_or(x.values.len() - 1);
    let lines = families.iter().flat_map(|family| &family.lines);
    lines.flat_map(|line| &line[first..=last]).copied().collect()
}

/// The axis covers the values (their absolute values, if it is logarithmic) and the reference
/// lines.
fn vertical_axis(plot: &Plot<'_>, values: &[f64]) -> Result<PlotAxis> {
    let levels = plot.request.lines;
    let scale = match plot.spacing(values).unwrap_or_else(|| AxisSpacing::of_values(values)) {
        AxisSpacing::Linear => {
            AxisScale::fit(&[values, levels].concat(), AxisSpacing::Linear, MARGIN)
        }
        AxisSpacing::Log => {
            let mut sizes = values.iter().map(|value| value.abs()).collect_vec();
            sizes.extend(levels);
            AxisScale::of_values(&sizes, Some(AxisSpacing::Log), MARGIN)
        }
    };
    PlotAxis { scale, label: plot.label(&plot.variables[0]) }.amended(plot.request.vertical)
}

fn draw_reference_lines(sheet: &mut Sheet, frame: &Frame, plot: &mut Plot<'_>) {
    for &level in plot.request.lines {
        if !frame.y.scale.holds(level) {
            plot.remarks.push(format!("the line at {} lies outside the axis", short(level)));
            continue;
        }
        let end = point(BOX.right, BOX.y_at(frame.y.scale.position(level)));
        sheet.line(&[point(BOX.left, end.y), end], REFERENCE_LINE);
        let tag = LevelLabel::of(level);
        tag.draw(sheet, tag.bounds(end - point(REFERENCE_TAG_INSET, 0.0)));
    }
}

fn draw_schemes(
    sheet: &mut Sheet,
    frame: &Frame,
    x: &[f64],
    lines: &[&[f64]],
    colour: Colour,
    variables: &[String],
) {
    if lines.len() > 1 {
        draw_band(sheet, frame, x, lines, colour);
    }
    for (line, variable) in lines.iter().zip(variables) {
        let dashes = split_scheme(variable).scheme.map_or(Dashes::Solid, dashes);
        draw_both_signs(sheet, frame, x, line, Stroke { colour, dashes, ..CURVE });
    }
}

/// Hatches a strip along the line, half way to the neighbours of each marked point. For a point
/// without a value, the strip lies at the bottom of the box.
fn draw_marked(sheet: &mut Sheet, frame: &Frame, x: &[f64], family: &CurveFamily, scheme: usize) {
    let line = &family.lines[scheme];
    let place = |index: usize| {
        let value = line[index];
        frame.at(x[index], if frame.y.scale.excludes(value) { -value } else { value })
    };
    let mut rings = Vec::new();
    for index in family.marked.iter().positions(|&is_marked| is_marked) {
        let mut middle = place(index);
        let has_value = middle.y.is_finite();
        if !has_value {
            middle.y = BOX.bottom - HATCHING_HALF_WIDTH;
        }
        let half_way = |neighbour: usize| {
            let edge = middle.towards(place(neighbour), 0.5);
            let is_joined = has_value && family.has_jumped[index] == family.has_jumped[neighbour];
            if is_joined && edge.y.is_finite() { edge } else { point(edge.x, middle.y) }
        };
        for neighbour in [index.saturating_sub(1), (index + 1).min(x.len() - 1)] {
            rings.extend(strip(middle, half_way(neighbour)));
        }
    }
    hatch(sheet, rings, family.colour);
}

/// The rectangle around a step, unless that has no length.
fn strip(from: Position, to: Position) -> Option<Ring> {
    let step = to - from;
    let share = HATCHING_HALF_WIDTH / step.length();
    let side = point(-share * step.y, share * step.x);
    share.is_finite().then(|| vec![from + side, to + side, to - side, from - side])
}

fn dashes(scheme: Scheme) -> Dashes {
    match scheme {
        Scheme::Strict => Dashes::Dotted,
        Scheme::Subtracted => Dashes::Long,
        Scheme::Tuned => Dashes::Solid,
        Scheme::Fallback => Dashes::DashDotted,
    }
}

/// On a logarithmic axis, negative values get a thin line of their own. Each of the two lines has a
/// gap where the sign is the other one, since the logarithm is not finite there.
fn draw_both_signs(sheet: &mut Sheet, frame: &Frame, x: &[f64], y: &[f64], stroke: Stroke) {
    let points = |sign: f64| x.iter().zip(y).map(|(&x, &y)| frame.at(x, sign * y)).collect_vec();
    draw_curve(sheet, &points(1.0), stroke);
    if y.iter().any(|&value| frame.y.scale.excludes(value)) {
        draw_curve(sheet, &points(-1.0), Stroke { width: NEGATIVE_WIDTH, ..stroke });
    }
}

/// A line with a gap at each failed point.
fn draw_curve(sheet: &mut Sheet, points: &[Position], stroke: Stroke) {
    for run in points.split(|point| !point.y.is_finite()) {
        if let &[alone] = run {
            let stub = [alone - HALF_STUB, alone + HALF_STUB];
            sheet.line(&stub, Stroke { dashes: Dashes::Solid, ..stroke });
        } else {
            sheet.line(run, stroke);
        }
    }
}

/// The area between the lowest and the highest scheme, where both are on the axis.
fn draw_band(sheet: &mut Sheet, frame: &Frame, x_values: &[f64], lines: &[&[f64]], colour: Colour) {
    struct Edges {
        low: Position,
        high: Position,
    }
    let mut band = Vec::new();
    for (index, &x) in x_values.iter().enumerate() {
        // `min` and `max` pass over NaN, so a scheme that failed leaves no gap by itself.
        let values = lines.iter().map(|line| line[index]);
        let low = values.clone().fold(f64::NAN, f64::min);
        let high = values.fold(f64::NAN, f64::max);
        band.push(Edges { low: frame.at(x, low), high: frame.at(x, high) });
    }
    for run in band.split(|edges| !edges.low.y.is_finite()) {
        let there = run.iter().map(|edges| edges.low);
        let back = run.iter().rev().map(|edges| edges.high);
        sheet.area(&there.chain(back).collect_vec(), colour, BAND_OPACITY);
    }
}

/// The schemes by their dashes, then the families by their colours.
fn legend(variables: &[String], families: &[CurveFamily]) -> Vec<LegendEntry> {
    let mut entries = Vec::new();
    for scheme in variables.iter().filter_map(|variable| split_scheme(variable).scheme) {
        let stroke = Stroke { dashes: dashes(scheme), ..CURVE };
        entries.push(LegendEntry::new(LegendSample::Line(stroke), scheme.name()));
    }
    for family in families.iter().filter(|family| !family.label.is_empty()) {
        let stroke = Stroke { colour: family.colour, ..CURVE };
        entries.push(LegendEntry::new(LegendSample::Line(stroke), &family.label));
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_point_breaks_a_curve_and_a_lone_point_stays_visible() {
        let mut sheet = frame::sheet();
        let points = [point(1.0, 1.0), point(2.0, 1.0), point(3.0, f64::NAN), point(9.0, 5.0)];
        draw_curve(&mut sheet, &points, CURVE);
        let svg = crate::figure::render::svg::svg(&sheet);
        assert!(svg.contains("\"1.00,1.00 2.00,1.00\""), "{svg}");
        assert!(svg.contains("\"7.00,5.00 11.00,5.00\""), "{svg}");
    }
}
