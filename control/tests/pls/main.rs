//! The limit switch, driven as a node by an ideal shaft.

mod host;
mod inputs;
mod outputs;
mod programs;
mod refusals;
mod rig;
mod timing;
