//! The program as its users run it: one module for each command or concern.

mod analysis;
mod assumptions;
mod bad_models;
mod collinear;
mod derive;
mod doubts;
mod expansion;
mod faults;
mod feynrules;
mod feynrules_meaning;
mod figures;
mod fuzz;
mod log;
mod masses;
mod massive_relics;
mod method;
mod mixing;
mod published;
mod rate;
mod released;
mod relic;
mod scan;
mod solve;
mod spellings;
mod status;
mod support;
