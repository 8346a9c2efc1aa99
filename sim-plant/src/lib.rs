//! The simulated plant, and the running of scenarios against it.
//!
//! A [`Simulation`] is a line's nodes with a plant wired to them. The plant is a device like any
//! other: controllers see only the frames of its sensors. [`run::run`] plays a scenario on any
//! [`run::Rig`], of which [`Direct`] is the one that needs no transport.

mod cams;
mod direct;
mod physics;
mod plant;
pub mod run;
mod sensors;
pub mod shake;
mod simulation;

pub use direct::Direct;
pub use plant::RemoteIo;
pub use simulation::Simulation;
