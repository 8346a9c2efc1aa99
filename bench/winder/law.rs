//! The law of `config/applications/winder.toml` as one would write it without blocks: nothing can be rewired,
//! forced or watched, no value is bounded, and what follows from the settings is worked out once.

use std::f64::consts::PI;

use lineshaft_control::time::{CYCLE, lag_share};

/// A struct of the drive's signals of these names. Bits are 0 or 1.
macro_rules! signals {
    ($name:ident: $($field:ident)+) => {
        #[derive(Clone, Copy, Default)]
        pub(super) struct $name { $($field: f64),+ }

        #[allow(dead_code, reason = "each is either read or written")]
        impl $name {
            pub(super) const COUNT: usize = [$(stringify!($field)),+].len();
            pub(super) const NAMES: [&str; Self::COUNT] = [$(stringify!($field)),+];

            pub(super) fn values(&self) -> [f64; Self::COUNT] {
                [$(self.$field),+]
            }
        }

        impl From<[f64; Self::COUNT]> for $name {
            fn from([$($field),+]: [f64; Self::COUNT]) -> Self {
                Self { $($field),+ }
            }
        }
    };
}

signals!(Inputs:
    reference_speed reference_acceleration speed motor_speed tension dancer_position upstream_demand
    line_tension_share inner_ratio inner_trim inner_speed entry_demand exit_demand entry_correction
    exit_correction entered_diameter iir_integr torque_per_percent tension_enable cntl_inhib arm_enable
    web_intact line_run line_thread line_jog diameter_entered speeds_are_fresh
);

signals!(Settings:
    mode tension_setpoint draw side web_stiffness upstream_share span_length noise_tension tension_time
    tension_bandwidth tension_filter break_level break_time torque_overspeed dancer_setpoint dancer_storage
    dancer_bandwidth fill_speed taper taper_law caliper core_diameter full_diameter end_diameter stop_diameter
    web_inertia learning_turns take_up_speed crawl_speed rest_share speed_lead feed_forward load_share droop
    idler_mass idler_drag bypass_i2r end_per end_per_s top_speed gear_ratio fixed_inertia quick_stop_time
    speed_bandwidth friction dry_friction pos_cur_lmt neg_cur_lmt base_speed max_speed
);

signals!(Outputs:
    torque_reference speed_reference speed_ratio speed_trim tension_demand tension_correction diameter inertia
    length_left length_to_stop dancer_load dancer_lock tension_ready web_break roll_end
);

const ROUNDING: f64 = 0.15;
const UNBOUNDED: f64 = 1e15;

fn within(value: f64, bound: f64) -> f64 {
    value.clamp(-bound, bound)
}

fn follow(value: &mut f64, target: f64, time_constant: f64) {
    *value = flushed(*value + (target - *value) * (CYCLE / (CYCLE + time_constant)));
}

/// Subnormal numbers would slow it down.
fn flushed(value: f64) -> f64 {
    if value.abs() < 1e-18 { 0.0 } else { value }
}

fn between(x: f64, (x0, y0): (f64, f64), (x1, y1): (f64, f64)) -> f64 {
    match x {
        _ if x <= x0 => y0,
        _ if x >= x1 => y1,
        _ => y0 + (y1 - y0) * (x - x0) / (x1 - x0),
    }
}

/// Each of the rest is what the last scan left.
#[derive(Default)]
struct Memory {
    scans: u64,
    setpoint: f64,
    tension_rate: f64,
    most_current: f64,
    overspeed: f64,
    dancer_before: f64,
    dancer_straight: f64,
    dancer_aim: f64,
    dancer_error: f64,
    quick_tension: f64,
    mean_tension: f64,
    picked_up: bool,
    established: bool,
    scans_at_tension: f64,
    scans_slack: f64,
    straight_demand: f64,
    demand_behind: f64,
    tension_error: f64,
    held_back: f64,
    learned_ratio: f64,
    taken_up: f64,
    passed: f64,
    caliper_error: f64,
    mass: f64,
    crossover: f64,
    speed_error: f64,
    moving: bool,
    integral: f64,
    force: f64,
    rated_force: f64,
    at_most: bool,
    at_least: bool,
}

pub(super) struct Winder {
    settings: Settings,
    curve: Vec<(f64, f64)>,
    compliance: f64,
    spring: f64,
    rounding_share: f64,
    filter_share: f64,
    memory: Memory,
    outputs: Outputs,
}

impl Winder {
    pub(super) fn new(settings: Settings, [xs, ys]: [[f64; 16]; 2], diameter: f64) -> Self {
        let points = 1 + xs.windows(2).take_while(|pair| pair[1] > pair[0]).count();
        Self {
            curve: xs.into_iter().zip(ys).take(points).collect(),
            compliance: settings.side / settings.web_stiffness,
            spring: settings.web_stiffness / settings.span_length,
            rounding_share: lag_share(CYCLE, ROUNDING),
            filter_share: lag_share(CYCLE, settings.tension_filter),
            memory: Memory::default(),
            outputs: Outputs { diameter, speed_ratio: 1.0, ..Outputs::default() },
            settings,
        }
    }

    pub(super) fn scan(&mut self, i: &Inputs) -> &Outputs {
        let (s, m, o, compliance) = (&self.settings, &mut self.memory, &mut self.outputs, self.compliance);
        let (first, slow_task) = (m.scans == 0, m.scans.is_multiple_of(2));
        m.scans += 1;
        let (on, inhibited, intact) = (i.tension_enable != 0.0, i.cntl_inhib != 0.0, i.web_intact != 0.0);
        let (line_speed, feeds_forward) = (i.reference_speed, s.feed_forward != 0.0);
        let [draw, by_trim, by_torque, blind, dancer] = [0.0, 1.0, 2.0, 3.0, 4.0].map(|mode| s.mode == mode);
        let (yields, floats) = (on && (by_torque || blind), on && dancer);

        // The tension to reach.
        let (upstream, share) = (i.upstream_demand * s.upstream_share, i.line_tension_share * 0.01);
        let drawn = upstream + share * s.side * s.draw * 0.01 * s.web_stiffness;
        let wanted = if draw { drawn } else { share * m.setpoint };
        let (target, spare) = (wanted.max(0.0), compliance * wanted.min(0.0));

        // The torque modes.
        let (mut trim, mut rate, mut most_crossover, mut by_motor) = (0.0, 0.0, UNBOUNDED, o.tension_demand);
        if inhibited {
            m.overspeed = 0.0;
        } else if yields {
            let bounce = (self.spring / m.mass.max(1e-9)).sqrt();
            most_crossover = 1.4 * bounce;
            let washout = m.crossover.min(bounce) / 4.0;
            let most = s.torque_overspeed * 0.01 * line_speed.abs() + s.take_up_speed;
            m.overspeed = within(m.overspeed - washout * m.speed_error * CYCLE, most);
            by_motor += s.side * m.mass * (m.crossover.min(most_crossover) + washout) * m.speed_error;
        } else {
            follow(&mut m.overspeed, 0.0, 0.5);
            rate = m.overspeed * 2.0;
        }
        trim += m.overspeed;

        // The dancer.
        let stored = i.dancer_position * 0.01 * s.dancer_storage;
        let (mut falls, mut placed) = (false, true);
        if floats {
            let most = s.fill_speed.min(0.25) + 0.05 * line_speed.abs();
            follow(&mut m.dancer_before, stored, 0.02);
            let filling = (m.dancer_straight - m.dancer_aim) * 2.0;
            falls = (stored - m.dancer_before) * 50.0 > filling.max(0.0) + 2.0 * most;
            placed = (i.dancer_position - s.dancer_setpoint).abs() < 10.0;
            let gap = s.dancer_setpoint * 0.01 * s.dancer_storage - m.dancer_straight;
            m.dancer_straight += within(gap, s.fill_speed * CYCLE);
            follow(&mut m.dancer_aim, m.dancer_straight, 0.5);
            if !falls {
                follow(&mut m.dancer_error, stored - m.dancer_aim, 0.02);
            }
            let correction = within(s.dancer_bandwidth * m.dancer_error, most);
            trim += s.side * (correction - (m.dancer_straight - m.dancer_aim) * 2.0);
            rate += s.side * correction * s.dancer_bandwidth / 4.0;
        } else {
            (m.dancer_before, m.dancer_straight, m.dancer_aim, m.dancer_error) =
                (stored, stored, stored, 0.0);
        }
        let sensed = match (dancer, blind) {
            (true, _) if i.dancer_position < 96.0 && !falls => o.tension_demand,
            (true, _) => 0.0,
            (false, true) => by_motor,
            (false, false) => i.tension,
        };

        // Taking up slack, and watching for a break.
        follow(&mut m.quick_tension, sensed, 0.016);
        follow(&mut m.mean_tension, sensed, 0.1);
        let (before, noise) = (o.tension_demand, s.noise_tension);
        m.picked_up =
            on && (m.picked_up || (before >= target / 8.0 && m.quick_tension + noise >= before / 2.0));
        let aim = match (on, m.picked_up) {
            (false, _) => 0.0,
            (true, false) => target / 4.0,
            (true, true) => target,
        };
        let taut = m.quick_tension > noise;
        let ready = placed && (target - m.mean_tension).abs() < 0.02 * target + noise;
        m.scans_at_tension = if ready && taut { m.scans_at_tension + 1.0 } else { 0.0 };
        m.established = on && (m.established || m.scans_at_tension * CYCLE >= 0.2);
        let slack = m.established && m.quick_tension < s.break_level * 0.01 * before - noise;
        let sound = m.established && !slack;
        m.scans_slack = if slack { m.scans_slack + 1.0 } else { 0.0 };
        (o.tension_ready, o.web_break) = (f64::from(ready), f64::from(m.scans_slack * CYCLE > s.break_time));

        // The ramp of tension.
        if slow_task {
            m.tension_rate = s.tension_setpoint.max(target).max(before) / s.tension_time;
        }
        let (alive, gap) = (i.arm_enable != 0.0 && intact, aim - m.straight_demand);
        if !alive || first {
            (m.straight_demand, m.demand_behind) = (if alive { aim } else { 0.0 }, 0.0);
        } else {
            m.demand_behind = flushed(m.demand_behind * (1.0 - self.rounding_share));
            if gap.abs() > m.tension_rate * CYCLE {
                m.straight_demand += (m.tension_rate * CYCLE).copysign(gap);
                m.demand_behind += (m.tension_rate * ROUNDING * self.rounding_share).copysign(gap);
            } else if gap != 0.0 {
                let moving = gap.abs() / m.tension_rate;
                let unfollowed = lag_share(moving, ROUNDING) * ROUNDING / moving;
                m.demand_behind += gap * unfollowed * (1.0 - lag_share(CYCLE - moving, ROUNDING));
                m.straight_demand = aim;
            }
        }
        let demand = m.straight_demand - m.demand_behind;
        (o.tension_demand, o.dancer_load, o.dancer_lock) = (demand, demand, f64::from(!dancer));

        // The load cell's loop, and the cascade of speeds.
        let filter_share = if first { 1.0 } else { self.filter_share };
        m.tension_error = flushed(m.tension_error + filter_share * (demand - i.tension - m.tension_error));
        let by_cell = on && (by_trim || by_torque || (draw && line_speed <= 0.0));
        let keeps = line_speed == 0.0 && i.line_tension_share >= 100.0 && m.held_back == 1.0;
        m.held_back = match on {
            true if draw && (line_speed > 0.0 || keeps) => 1.0,
            true => (m.held_back - CYCLE / 8.0).max(0.0),
            false => 0.0,
        };
        o.tension_correction =
            if by_cell { m.tension_error * (1.0 - m.held_back) * s.tension_bandwidth } else { 0.0 };
        if inhibited {
            m.learned_ratio = 0.0;
        } else if sound && line_speed > 0.0 {
            let of_cell = if on && by_trim { compliance * o.tension_correction } else { 0.0 };
            let growth = of_cell + rate / line_speed.max(0.02 * s.top_speed);
            m.learned_ratio = within(m.learned_ratio + growth * CYCLE, 0.02);
        }
        if draw {
            follow(&mut m.learned_ratio, 0.0, 2.0);
        }
        let stretch = if feeds_forward || draw { demand - upstream } else { 0.0 };
        o.speed_ratio = i.inner_ratio * (1.0 + compliance * stretch + spare + m.learned_ratio);
        let rising = if alive { (demand - before) * (1.0 / CYCLE) } else { 0.0 };
        o.speed_trim = i.inner_trim + compliance * s.span_length * (o.tension_correction + rising) + trim;

        // The diameter.
        let taken_up = compliance * s.span_length * sensed - s.side * stored;
        let taking_up = if first { 0.0 } else { (taken_up - m.taken_up) * (1.0 / CYCLE) };
        m.taken_up = taken_up;
        let inner = i.inner_speed + i.reference_acceleration * CYCLE;
        let web_speed = inner * (1.0 + compliance * (sensed - upstream)) + taking_up;
        let winding = intact && (taut || inhibited || i.line_run + i.line_thread + i.line_jog != 0.0);
        let (shaft, entered) = (i.motor_speed / s.gear_ratio, i.diameter_entered != 0.0);
        if entered || !on {
            (m.passed, m.caliper_error) = (0.0, 0.0);
        }
        let bounded = |diameter: f64| diameter.clamp(0.9 * s.core_diameter, 1.1 * s.full_diameter);
        let mut diameter = bounded(if entered { i.entered_diameter } else { o.diameter });
        let thickness = s.caliper * (1.0 + m.caliper_error);
        let growth = if winding { s.side * thickness * shaft * (1.0 / PI) } else { 0.0 };
        let slowing = growth / diameter * line_speed;
        if sound && i.speeds_are_fresh != 0.0 && line_speed > 0.0 {
            m.passed += line_speed * CYCLE;
            let window = (0.03 + m.passed / 2.0).min(s.learning_turns * PI * diameter).max(0.5 * line_speed);
            let (settled, error) = (m.passed > 4.0 * window, web_speed - shaft * diameter / 2.0);
            let correction = if settled { within(error, 0.05 * line_speed) } else { error } * CYCLE / window;
            if settled {
                let length = PI * diameter * diameter / 2.0 / s.caliper;
                let slowly = length / (0.01 * length).max(4.0 * window);
                m.caliper_error = within(m.caliper_error + s.side * correction * slowly, 0.5);
            }
            diameter *= 1.0 + correction;
        }
        let diameter = bounded(diameter + growth * CYCLE);
        o.diameter = diameter;
        o.inertia = s.web_inertia * (diameter.powi(4) - s.core_diameter.powi(4)) + s.fixed_inertia;

        // The roll's end, the taper and the current limit.
        if slow_task {
            let per_area = s.side * PI / 4.0 / thickness;
            let until = |end: f64| per_area * (end * end - diameter * diameter);
            o.length_left = until(s.end_diameter);
            o.length_to_stop = if s.stop_diameter > 0.0 { until(s.stop_diameter) } else { UNBOUNDED };
            let needed = line_speed * s.quick_stop_time * (0.2 + 0.6 * line_speed / s.top_speed);
            o.roll_end = f64::from(sound && line_speed > 0.0 && o.length_left < needed);
            let linear = between(diameter, (s.core_diameter, 0.0), (s.full_diameter, s.taper * 0.01));
            let share = match s.taper_law as u8 {
                0 => 1.0 - linear,
                1 => 1.0 - linear * (s.full_diameter / diameter).max(1.0),
                _ => match self.curve.windows(2).find(|pair| diameter < pair[1].0) {
                    Some(pair) => between(diameter, pair[0], pair[1]),
                    None => self.curve.last().map(|point| point.1).filter(|y| *y != 0.0).unwrap_or(1.0),
                },
            };
            m.setpoint = s.tension_setpoint * share.clamp(0.1, 1.0);
            let thermal = between(i.iir_integr, (25.0, 200.0), (100.0, s.end_per));
            let commutation = between(i.motor_speed.abs(), (s.base_speed, 200.0), (s.max_speed, s.end_per_s));
            m.most_current = if s.bypass_i2r != 0.0 { 200.0 } else { thermal.min(commutation) };
        }

        // The speed loop.
        let crawls = line_speed.abs() < s.crawl_speed;
        let softening = if crawls { (line_speed.abs() / s.crawl_speed).max(s.rest_share) } else { 1.0 };
        let per_metre = 2.0 / diameter;
        (m.mass, m.crossover) = (o.inertia * per_metre * per_metre, softening * s.speed_bandwidth);
        let crossover = m.crossover.min(most_crossover);
        o.speed_reference = line_speed * o.speed_ratio + o.speed_trim;
        let error = o.speed_reference - i.speed;
        let proportional =
            m.mass * crossover * (error + s.speed_lead * (error - m.speed_error) * (1.0 / CYCLE));
        m.speed_error = error;
        let stiction = s.dry_friction * per_metre + s.idler_drag;
        if inhibited {
            m.integral = 0.0;
        } else {
            if !std::mem::replace(&mut m.moving, line_speed != 0.0) && m.moving {
                m.integral -= within(m.integral, stiction);
            }
            if on && blind {
                follow(&mut m.integral, 0.0, 10.0);
            } else {
                let gain = if yields { 0.0 } else { m.mass * crossover * crossover / 4.0 };
                let softness = if first { 0.0 } else { (s.droop * 0.01 * line_speed / m.rated_force).abs() };
                let (error, pull) = (error - softness * m.force, i.entry_correction - i.exit_correction);
                let change = (gain * error + pull) * CYCLE / (1.0 + gain * softness * CYCLE);
                let held_up = m.at_most || error < -s.take_up_speed;
                let held_down = m.at_least || error > s.take_up_speed;
                if !(if change > 0.0 { held_up } else { held_down }) {
                    m.integral += change;
                }
            }
        }
        m.force = proportional + m.integral + i.entry_demand - i.exit_demand;
        if feeds_forward {
            let dry = if line_speed == 0.0 { 0.0 } else { stiction.copysign(line_speed) };
            m.force += (m.mass + s.idler_mass) * (i.reference_acceleration - slowing);
            m.force += s.friction * o.speed_reference * per_metre * per_metre + dry;
        }
        let lever = s.load_share * diameter / (200.0 * s.gear_ratio);
        let limit = |percent: f64| percent.min(m.most_current) * i.torque_per_percent;
        let (torque, least, most) = (m.force * lever, -limit(s.neg_cur_lmt), limit(s.pos_cur_lmt));
        (m.at_least, m.at_most) = (torque <= least, torque >= most);
        m.rated_force = 100.0 * i.torque_per_percent / lever;
        o.torque_reference = torque.clamp(least, most);
        o
    }
}
