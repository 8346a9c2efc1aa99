//! A whole line, through the binary.

#[path = "../support/mod.rs"]
mod support;

#[test]
fn the_rewinder_passes_its_scenarios() {
    support::assert_scenarios_pass("rewinder");
}
