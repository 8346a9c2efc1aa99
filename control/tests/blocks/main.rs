//! Every block, tested through its pins against the equations and examples of the drive's manual.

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
mod winder;
