//! A section's drive: its defaults, its application and its links to the drives beside it.

use std::collections::BTreeMap;
use std::rc::Rc;

use lineshaft_control::drive::{Core, Spindle};
use lineshaft_control::node::{Blueprint, Produced};
use lineshaft_control::profidrive::ProfidriveSignals;
use lineshaft_control::signal::{Access, Pool, Slot};

use super::derived;
use super::file::SectionEntry;
use super::model::{Drive, Duty, Machine, MotorKind};
use super::tuning::Tuning;
use crate::application::{Additions, Application, Derived};
use crate::source::{Error, Source};
use crate::spanned::Spanned;

/// The settings of the line file that only its controllers know.
pub(super) struct Pace {
    pub(super) thread_speed: f64,
    pub(super) jog_speed: f64,
    pub(super) tension_time: f64,
}

/// What every drive is derived from.
pub(super) struct Plan<'a> {
    pub(super) machine: &'a Machine,
    pub(super) tuning: Tuning,
    pub(super) pace: Pace,
}

/// A drive whose application is not yet wired.
pub(super) struct Draft {
    pub(super) blueprint: Blueprint,
    pub(super) core: Core,
    pub(super) fieldbus: Option<ProfidriveSignals>,
    pub(super) spindle: Option<Spindle>,
}

fn standard_application(machine: &Machine, drive: &Drive<'_>) -> &'static str {
    let section = &machine.sections[drive.section];
    let between_spans = machine.spans_beside(drive.section).iter().all(Option::is_some);
    match drive.duty {
        Duty::Helper(_) => "helper",
        Duty::Spindle => "second-spindle",
        Duty::Lead if drive.section == machine.master => "master",
        Duty::Lead if section.spindle.is_some() => "turret",
        Duty::Lead if section.build().is_some() => "winder",
        Duty::Lead if section.nip().is_some() && between_spans => "nip",
        Duty::Lead => "roll",
    }
}

impl Plan<'_> {
    pub(super) fn draft(&self, drive: &Drive<'_>, pool: &Pool) -> Draft {
        let (machine, position, motor) = (self.machine, drive.section, drive.motor);
        let section = &machine.sections[position];
        let second = section.spindle.as_ref().filter(|_| drive.duty == Duty::Spindle);
        let diameter = second.map_or(section.diameter, |spindle| spindle.diameter);
        let mut blueprint = Blueprint::new(drive.name);
        blueprint.catalog.share(pool);
        let core = Core::declare(&mut blueprint);
        let (m, r, catalog) = (&core.common.machine, &core.reference, &mut blueprint.catalog);
        let least_tension = machine
            .spans
            .iter()
            .map(|span| span.tension)
            .filter(|tension| *tension > 0.0)
            .fold(machine.web.breaking_tension, f64::min);
        for (slot, default) in [
            (m.rated_current, motor.current),
            (m.rated_volts, motor.voltage),
            (m.torque_constant, motor.torque_constant()),
            (m.arm_resist, motor.resistance),
            (m.arm_induct, motor.inductance),
            (m.base_speed, motor.base_speed),
            (m.max_speed, motor.top_speed),
            (m.converter_current, 1.2 * motor.current),
            (m.gear_ratio, motor.ratio),
            (m.entered_diameter, diameter),
            (m.fixed_inertia, section.fixed_inertia),
            (m.friction, section.friction),
            (m.dry_friction, section.dry_friction),
            (m.speed_bandwidth, self.tuning.speed_bandwidth),
            (m.top_speed, machine.top_speed),
            (r.thread_ref, self.pace.thread_speed),
            (r.jog_ref, self.pace.jog_speed),
            (r.accel_time, machine.ramp_time),
            (r.decel_time, machine.ramp_time),
            (r.quick_stop_time, machine.quick_stop_time),
            (core.common.application.diameter, diameter),
            (core.common.application.inertia, section.inertia(diameter, &machine.web)),
            (core.common.neighbours.upstream_demand, section.wound_tension),
            (core.tune.tune_reverse, f64::from(position == 0)),
            (core.tune.tune_tension, (least_tension / 2.0).max(10.0 * section.load_cell.noise)),
        ] {
            let signal = &mut catalog[slot];
            (signal.default, signal.min, signal.max) =
                (default, signal.min.min(default), signal.max.max(default));
        }
        // A roll changes only by wear and regrinding.
        let diameters = section
            .build()
            .map_or((0.8 * section.diameter, 1.2 * section.diameter), |build| (build.core, build.full));
        for (slot, range) in [
            (m.entered_diameter, diameters),
            (r.thread_ref, (0.0, machine.top_speed)),
            (r.jog_ref, (-machine.top_speed, machine.top_speed)),
        ] {
            (catalog[slot].min, catalog[slot].max) = range;
        }
        if section.build().is_some() {
            catalog[m.entered_diameter].access = Access::Volatile;
        }
        core.feedback.calibrate(catalog, motor.encoder_pulses);
        let fieldbus = match motor.kind {
            MotorKind::Dc => None,
            MotorKind::Ac(frequency) => {
                let smallest = section.build().map_or(section.diameter, |build| build.core);
                let top_speed = 2.0 * machine.top_speed / smallest * motor.ratio;
                let hertz_per_speed = frequency / motor.base_speed;
                Some(ProfidriveSignals::declare(catalog, hertz_per_speed * top_speed, hertz_per_speed))
            }
        };
        let spindle = section.spindle.as_ref().map(|stand| {
            let spindle = Spindle::declare(&mut blueprint);
            let s = &spindle.signals;
            for (slot, default) in [
                (s.paste_delay, stand.paste_delay),
                (s.knife_delay, stand.knife_delay),
                (s.tail, stand.tail),
                (s.torque_lead, motor.current_lag),
            ] {
                blueprint.catalog[slot].default = default;
            }
            spindle
        });
        Draft { blueprint, core, fieldbus, spindle }
    }

    pub(super) fn application(
        &self,
        drive: &Drive<'_>,
        entry: &SectionEntry,
        source: &Rc<Source>,
    ) -> Result<Application, Error> {
        let mut derived = derived::of(self.machine, &self.tuning, drive);
        derived.push(Derived { name: "tension_time", value: self.pace.tension_time, range: None });
        let mut application = Application::new(derived);
        let standard =
            Spanned::new(entry.control.span(), standard_application(self.machine, drive).to_owned());
        if drive.duty != Duty::Lead {
            application.load(&standard, source)?;
            return Ok(application);
        }
        application.load(entry.application.as_ref().unwrap_or(&standard), source)?;
        application.add(
            source,
            &Additions { calibration: &entry.calibration, blocks: &entry.block, rewire: &entry.rewire },
        )?;
        Ok(application)
    }

    /// Subscribes a drive to the master and to the drives that hold the spans it depends on.
    pub(super) fn link(&self, drive: &Drive<'_>, draft: &mut Draft, autoscans: &[Produced]) {
        let (machine, position) = (self.machine, drive.section);
        let common = draft.core.common;
        let (theirs, status, here) = (&common.application, &common.status, &common.neighbours);
        let mut wanted: BTreeMap<usize, Vec<(Slot, Slot)>> = BTreeMap::new();
        let mut want = |from: usize, pairs: &[(Slot, Slot)]| wanted.entry(from).or_default().extend(pairs);

        want(
            machine.master,
            &[(status.ramp_speed, here.line_speed), (status.ramp_acceleration, here.line_acceleration)],
        );
        // A drive takes its own demand from its own frame too, so both rolls of a span act in the same cycle.
        let targets = [
            [here.entry_tension, here.entry_demand, here.entry_correction],
            [here.exit_tension, here.exit_demand, here.exit_correction],
        ];
        for (span, [tension, demand, correction]) in machine.spans_beside(position).into_iter().zip(targets) {
            if let Some(span) = span {
                want(machine.holder(span), &[(common.sensors.tension, tension)]);
                // Torque for a tension that the roll does not bear would only speed it up.
                if machine.real.feels(position, span) {
                    want(
                        machine.holder(span),
                        &[(theirs.tension_demand, demand), (theirs.tension_correction, correction)],
                    );
                }
            }
        }
        match machine.held_span(position) {
            _ if drive.duty != Duty::Lead => want(position, &[]),
            None => (0..autoscans.len()).for_each(|other| want(other, &[])),
            Some(held) => {
                let inner = if position > machine.master { position - 1 } else { position + 1 };
                want(
                    inner,
                    &[
                        (status.speed, here.inner_speed),
                        (theirs.speed_ratio, here.inner_ratio),
                        (theirs.speed_trim, here.inner_trim),
                    ],
                );
                if let Some(upstream) = held.checked_sub(1) {
                    want(machine.holder(upstream), &[(theirs.tension_demand, here.upstream_demand)]);
                }
            }
        }
        for (from, pairs) in wanted {
            draft.core.listen_to(&mut draft.blueprint, &autoscans[from], from == machine.master, pairs);
        }
    }
}
