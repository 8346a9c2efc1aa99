//! The PROFIdrive front end, inside a mock drive.

mod channel;
mod process_data;
mod rig;
mod states;
