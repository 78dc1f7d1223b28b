//! Curves against one axis, with a band between the schemes.

use super::frame::{self, FONT, Frame, RIGHT, TOP};
use super::scale::{Scale, Spacing};
use super::svg::{Anchor, Point, Sheet};
use super::{Plot, Samples};
use crate::analysis::split_scheme;
use crate::error::{Error, Result};

/// The palette of Okabe and Ito, which stays distinct for colour-blind readers.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
/// For each scheme.
const DASHES: [&str; 4] = ["2 3", "7 4", "none", "9 3 2 3"];
const MOST_POINTS: usize = 2000;

/// One choice of the other axes, in every scheme.
struct Family {
    label: String,
    lines: Vec<Vec<f64>>,
}

fn families(plot: &Plot<'_>, x: &Samples) -> Result<Vec<Family>> {
    let loose = plot.loose_axes(&[x.axis]);
    let range = |axis: usize| plot.slice.dimensions[axis].kept.clone();
    if loose.iter().map(|&axis| range(axis).len()).product::<usize>() > COLOURS.len() {
        return Err(plot.too_many(
            &loose,
            &format!(", or draw a map with --y {}", plot.slice.dimensions[loose[0]].name),
        ));
    }
    let choices =
        loose.iter().fold(vec![Vec::new()], |choices: Vec<Vec<(usize, usize)>>, &axis| {
            choices
                .iter()
                .flat_map(|choice| {
                    range(axis).map(move |index| [&choice[..], &[(axis, index)]].concat())
                })
                .collect()
        });
    let family = |fixed: &Vec<(usize, usize)>| {
        let labels = fixed
            .iter()
            .map(|&(axis, index)| plot.describe(axis, index))
            .collect::<Result<Vec<_>>>()?;
        let lines = plot
            .variables
            .iter()
            .map(|variable| plot.line(variable, x, fixed))
            .collect::<Result<_>>()?;
        Ok(Family { label: labels.join(", "), lines })
    };
    choices.iter().map(family).collect()
}

fn dashes(variable: &str) -> &'static str {
    split_scheme(variable).scheme.map_or("none", |scheme| DASHES[scheme as usize])
}

pub fn draw(plot: &mut Plot<'_>, x: &str) -> Result<String> {
    let x = plot.samples(x, MOST_POINTS)?;
    let families = families(plot, &x)?;
    let mut values: Vec<f64> = families.iter().flat_map(|family| family.lines.concat()).collect();
    if !values.iter().all(|value| value.is_finite()) {
        plot.remarks.push("failed points leave gaps in the curves".into());
        values.retain(|value| value.is_finite());
    }
    if values.is_empty() {
        return Err(Error::input("no point of this slice could be computed")
            .help("`thermscan inspect` tells how many failed"));
    }
    let frame = Frame {
        x: Scale::fit(
            &x.values,
            plot.request.x_spacing.unwrap_or_else(|| Spacing::of_axis(&x.values)),
            0.0,
        ),
        y: Scale::fit(
            &values,
            plot.request.spacing.unwrap_or_else(|| Spacing::of_values(&values)),
            0.04,
        ),
    };
    let schemes = plot
        .variables
        .iter()
        .filter_map(|variable| Some((split_scheme(variable).scheme?.name(), "black", dashes(variable))));
    let labels = families
        .iter()
        .zip(COLOURS)
        .map(|(family, colour)| (family.label.as_str(), colour, "none"));
    let legend: Vec<_> = schemes.chain(labels.filter(|entry| !entry.0.is_empty())).collect();
    let mut sheet = frame::sheet(
        64.0 + 7.4 * legend.iter().map(|entry| entry.0.chars().count()).max().unwrap_or(0) as f64,
    );
    if let Some(zero) = frame.y.zero() {
        sheet.line(&[frame::place(0.0, zero), frame::place(1.0, zero)], "#bbbbbb", 1.0, "none");
    }
    for (family, colour) in families.iter().zip(COLOURS) {
        draw_band(&mut sheet, &frame, &x.values, &family.lines, colour);
        for (line, variable) in family.lines.iter().zip(&plot.variables) {
            let points: Vec<Point> =
                x.values.iter().zip(line).map(|(&x, &y)| frame.at(x, y)).collect();
            for run in points.split(|point| !point.1.is_finite()) {
                // A point between two gaps would have no length.
                let stub = |&(x, y): &Point| [(x - 2.0, y), (x + 2.0, y)];
                if let [alone] = run {
                    sheet.line(&stub(alone), colour, 1.6, "none")
                } else {
                    sheet.line(run, colour, 1.6, dashes(variable))
                }
            }
        }
    }
    for (row, (label, colour, dashes)) in legend.into_iter().enumerate() {
        let y = TOP + 10.0 + 21.0 * row as f64;
        sheet.line(&[(RIGHT + 14.0, y), (RIGHT + 42.0, y)], colour, 1.6, dashes);
        sheet.text((RIGHT + 49.0, y), label, Anchor::Start, FONT);
    }
    frame.draw(&mut sheet, &plot.title()?, &x.label, &plot.label(&plot.variables[0]));
    Ok(sheet.finish())
}

/// The area between the lowest and the highest scheme.
fn draw_band(sheet: &mut Sheet, frame: &Frame, x: &[f64], lines: &[Vec<f64>], colour: &str) {
    let edge = |i: usize, pick: fn(f64, f64) -> f64| {
        frame.at(x[i], lines.iter().map(|line| line[i]).fold(f64::NAN, pick))
    };
    let indices: Vec<usize> = (0..x.len()).collect();
    for run in indices.split(|&i| !edge(i, f64::min).1.is_finite()).filter(|_| lines.len() > 1) {
        let outline = run
            .iter()
            .map(|&i| edge(i, f64::min))
            .chain(run.iter().rev().map(|&i| edge(i, f64::max)));
        sheet.area(&outline.collect::<Vec<_>>(), colour, 0.18);
    }
}
