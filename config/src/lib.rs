//! Files in, a validated model out.
//!
//! [`Line::load`] reads a line file, checks it, derives its tuning and designs its nodes.
//! [`Scenario::load`] reads a test of that line. Every value leaves this crate in SI units, and every
//! [`Error`] names the file, the line, the cause and the likely fix.

mod application;
pub mod backup;
pub mod csv;
mod directory;
pub mod line;
mod number;
pub mod recipe;
mod scalar;
pub mod scenario;
mod schema;
mod source;
mod spanned;
mod syntax;
pub mod units;

pub use directory::{Address, Directory};
pub use line::Line;
pub use scalar::Scalar;
pub use scenario::Scenario;
pub use schema::FileKind;
pub use source::{Error, Source};
