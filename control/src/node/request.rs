//! What a node is asked between cycles, and what it answers.

use super::{Disturbance, EventReport, LinkHealth};
use crate::signal::Slot;

/// An unscheduled request to one node.
#[derive(Debug, Clone, PartialEq)]
pub enum Request {
    /// Says whether this write would be taken, without making it.
    Check(Vec<(Slot, f64)>),
    /// Writes all of these values, or none.
    Write(Vec<(Slot, f64)>),
    /// Sets inputs that a fieldbus port measures, such as the bit of a timeout.
    Feed(Vec<(Slot, f64)>),
    /// Gives the command of this name.
    Command(String),
    /// Holds an input at a value until it is released.
    Force(Slot, f64),
    /// Releases one forced input, or all.
    Release(Option<Slot>),
    /// Spoils the produced exchange of this name, to test its consumers.
    Disturb(String, Disturbance),
    /// Asks for the queued events with a higher sequence number than `after`.
    Events {
        /// The last sequence number that the asker has seen, or 0.
        after: u64,
    },
    /// Asks for the recording of this name.
    Capture(String),
    /// Asks for forces and link counters.
    Health,
    /// Asks for the settings that are to be retained, as the write that would restore them.
    Settings,
}

impl Request {
    /// Whether it only asks, and so leaves the node as it is.
    pub fn only_asks(&self) -> bool {
        matches!(
            self,
            Self::Check(_) | Self::Events { .. } | Self::Capture(_) | Self::Health | Self::Settings
        )
    }
}

/// The answer to a [`Request`].
#[derive(Debug, Clone, PartialEq)]
pub enum Reply {
    /// It is done.
    Done,
    /// A write for the asker to make or keep. A command is complete once it is made; most need none.
    Writes(Vec<(Slot, f64)>),
    /// Events, oldest first.
    Events(Vec<EventReport>),
    /// A recording.
    Capture(Capture),
    /// Forces and link counters.
    Health(Health),
}

/// Why a request was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// It would be wrong at any time.
    #[error("{0}")]
    Invalid(String),
    /// It is wrong in the present state.
    #[error("{0}")]
    NotNow(String),
}

/// A recording of some signals around a trigger.
#[derive(Debug, Clone, PartialEq)]
pub struct Capture {
    /// The recorded signals.
    pub signals: Vec<Slot>,
    /// The cycle of the first row.
    pub first_cycle: u64,
    /// The cycle in which the trigger came.
    pub trigger_cycle: u64,
    /// Cycles from one row to the next.
    pub cycles_per_row: u64,
    /// Row after row, each with a value for every signal.
    pub values: Vec<f64>,
}

/// What overrides or starves a node's inputs.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Health {
    /// Each forced input and its value.
    pub forces: Vec<(Slot, f64)>,
    /// Each consumed exchange.
    pub links: Vec<LinkHealth>,
}
