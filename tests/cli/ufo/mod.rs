//! UFO models: their amplitudes, their files, and the rules of a broken phase.

mod amplitudes;
mod files;
mod limits;
mod models;
mod twins;
