//! One process for each node, round a router.

#[path = "../support/mod.rs"]
mod support;

mod failures;
mod joining;
mod lockstep;
mod mill;
