//! A section's drive: its defaults, its application and its links to the drives beside it.

use std::collections::BTreeMap;
use std::rc::Rc;

use lineshaft_control::drive::Core;
use lineshaft_control::node::{Blueprint, Produced};
use lineshaft_control::profidrive::ProfidriveSignals;
use lineshaft_control::signal::{Access, Slot};
use toml::Spanned;

use super::file::SectionEntry;
use super::model::{Control, Kind, Machine, MotorKind};
use super::tuning::Tuning;
use crate::application::{Additions, Application, Derived};
use crate::source::{Error, Source};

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
}

impl Plan<'_> {
    pub(super) fn draft(&self, position: usize) -> Draft {
        let (machine, section) = (self.machine, &self.machine.sections[position]);
        let motor = &section.motor;
        let mut blueprint = Blueprint::new(&section.name);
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
            (m.entered_diameter, section.diameter),
            (m.fixed_inertia, section.fixed_inertia),
            (m.friction, section.friction),
            (m.speed_bandwidth, self.tuning.speed_bandwidth),
            (m.top_speed, machine.top_speed),
            (r.thread_ref, self.pace.thread_speed),
            (r.jog_ref, self.pace.jog_speed),
            (r.accel_time, machine.ramp_time),
            (r.decel_time, machine.ramp_time),
            (r.quick_stop_time, machine.quick_stop_time),
            (core.common.application.diameter, section.diameter),
            (core.common.application.inertia, section.inertia(section.diameter, &machine.web)),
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
        Draft { blueprint, core, fieldbus }
    }

    pub(super) fn application(
        &self,
        position: usize,
        entry: &SectionEntry,
        source: &Rc<Source>,
    ) -> Result<Application, Error> {
        let mut application = Application::new(self.derived(position));
        let standard = Spanned::new(entry.control.span(), self.machine.sections[position].role().to_owned());
        application.load(entry.application.as_ref().unwrap_or(&standard), source)?;
        application.add(
            source,
            &Additions { calibration: &entry.calibration, blocks: &entry.block, rewire: &entry.rewire },
        )?;
        Ok(application)
    }

    /// The calibrations that the line file gives this section's application.
    fn derived(&self, position: usize) -> Vec<Derived> {
        let (machine, section) = (self.machine, &self.machine.sections[position]);
        let web = &machine.web;
        let plain = |(name, value)| Derived { name, value, range: None };
        let of_any_section = [
            ("take_up_speed", self.take_up_speed(position)),
            ("crawl_speed", self.tuning.crawl_speed),
            ("rest_share", self.tuning.rest_share),
        ];
        let mut derived = Vec::from(of_any_section.map(plain));
        let Some(held) = machine.held_span(position) else { return derived };
        let span = machine.spans[held];
        let side = if position > machine.master { 1.0 } else { -1.0 };
        let noise_tension = 5.0 * section.load_cell.noise + 1e-4 * section.load_cell.range;
        derived.extend(
            [
                ("side", side),
                ("web_stiffness", web.stiffness()),
                ("span_length", span.length),
                ("usual_tension", span.tension.max(0.01 * web.breaking_tension)),
                ("noise_tension", noise_tension),
                ("tension_time", self.pace.tension_time),
                ("tension_bandwidth", self.tuning.tension_bandwidth),
                ("tension_filter", self.tuning.tension_filter),
            ]
            .map(plain),
        );
        let tensions = (
            (0.01 * web.breaking_tension).min(span.tension / 2.0),
            (0.5 * web.breaking_tension).min(0.8 * section.load_cell.range),
        );
        derived.push(match section.control {
            Control::Draw(draw) => {
                let [a, b] = [tensions.0, tensions.1].map(|tension| {
                    100.0 * side * (tension - machine.upstream_tension(held)) / web.stiffness()
                });
                Derived { name: "draw", value: 100.0 * draw, range: Some((a.min(b), a.max(b))) }
            }
            _ => Derived { name: "tension_setpoint", value: span.tension, range: Some(tensions) },
        });
        if let Some(build) = section.build() {
            let end = if matches!(section.kind, Kind::Unwind(_)) { build.core } else { build.full };
            derived.push(Derived { name: "end_diameter", value: end, range: Some((build.core, build.full)) });
            derived.extend(
                [
                    ("caliper", web.caliper),
                    ("core_diameter", build.core),
                    ("full_diameter", build.full),
                    ("web_inertia", web.inertia_factor()),
                    // Long enough that the stretch of the span does not pass for a change of diameter.
                    ("learning_length", (4.0 * span.length).max(machine.top_speed)),
                ]
                .map(plain),
            );
        }
        derived
    }

    /// The speed at which running out of slack adds at most a quarter of the breaking tension.
    fn take_up_speed(&self, position: usize) -> f64 {
        let (machine, section) = (self.machine, &self.machine.sections[position]);
        let (_, mass) = section.mass_range(&machine.web);
        let snap = |span: usize| {
            0.25 * machine.web.breaking_tension
                / (mass * machine.web.stiffness() / machine.spans[span].length).sqrt()
        };
        machine.spans_beside(position).into_iter().flatten().map(snap).fold(0.25, f64::min)
    }

    /// Subscribes a drive to the master and to the drives that hold the spans it depends on.
    pub(super) fn link(&self, position: usize, draft: &mut Draft, autoscans: &[Produced]) {
        let machine = self.machine;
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
                want(
                    machine.holder(span),
                    &[
                        (common.sensors.tension, tension),
                        (theirs.tension_demand, demand),
                        (theirs.tension_correction, correction),
                    ],
                );
            }
        }
        match machine.held_span(position) {
            None => (0..machine.sections.len()).for_each(|other| want(other, &[])),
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
