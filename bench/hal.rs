//! A chain of GAIN blocks, against one of `scale` components in LinuxCNC's HAL. Both multiply and add.

use std::process::Command;

use lineshaft_config::line::Design;
use lineshaft_control::program::Program;

use crate::lines;
use crate::report::{Unit, fastest, note};
use crate::support::Folder;

const BLOCKS: usize = 100;
const SAMPLES: usize = 200;
const WHAT: &str = "A block in a chain of 100";

/// What comes out of the chain, whose input is 0.
const RESULT: f64 = BLOCKS as f64;

fn of_lineshaft() -> f64 {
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
    let [time] = fastest(SAMPLES, [&mut || (0..1000).for_each(|_| program.cycle(&mut table))]);
    assert_eq!(table[result.slot], RESULT);
    time / 1000.0
}

/// The fastest pass of a thread at 10 kHz, which is often enough to keep its caches warm.
fn of_linuxcnc() -> Result<f64, String> {
    let mut script = format!("loadrt threads name1=chain period1=100000\nloadrt scale count={BLOCKS}\n");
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
    Ok(numbers.fold(f64::INFINITY, f64::min) / clock_rate().ok_or("the processor's clock rate is unknown")?)
}

/// The HAL gives its times in the processor's clocks.
fn clock_rate() -> Option<f64> {
    let about = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let (_, megahertz) = about.lines().find(|line| line.starts_with("cpu MHz"))?.split_once(':')?;
    Some(1e6 * megahertz.trim().parse::<f64>().ok()?)
}

pub(crate) fn against_linuxcnc() {
    let ours = of_lineshaft() / BLOCKS as f64;
    match of_linuxcnc() {
        Ok(theirs) => {
            Unit::Seconds.compare((WHAT, ours), ("In LinuxCNC's HAL", theirs / BLOCKS as f64), 0.25)
        }
        Err(why) => note(WHAT, &format!("not compared: {why}")),
    }
}
