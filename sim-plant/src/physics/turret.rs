//! The stand of a two-spindle winder: its paste roll, its knife, and whoever loads it.
//!
//! Each fresh roll or core has a line of glue at angle zero. If the paste roll presses the web on it as
//! that line passes, and the speeds are close, the two bond. The knife then moves the web to the new spindle.

use std::f64::consts::TAU;

use lineshaft_config::line::Spindle;
use lineshaft_control::time::{CYCLE, TICK};

use super::Roll;

/// The glue holds up to this difference of speed, as a share of the web's.
const MOST_MISMATCH: f64 = 0.03;
/// A spindle slower than this, in m/s, can be loaded.
const STANDING: f64 = 0.01;

pub(crate) struct Turret {
    data: Spindle,
    pub(crate) section: usize,
    /// The roll that does not carry the web.
    pub(crate) idle: usize,
    /// That one is fresh.
    pub(crate) loaded: bool,
    pub(crate) paste_fails: bool,
    standing: f64,
    /// When the paste roll presses, and when the knife cuts, once they have been fired.
    presses_at: Option<f64>,
    cuts_at: Option<f64>,
    knife_fired: bool,
    /// The web that had passed when it bonded.
    bonded_at: Option<f64>,
    /// Of the last bond: the fresh roll's speed over the web's, less 1.
    pub(crate) speed_match: f64,
    /// Of the last change: the web between the glue line and the cut.
    pub(crate) tail: f64,
    pub(crate) changes: u32,
}

/// What a fall of the knife did.
pub(super) enum Cut {
    /// The web now runs on the roll that was idle.
    Changed,
    /// Nothing had bonded.
    Missed,
}

impl Turret {
    pub(super) fn new(data: &Spindle, section: usize, idle: usize) -> Self {
        Self {
            data: data.clone(),
            section,
            idle,
            loaded: true,
            paste_fails: false,
            standing: 0.0,
            presses_at: None,
            cuts_at: None,
            knife_fired: false,
            bonded_at: None,
            speed_match: 0.0,
            tail: 0.0,
            changes: 0,
        }
    }

    /// Takes the outputs for the cycle that starts `now`. Each is on for this share of it, at its end.
    pub(crate) fn fire(&mut self, paste: f64, knife: f64, now: f64) {
        let on_at = |duty: f64| now + (1.0 - duty.min(1.0)) * CYCLE;
        self.presses_at =
            (paste > 0.0).then(|| self.presses_at.unwrap_or(on_at(paste) + self.data.paste_delay));
        if knife > 0.0 && !self.knife_fired {
            self.cuts_at = Some(on_at(knife) + self.data.knife_delay);
        }
        self.knife_fired = knife > 0.0;
    }

    /// Follows the tick that ended `now`, by when the web had `passed` and ran at `speed`.
    pub(super) fn tick(&mut self, idle: &mut Roll, now: f64, passed: f64, speed: f64) -> Option<Cut> {
        self.standing = if idle.surface_speed().abs() < STANDING { self.standing + TICK } else { 0.0 };
        if !self.loaded && self.standing > self.data.reload_time {
            idle.load_gauged(self.data.diameter);
            self.loaded = true;
        }
        let since_glue = idle.angle.rem_euclid(TAU) / idle.speed;
        let pressed = self.presses_at.is_some_and(|at| at <= now - since_glue);
        if self.loaded
            && pressed
            && self.bonded_at.is_none()
            && speed > 0.0
            && (0.0..TICK).contains(&since_glue)
        {
            self.speed_match = idle.surface_speed() / speed - 1.0;
            let holds = !self.paste_fails && self.speed_match.abs() <= MOST_MISMATCH;
            self.bonded_at = holds.then_some(passed - speed * since_glue);
        }
        let cut_at = self.cuts_at.take_if(|at| *at <= now)?;
        let Some(bonded_at) = self.bonded_at.take() else { return Some(Cut::Missed) };
        self.tail = passed - speed * (now - cut_at) - bonded_at;
        (self.loaded, self.standing, self.changes) = (false, 0.0, self.changes + 1);
        Some(Cut::Changed)
    }
}
