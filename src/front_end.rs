//! The ways in which a user makes a choice: by a flag, a key of a scan file or a Python keyword.
//!
//! Code that computes names a [`Control`] in a remedy. The [`FrontEnd`] that shows the remedy puts
//! it in its own terms.

use enum_map::Enum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub enum FrontEnd {
    /// Any command but `scan`, and the Rust library.
    Command,
    ScanCommand,
    /// A method of `thermscan.Model`.
    Python,
    /// `thermscan.scan`, which reads a scan file.
    PythonScan,
}

/// A choice that a remedy can name.
#[derive(Clone, Copy, Debug)]
pub enum Control<'a> {
    /// The value of the model's parameter of this name.
    Parameter(&'a str),
    Temperature,
    MinimumTemperature,
    Mass,
    Degrees,
    StandardModelDegrees,
    NoLossTerm,
    Collinear,
    ExactKinematics,
    MasslessKinematics,
    BothPhases,
    TrackedParents,
    ParentsInEquilibrium,
    Degeneracy,
    Massless,
    Lagrangian,
    Produced,
    Exclude,
    Output,
    Overwrite,
    Resume,
}

/// How each front end writes one control.
struct Spellings<'a> {
    flag: &'a str,
    /// `None` if a scan file has no key for it.
    key: Option<&'a str>,
    keyword: &'a str,
}

impl FrontEnd {
    /// What a user of this front end writes to make the choice.
    pub fn spell(self, control: Control<'_>) -> String {
        let Spellings { flag, key, keyword } = spellings(control);
        let spelling = match self {
            Self::Command => flag,
            Self::ScanCommand => key.unwrap_or(flag),
            Self::Python => keyword,
            Self::PythonScan => key.unwrap_or(keyword),
        };
        match control {
            Control::Parameter(name) => spelling.replace("NAME", name),
            _ => spelling.to_owned(),
        }
    }
}

fn spellings(control: Control<'_>) -> Spellings<'static> {
    let (flag, key, keyword) = match control {
        Control::Parameter(_) => {
            ("--set NAME=1", Some("NAME under [fixed] or [axes]"), "parameters={\"NAME\": 1}")
        }
        Control::Temperature => {
            ("--temperature", Some("T under [fixed] or [axes]"), "`temperature=`")
        }
        Control::MinimumTemperature => ("--t-min", Some("t_min under [relic]"), "`t_min=`"),
        Control::Mass => ("--mass", Some("mass under [fixed] or [axes]"), "`mass=`"),
        Control::Degrees => ("--g-star", Some("g_star under [relic]"), "`g_star=`"),
        Control::StandardModelDegrees => {
            ("--g-star sm", Some("g_star = \"sm\" under [relic]"), "g_star=\"sm\"")
        }
        Control::NoLossTerm => ("--no-loss", Some("loss_term = false"), "loss_term=False"),
        Control::Collinear => ("--collinear", Some("collinear = true"), "collinear=True"),
        Control::ExactKinematics => {
            ("--kinematics exact", Some("kinematics = \"exact\""), "kinematics=\"exact\"")
        }
        Control::MasslessKinematics => {
            ("--kinematics massless", Some("kinematics = \"massless\""), "kinematics=\"massless\"")
        }
        Control::BothPhases => ("--phase both", Some("phase = \"both\""), "phase=\"both\""),
        Control::TrackedParents => {
            ("--parents tracked", Some("parents = \"tracked\""), "parents=\"tracked\"")
        }
        Control::ParentsInEquilibrium => {
            ("--parents equilibrium", Some("parents = \"equilibrium\""), "parents=\"equilibrium\"")
        }
        Control::Degeneracy => ("--degeneracy N", Some("`degeneracy = N`"), "degeneracy=N"),
        Control::Massless => ("--massless", Some("`massless = true`"), "massless=True"),
        Control::Lagrangian => (
            "--lagrangian, or `lagrangian` in a .cfg",
            Some("`lagrangian` in a .cfg"),
            "`lagrangian=`, or that key in a .cfg",
        ),
        Control::Produced => ("--produced NAME", Some("produced = \"NAME\""), "produced=\"NAME\""),
        Control::Exclude => ("--exclude", Some("`exclude`"), "`exclude=`"),
        Control::Output => ("-o", None, "`output=`"),
        Control::Overwrite => ("--overwrite", None, "overwrite=True"),
        Control::Resume => ("--resume", None, "resume=True"),
    };
    Spellings { flag, key, keyword }
}
