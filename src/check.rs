//! `lineshaft check`.

use std::f64::consts::TAU;
use std::io::{self, Write};
use std::path::Path;

use lineshaft_config::Line;
use lineshaft_config::line::{Control, Drive, Sizing};
use lineshaft_sim_plant::Simulation;

use crate::failure::Outcome;
use crate::table::{fixed, layout, short};

pub(crate) fn warn(line: &Line) {
    for warning in &line.warnings {
        crate::telemetry::log::warning(&warning.to_string());
    }
}

/// Reads a line that is about to run, and prints its warnings.
pub(crate) fn load(path: &Path) -> Outcome<Simulation> {
    Ok(Simulation::new(Line::load(path).inspect(warn)?))
}

pub(crate) fn check(path: &Path) -> Outcome {
    let line = Line::load(path)?;
    let Line { machine, tuning, .. } = &line;
    let mut out = io::stdout().lock();
    writeln!(
        out,
        "{}: {} sections, top speed {} m/min, web stiffness {} kN, breaking at {} N\n",
        machine.name,
        machine.sections.len(),
        short(60.0 * machine.top_speed),
        short(machine.web.stiffness() / 1e3),
        short(machine.web.breaking_tension),
    )?;
    writeln!(out, "Sizing at top speed and the worst diameter. A peak is in a ramp or a quick stop.")?;
    let header = "drive|>speed rpm|>motor|>torque N*m|>peak|>motor|>power kW|>peak|>motor|>current %|>peak";
    writeln!(out, "{}", layout(header, machine.drives().iter().zip(&line.sizing).map(sizing_row)))?;

    writeln!(
        out,
        "Tuning. The rolls bounce on the web at up to {} rad/s, which with the shafts allows speed loops\nof {} rad/s, tension loops of {} rad/s and dancer loops of {} rad/s.",
        short(tuning.highest_mode),
        short(tuning.speed_bandwidth),
        short(tuning.tension_bandwidth),
        short(tuning.dancer_bandwidth),
    )?;
    if machine.real.delay > 0.0 {
        writeln!(
            out,
            "That allows for the {} ms that real I/O adds to a speed loop.",
            short(1e3 * machine.real.delay)
        )?;
    }
    let header =
        "section|control|>tension N|>mass kg|>speed gain N*s/m|>integral time s|>tension gain mm/s per N";
    let rows = (0..machine.sections.len()).map(|position| tuning_row(&line, position));
    writeln!(out, "{}", layout(header, rows))?;
    for warning in &line.warnings {
        writeln!(out, "warning: {warning}")?;
    }
    match line.warnings.len() {
        0 => writeln!(out, "{} is valid.", path.display())?,
        _ => writeln!(out, "{} is valid, but see above for what may go wrong.", path.display())?,
    }
    Ok(())
}

fn sizing_row((drive, sizing): (&Drive<'_>, &Sizing)) -> Vec<String> {
    let motor = drive.motor;
    let speeds = [sizing.speed, motor.top_speed].map(|speed| fixed(speed * 60.0 / TAU, 0));
    let torques = [sizing.steady_torque, sizing.peak_torque, motor.rated_torque()].map(short);
    let powers = [sizing.steady_power, sizing.peak_power, motor.power].map(|power| short(power / 1e3));
    let loads = [sizing.steady_load, sizing.peak_load].map(|load| fixed(100.0 * load, 0));
    [&[drive.name.to_owned()][..], &speeds, &torques, &powers, &loads].concat()
}

fn tuning_row(Line { machine, tuning, .. }: &Line, position: usize) -> Vec<String> {
    let section = &machine.sections[position];
    let (lightest, heaviest) = section.mass_range(&machine.web);
    let over_the_roll = |factor: f64| match section.build() {
        Some(_) => format!("{} to {}", short(factor * lightest), short(factor * heaviest)),
        None => short(factor * lightest),
    };
    let span = machine.held_span(position);
    let by_cell = span
        .filter(|_| matches!(section.control, Control::LoadCell | Control::LoadCellTorque | Control::Draw));
    let or_none = |value: Option<f64>| value.map_or("-".to_owned(), short);
    vec![
        section.name.clone(),
        section.control.word().to_owned(),
        or_none(span.map(|span| machine.spans[span].tension)),
        over_the_roll(1.0),
        over_the_roll(tuning.speed_bandwidth),
        short(4.0 / tuning.speed_bandwidth),
        or_none(by_cell.map(|span| {
            1e3 * tuning.tension_bandwidth * machine.spans[span].path() / machine.stiffness(span)
        })),
    ]
}
