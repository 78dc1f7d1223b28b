//! The 2 ↔ 2 rate.

pub mod fallback;
mod polylogarithm;
pub mod row;
mod s_channel;
mod t_channel;
pub mod table;
#[cfg(test)]
mod tests;

use super::*;
