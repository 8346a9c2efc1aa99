//! Who says when a cycle runs.
//!
//! The plant's process conducts. It puts a tick, runs its own nodes, and waits until every other
//! process has said that it is done. Each says so after its frames, and a router keeps that order, so
//! every frame has arrived when the next tick does. Separate processes therefore give the same trace
//! as one thread, bit for bit. [`Lockstep`] does this as fast as it goes, and [`pace`] in real time.

mod conductor;
mod follower;
mod lockstep;
mod pacer;

pub use follower::follow;
pub use lockstep::Lockstep;
pub use pacer::pace;
