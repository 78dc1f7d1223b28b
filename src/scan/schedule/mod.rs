//! The order of the work: passes over the grid, their tiles, and which rank computes which.

pub mod passes;
pub mod scheduler;
pub mod task;
pub mod tile_sizes;
pub mod tiles;
