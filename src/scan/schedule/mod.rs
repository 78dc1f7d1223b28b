//! The order of the work: passes over the grid, their tiles, and which rank computes which.

pub mod dealer;
pub mod passes;
pub mod task;
pub mod tile_sizes;
pub mod tiles;
