//! Every block, tested through its pins against the drive's manual or a closed form.

mod arithmetic;
mod board;
mod compare;
mod declarations;
mod diameter;
mod filter;
mod latch;
mod limit;
mod logic;
mod lookup;
mod properties;
mod ramp;
mod regulator;
mod rig;
mod select;
mod setpoint;
mod sheeter;
mod statistics;
mod tach;
mod timer;
mod watchdog;
mod web;
mod winder;
