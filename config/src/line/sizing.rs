//! What each section asks of its motors.

use lineshaft_control::signal::rounded;

use super::model::{Drive, Duty, Machine};
use super::tuning::Tuning;

/// A drive may carry this multiple of its rated current through a ramp.
const OVERLOAD: f64 = 1.5;
/// One encoder edge may jolt a span by this share of its tension.
const MOST_JOLT: f64 = 0.1;

/// The most that a drive must give, over its whole range of diameter, at top speed.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sizing {
    /// Motor speed.
    pub speed: f64,
    /// Motor torque at a steady speed.
    pub steady_torque: f64,
    /// Motor torque in a ramp or a quick stop.
    pub peak_torque: f64,
    /// Power at a steady speed.
    pub steady_power: f64,
    /// Power in a ramp or a quick stop.
    pub peak_power: f64,
    /// Current at a steady speed, over rated current. It counts field weakening.
    pub steady_load: f64,
    /// The same in a ramp or a quick stop.
    pub peak_load: f64,
}

impl Sizing {
    pub(super) fn of(machine: &Machine, drive: &Drive<'_>) -> Self {
        let (position, motor, top) = (drive.section, drive.motor, machine.top_speed);
        let section = &machine.sections[position];
        let drag = section.nip().map_or(0.0, |nip| nip.drag);
        let [entry, exit] =
            machine.spans_beside(position).map(|span| span.map_or(0.0, |span| machine.spans[span].tension));
        let mut sizing = Self::default();
        for diameter in section.diameters() {
            let radius = diameter / 2.0;
            let speed = top / radius * motor.ratio;
            let torque = |web_speed: f64, acceleration: f64| {
                let inertia = section.inertia(diameter, &machine.web);
                let idlers = machine.idlers_driven_by(position);
                let idlers: f64 = idlers.map(|it| it.count as f64 * (it.drag + it.mass * acceleration)).sum();
                let at_roll = (entry - exit + drag + idlers) * radius
                    + section.dry_friction
                    + (section.friction * web_speed + inertia * acceleration) / radius;
                drive.share * at_roll.abs() / motor.ratio
            };
            let ramps = [top / machine.ramp_time, -top / machine.quick_stop_time];
            let peak_at = |web_speed| {
                ramps.map(|acceleration| torque(web_speed, acceleration)).into_iter().fold(0.0, f64::max)
            };
            let load = |at_rest: f64, at_top: f64| {
                at_rest.max(at_top / motor.field_at(speed)) / motor.rated_torque()
            };
            for (most, value) in [
                (&mut sizing.speed, speed),
                (&mut sizing.steady_torque, torque(0.0, 0.0).max(torque(top, 0.0))),
                (&mut sizing.peak_torque, peak_at(0.0).max(peak_at(top))),
                (&mut sizing.steady_power, torque(top, 0.0) * speed),
                (&mut sizing.peak_power, peak_at(top) * speed),
                (&mut sizing.steady_load, load(torque(0.0, 0.0), torque(top, 0.0))),
                (&mut sizing.peak_load, load(peak_at(0.0), peak_at(top))),
            ] {
                *most = most.max(value);
            }
        }
        sizing
    }

    /// Each way in which the motor falls short: the cause and a fix.
    pub(super) fn shortfalls(
        &self,
        machine: &Machine,
        tuning: &Tuning,
        drive: &Drive<'_>,
    ) -> Vec<(String, &'static str)> {
        if drive.duty == Duty::Spindle {
            return Vec::new();
        }
        let (position, name, motor) = (drive.section, drive.name, drive.motor);
        let section = &machine.sections[position];
        let percent = |share: f64| rounded((100.0 * share).round());
        let mut shortfalls = Vec::new();
        if self.speed > motor.top_speed * (1.0 + 1e-9) {
            let cause = format!(
                "the motor of `{name}` is too slow: top speed takes {} % of its highest speed",
                percent(self.speed / motor.top_speed)
            );
            shortfalls.push((cause, "lower its `ratio`, or raise its `top_speed`"));
        }
        if self.steady_load > 1.0 {
            let cause = format!(
                "the motor of `{name}` is too small: steady running takes {} % of its rated current",
                percent(self.steady_load)
            );
            shortfalls.push((cause, "give it more `power` or another `ratio`, or lower the tension"));
        } else if self.peak_load > OVERLOAD {
            let cause = format!(
                "the motor of `{name}` is too small: a ramp takes {} % of its rated current, of {} % allowed",
                percent(self.peak_load),
                percent(OVERLOAD)
            );
            shortfalls.push((cause, "give it more `power`, or lengthen `ramp_time` and `quick_stop_time`"));
        }
        // At standstill each edge makes the speed loop kick the roll, and the web takes the blow.
        let kick = tuning.speed_bandwidth * tuning.rest_share * section.web_per_edge();
        let (_, mass) = section.mass_range(&machine.web);
        let spans = machine.spans_beside(position).into_iter().flatten().map(|i| (i, machine.spans[i]));
        let jolts = spans
            .filter(|(_, span)| span.tension > 0.0 && span.dancer.is_none() && drive.duty == Duty::Lead)
            .map(|(i, span)| kick * (mass * machine.stiffness(i) / span.length).sqrt() / span.tension);
        let jolt = jolts.fold(0.0, f64::max);
        if jolt > MOST_JOLT {
            let cause = format!(
                "the encoder of `{name}` is coarse for this web: at standstill tension may hunt by up to {} %",
                percent(jolt)
            );
            shortfalls.push((cause, "give it a higher `encoder_ppr`"));
        }
        shortfalls
    }
}
