//! The calibrations that the line file gives a drive's application.

use super::model::{Control, Drive, Duty, Kind, Machine};
use super::tuning::Tuning;
use crate::application::Derived;

/// The fastest that slack is taken up, in m/s.
const FASTEST_TAKE_UP: f64 = 0.25;

fn plain((name, value): (&'static str, f64)) -> Derived {
    Derived { name, value, range: None }
}

pub(super) fn of(machine: &Machine, tuning: &Tuning, drive: &Drive<'_>) -> Vec<Derived> {
    let (section, web) = (&machine.sections[drive.section], &machine.web);
    let idlers = || machine.idlers_driven_by(drive.section);
    let mut derived = Vec::from(
        [
            ("take_up_speed", take_up_speed(machine, drive.section)),
            ("crawl_speed", tuning.crawl_speed),
            ("rest_share", tuning.rest_share),
            ("speed_lead", tuning.speed_lead),
            ("load_share", 100.0 * drive.share),
            ("droop", 100.0 * section.droop),
            ("idler_mass", idlers().map(|idlers| idlers.count as f64 * idlers.mass).sum::<f64>() + 0.0),
            ("idler_drag", idlers().map(|idlers| idlers.count as f64 * idlers.drag).sum::<f64>() + 0.0),
            ("nip_drag", section.nip().map_or(0.0, |nip| nip.drag)),
            ("side", machine.side(drive.section)),
        ]
        .map(plain),
    );
    if let Some(held) = machine.held_span(drive.section).filter(|_| drive.duty == Duty::Lead) {
        derived.extend(of_zone(machine, tuning, held));
    }
    if let Some(build) = section.build() {
        let end = if matches!(section.kind, Kind::Unwind(_)) { build.core } else { build.full };
        derived.push(Derived { name: "end_diameter", value: end, range: Some((build.core, build.full)) });
        derived.extend(
            [
                ("caliper", web.caliper),
                ("core_diameter", build.core),
                ("full_diameter", build.full),
                ("web_inertia", web.inertia_factor()),
                ("taper", 100.0 * section.taper.share),
                ("taper_law", section.taper.law as f64),
            ]
            .map(plain),
        );
    }
    derived
}

fn of_zone(machine: &Machine, tuning: &Tuning, held: usize) -> Vec<Derived> {
    let (span, section) = (&machine.spans[held], &machine.sections[machine.holder(held)]);
    let (cell, strength) = (section.load_cell, machine.web.breaking_tension);
    let tensions = ((0.01 * strength).min(span.tension / 2.0), (0.5 * strength).min(0.8 * cell.range));
    let [a, b] = [tensions.0, tensions.1].map(|tension| 100.0 * machine.draw_for(held, tension));
    let mode = |control: Control| f64::from(control as u8 - 1);
    let last_mode = mode(if span.dancer.is_some() { Control::Dancer } else { Control::Torque });
    // Starting to fill takes half a second, and accelerating the dancer may cost 3 % of the tension.
    // The sections beyond it run that much faster or slower than the line.
    let fill_speed = span.dancer.map_or(FASTEST_TAKE_UP, |dancer| {
        let gentle = (dancer.storage() / 6.0).min(0.015 * span.tension / dancer.mass_at_web());
        gentle.min(0.1 * machine.top_speed).max(1e-3)
    });
    let mut derived = vec![
        Derived { name: "mode", value: mode(section.control), range: Some((0.0, last_mode)) },
        Derived { name: "tension_setpoint", value: span.tension, range: Some(tensions) },
        Derived { name: "draw", value: 100.0 * span.draw, range: Some((a.min(b), a.max(b))) },
    ];
    derived.extend(
        [
            ("web_stiffness", machine.stiffness(held)),
            ("upstream_share", machine.upstream_share(held)),
            ("span_length", span.path()),
            ("noise_tension", 5.0 * cell.noise + 1e-4 * cell.range),
            ("tension_bandwidth", tuning.tension_bandwidth),
            ("tension_filter", tuning.tension_filter),
            ("dancer_setpoint", span.dancer.map_or(50.0, |dancer| 100.0 * dancer.position)),
            ("dancer_storage", span.dancer.map_or(0.0, |dancer| dancer.storage())),
            ("dancer_bandwidth", tuning.dancer_bandwidth),
            ("fill_speed", fill_speed),
        ]
        .map(plain),
    );
    derived
}

/// The speed at which running out of slack adds at most half the tension.
fn take_up_speed(machine: &Machine, section: usize) -> f64 {
    let (_, mass) = machine.sections[section].mass_range(&machine.web);
    let strength = machine.web.breaking_tension;
    let snap = |i: usize| {
        let (span, tension) =
            (&machine.spans[i], machine.spans[i].tension.clamp(0.01 * strength, 0.5 * strength));
        0.5 * tension / (mass * machine.stiffness(i) / span.path()).sqrt()
    };
    machine.spans_beside(section).into_iter().flatten().map(snap).fold(FASTEST_TAKE_UP, f64::min)
}
