//! The machine, in SI units: what the plant simulates and the tuning is derived from.

mod cams;
mod mismatch;
mod modes;
mod motor;
mod real;
mod section;
mod span;

use std::f64::consts::PI;

pub use cams::{Actuator, CamShaft, MarkSensor};
pub use mismatch::{MISMATCH_KEYS, Mismatch, MismatchKey, Part};
pub use motor::{Motor, MotorKind, Shaft};
pub use real::RealParts;
pub use section::{Build, Control, Helper, Kind, LoadCell, Nip, Section, Spindle, Taper, Traction};
pub use span::{Dancer, Idlers, Span};

/// A line as a machine.
#[derive(Debug, Clone)]
pub struct Machine {
    /// The line's name.
    pub name: String,
    /// Its highest web speed.
    pub top_speed: f64,
    /// Seconds from standstill to top speed.
    pub ramp_time: f64,
    /// Seconds from top speed to standstill in a quick stop.
    pub quick_stop_time: f64,
    /// The same on the brakes alone, which are sized for it.
    pub estop_time: f64,
    /// The web.
    pub web: Web,
    /// The sections, in the order that the web meets them.
    pub sections: Vec<Section>,
    /// Span `i` lies between sections `i` and `i + 1`.
    pub spans: Vec<Span>,
    /// The position of the master among the sections.
    pub master: usize,
    /// What of it is on real I/O.
    pub real: RealParts,
}

impl Machine {
    /// The span that `section` holds: the one on the master's side of it.
    pub fn held_span(&self, section: usize) -> Option<usize> {
        match section.cmp(&self.master) {
            std::cmp::Ordering::Less => Some(section),
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Greater => Some(section - 1),
        }
    }

    /// The section that holds `span`.
    pub fn holder(&self, span: usize) -> usize {
        if span < self.master { span } else { span + 1 }
    }

    /// The spans that enter and leave `section`.
    pub fn spans_beside(&self, section: usize) -> [Option<usize>; 2] {
        [section.checked_sub(1), (section < self.spans.len()).then_some(section)]
    }

    /// The tension that the web brings into `span`.
    pub(crate) fn upstream_tension(&self, span: usize) -> f64 {
        span.checked_sub(1).map_or(self.sections[0].wound_tension, |upstream| self.spans[upstream].tension)
    }

    /// 1 after the master, where more speed means more tension, and -1 before it.
    pub(crate) fn side(&self, section: usize) -> f64 {
        if section > self.master { 1.0 } else { -1.0 }
    }

    /// EA in `span`.
    pub fn stiffness(&self, span: usize) -> f64 {
        self.web.stiffness() * self.spans[span].modulus
    }

    /// The tension in `span` for each newton in the span before it, when there is no draw.
    pub(crate) fn upstream_share(&self, span: usize) -> f64 {
        self.spans[span].modulus / self.spans[span.saturating_sub(1)].modulus
    }

    /// The tension that `span` has at this draw, when the span before it has `upstream`.
    pub(crate) fn tension_at(&self, span: usize, draw: f64, upstream: f64) -> f64 {
        upstream * self.upstream_share(span) + self.side(self.holder(span)) * draw * self.stiffness(span)
    }

    /// The draw that gives `span` this tension.
    pub(crate) fn draw_for(&self, span: usize, tension: f64) -> f64 {
        let without = self.tension_at(span, 0.0, self.upstream_tension(span));
        self.side(self.holder(span)) * (tension - without) / self.stiffness(span)
    }

    /// The idlers that `section` drives through the web: those of the spans beside it that others hold.
    pub(crate) fn idlers_driven_by(&self, section: usize) -> impl Iterator<Item = Idlers> {
        let beside = self.spans_beside(section).into_iter().flatten();
        beside.filter(move |span| self.holder(*span) != section).filter_map(|span| self.spans[span].idlers)
    }

    /// Every drive, in the order of their nodes: each section's own, then helpers and second spindles.
    pub fn drives(&self) -> Vec<Drive<'_>> {
        let (mut leads, mut followers) = (Vec::new(), Vec::new());
        for (position, section) in self.sections.iter().enumerate() {
            let (name, motor, share) = (&section.name, &section.motor, section.lead_share());
            let lead = Drive { name, section: position, duty: Duty::Lead, motor, share };
            leads.push(lead);
            followers.extend(section.helpers.iter().enumerate().map(|(index, helper)| {
                let Helper { name, motor, share } = helper;
                Drive { name, duty: Duty::Helper(index), motor, share: *share, ..lead }
            }));
            let second = section.spindle.iter();
            followers.extend(second.map(|spindle| Drive {
                name: &spindle.name,
                duty: Duty::Spindle,
                ..lead
            }));
        }
        [leads, followers].concat()
    }
}

/// One motor, and the node that controls it.
#[derive(Debug, Clone, Copy)]
pub struct Drive<'a> {
    /// The node's name.
    pub name: &'a str,
    /// The position of its section.
    pub section: usize,
    /// What it does there.
    pub duty: Duty,
    /// Its motor.
    pub motor: &'a Motor,
    /// Its share of the torque on its roll.
    pub share: f64,
}

/// What a drive does in its section.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    /// It regulates the section.
    Lead,
    /// It is the section's helper at this position.
    Helper(usize),
    /// It turns the second spindle of a winder.
    Spindle,
}

/// The material.
#[derive(Debug, Clone, Copy)]
pub struct Web {
    /// Its width.
    pub width: f64,
    /// Its thickness.
    pub caliper: f64,
    /// Young's modulus along the web.
    pub modulus: f64,
    /// Mass per area.
    pub basis_weight: f64,
    /// The tension at which it breaks, in newtons over the whole width.
    pub breaking_tension: f64,
    /// Viscosity over modulus, in seconds.
    pub damping: f64,
}

impl Web {
    /// EA: the tension that would double its length.
    pub fn stiffness(&self) -> f64 {
        self.modulus * self.width * self.caliper
    }

    /// The inertia of wound web is this times the difference of the fourth powers of its diameters.
    pub fn inertia_factor(&self) -> f64 {
        PI / 32.0 * self.basis_weight / self.caliper * self.width
    }
}
