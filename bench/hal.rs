//! A chain of GAIN blocks, against one of `scale` components in LinuxCNC's HAL. Both multiply and add.

use std::process::Command;
use std::time::Duration;

use lineshaft_config::line::Design;
use lineshaft_control::program::Program;
use lineshaft_control::time::CYCLE;

use crate::lines;
use crate::report::{Unit, fastest, note, quantile};
use crate::support::Folder;

const BLOCKS: usize = 100;
const SAMPLES: usize = 200;
/// They last about as long as the HAL's samples, so that one busy moment of the host spoils neither side.
const ROUNDS: usize = 8000;
/// Short enough to keep the caches warm.
const SHORT_PERIOD: f64 = 100e-6;

/// What comes out of the chain, whose input is 0.
const RESULT: f64 = BLOCKS as f64;

/// The fastest pass of many in a row, and the median of one pass in each cycle.
fn of_lineshaft() -> [f64; 2] {
    let block = |number: usize| {
        let name = if number == BLOCKS { "torque_reference".to_owned() } else { format!("gain{number}") };
        let input = if number == 1 { "speed".to_owned() } else { format!("gain{}", number - 1) };
        format!("[[block]]\nname = {name:?}\ntype = \"GAIN\"\ninputs = {{ INP = {input:?}, OFF = 1 }}\n")
    };
    let folder = Folder::new();
    let chain = folder.write("chain.toml", (1..=BLOCKS).map(block).collect::<String>());
    let master = "control = \"master\"";
    let simulation =
        lines::simulate(&lines::REWINDER.replace(master, &format!("{master}\napplication = {chain:?}")));
    let result = simulation.directory.find("lead.torque_reference").unwrap();
    let Design::Drive(drive) = &simulation.designs[result.node] else { panic!("the lead is a drive") };
    let mut table = simulation.directory.nodes()[result.node].catalog.defaults();
    let mut program = Program::new(drive.listing.clone(), &table);
    let [time] = fastest(ROUNDS, [&mut || (0..1000).for_each(|_| program.cycle(&mut table))]);
    assert_eq!(table[result.slot], RESULT);
    let in_a_cycle = |_| {
        std::thread::sleep(Duration::from_secs_f64(CYCLE));
        fastest(1, [&mut || program.cycle(&mut table)])[0]
    };
    [time / 1000.0, quantile(&mut (0..SAMPLES).map(in_a_cycle).collect::<Vec<_>>(), 0.5)]
}

/// The pass that this share of passes is faster than, in a thread of this period.
fn of_linuxcnc(period: f64, share: f64) -> Result<f64, String> {
    let period = (period * 1e9).round();
    let mut script = format!("loadrt threads name1=chain period1={period}\nloadrt scale count={BLOCKS}\n");
    for block in 0..BLOCKS {
        script +=
            &format!("addf scale.{block} chain\nsetp scale.{block}.gain 1\nsetp scale.{block}.offset 1\n");
        if let Some(before) = block.checked_sub(1) {
            script += &format!("net wire{block} scale.{before}.out scale.{block}.in\n");
        }
    }
    script += &format!("start\nloadusr -w sleep 1\ngetp scale.{}.out\n", BLOCKS - 1);
    script += &"loadusr -w sleep 0.01\ngetp chain.time\n".repeat(SAMPLES);
    let folder = Folder::new();
    let output = Command::new("halrun").args(["-f", &folder.write("chain.hal", script)]).output();
    let output = output.map_err(|_| "it needs `halrun`, of Debian's linuxcnc-uspace")?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or_default().to_owned());
    }
    let printed = String::from_utf8_lossy(&output.stdout);
    let mut numbers = printed.lines().filter_map(|line| line.trim().parse::<f64>().ok());
    assert_eq!(numbers.next(), Some(RESULT));
    Ok(quantile(&mut numbers.collect::<Vec<_>>(), share)
        / clock_rate().ok_or("the processor's clock rate is unknown")?)
}

/// The HAL gives its times in the processor's clocks.
fn clock_rate() -> Option<f64> {
    let about = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let (_, megahertz) = about.lines().find(|line| line.starts_with("cpu MHz"))?.split_once(':')?;
    Some(1e6 * megahertz.trim().parse::<f64>().ok()?)
}

pub(crate) fn against_linuxcnc() {
    let cases = [
        ("A block in a chain of 100, at best", SHORT_PERIOD, 0.0),
        ("The same, as a median at 120 Hz", CYCLE, 0.5),
    ];
    for ((what, period, share), ours) in cases.into_iter().zip(of_lineshaft()) {
        match of_linuxcnc(period, share).map(|theirs| [ours, theirs].map(|time| time / BLOCKS as f64)) {
            Ok([ours, theirs]) => Unit::Seconds.compare((what, ours), ("In LinuxCNC's HAL", theirs), 0.25),
            Err(why) => note(what, &format!("not compared: {why}")),
        }
    }
}
