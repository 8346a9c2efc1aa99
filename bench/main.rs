//! Every benchmark, each beside its baseline: `cargo bench --bench speed [-- NAME...]`.
//! `docs/performance.md` has the method.
//!
//! `cargo test` runs only the check that the baseline of `winder` computes what the application does.

mod beat;
mod exchange;
mod footprint;
mod hal;
mod lines;
mod lockstep;
mod report;
mod scripts;
#[path = "../tests/support/mod.rs"]
mod support;
mod winder;

use std::process::ExitCode;

const BENCHMARKS: [(&str, fn()); 11] = [
    ("winder", winder::against_a_plain_function),
    ("hal", hal::against_linuxcnc),
    ("lockstep", lockstep::against_integration),
    ("sections", lockstep::as_a_line_grows),
    ("memory", footprint::of_a_long_run),
    ("exchange", exchange::against_a_bare_message),
    ("beat", beat::against_a_sleeping_thread),
    ("long-line", footprint::of_a_long_line),
    ("node", footprint::of_a_node),
    ("modbus", scripts::modbus),
    ("consoles", scripts::consoles),
];

fn main() -> ExitCode {
    let (flags, names): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with("--"));
    let known = BENCHMARKS.map(|(name, _)| name);
    if flags.iter().any(|flag| flag == exchange::ECHO) {
        exchange::echo(&names[0]);
    } else if !flags.iter().any(|flag| flag == "--bench") {
        winder::check();
    } else if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        eprintln!("there is no benchmark `{name}`; give any of {}", known.join(", "));
        return ExitCode::from(2);
    } else {
        report::heading();
        let wanted =
            BENCHMARKS.iter().filter(|(name, _)| names.is_empty() || names.iter().any(|it| it == name));
        wanted.for_each(|(_, run)| run());
    }
    ExitCode::SUCCESS
}
