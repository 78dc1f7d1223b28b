//! What a user asks of a plot, and the checks that need no values.

use super::scale::{AxisLimits, AxisSpacing};
use crate::error::{Error, Result};
use crate::rate::Scheme;
use crate::text::markup;

/// What is `None` is chosen from the file.
#[derive(Default)]
pub struct Request<'a> {
    pub variable: Option<&'a str>,
    pub x: Option<&'a str>,
    /// A second axis, which makes the picture a map.
    pub y: Option<&'a str>,
    pub scheme: Option<Scheme>,
    /// Whether to draw the 2 ↔ 2 and the 1 ↔ 2 part of the rate beside their sum.
    pub parts: bool,
    pub x_spacing: Option<AxisSpacing>,
    /// The spacing of the variable's values: on the vertical axis, or on the colour bar of a map.
    pub spacing: Option<AxisSpacing>,
    pub title: Option<&'a str>,
    /// The values at which a map has contours.
    pub contours: &'a [f64],
    /// The values at which curves have a horizontal line.
    pub lines: &'a [f64],
    /// The plot is shaded wherever one of these is passed.
    pub shaded: &'a [Limit],
    pub horizontal: AxisRequest<'a>,
    pub vertical: AxisRequest<'a>,
    pub colour_bar: AxisRequest<'a>,
}

/// A limit on a variable of the file.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub variable: String,
    /// That on which it is passed.
    pub side: Side,
    pub value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Below,
    Above,
}

/// The label and the ends of an axis, or of a colour bar.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct AxisRequest<'a> {
    pub label: Option<&'a str>,
    pub limits: AxisLimits,
}

impl Request<'_> {
    pub fn check(&self) -> Result<()> {
        if self.y.is_none() && !self.contours.is_empty() {
            return Err(Error::input("only a map has contours")
                .help("name its second axis with -y, or mark a value on curves with --line"));
        }
        if self.y.is_some() && !self.lines.is_empty() {
            return Err(Error::input("only curves have reference lines")
                .help("mark a value on a map with --contour"));
        }
        for axis in [self.horizontal, self.vertical, self.colour_bar] {
            axis.label.map(markup::parse).transpose()?;
            if let AxisLimits { low: Some(low), high: Some(high) } = axis.limits
                && low >= high
            {
                return Err(Error::input("the lower limit of an axis must be below the upper one")
                    .help("give them as LOW:HIGH"));
            }
        }
        Ok(())
    }
}

/// A title is markup only if it contains `$` or `\`, so that a name such as `run_2` stays as it is.
pub fn title_markup(title: &str) -> Result<String> {
    if !title.contains(['$', '\\']) {
        return Ok(markup::literal(title));
    }
    markup::parse(title)?;
    Ok(title.to_owned())
}
