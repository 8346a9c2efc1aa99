//! Tables as CSV.

mod block;
mod sheet;
mod write;

pub use block::BlockTable;
pub use write::{Rows, write_capture};
