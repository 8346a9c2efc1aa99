//! A block diagram as its author wrote it.

use crate::signal::Signal;

/// Says where something was written. Only the reader of the file knows what the number means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Origin(pub usize);

/// How often a block runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Task {
    /// Every tick, 2.78 ms.
    Fast,
    /// Every 3 ticks, 8.33 ms.
    #[default]
    Speed,
    /// Every 6 ticks, 16.67 ms.
    Slow,
}

impl Task {
    pub(super) const SLOWEST: usize = Self::Slow.ticks();

    /// The task that runs every `ticks` ticks.
    pub fn every(ticks: usize) -> Option<Self> {
        [Self::Fast, Self::Speed, Self::Slow].into_iter().find(|task| task.ticks() == ticks)
    }

    pub(super) const fn ticks(self) -> usize {
        match self {
            Self::Fast => 1,
            Self::Speed => 3,
            Self::Slow => 6,
        }
    }
}

/// What feeds an input pin.
#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    /// The signal of this name, number or label.
    Signal(String),
    /// A number.
    Number(f64),
    /// A bit.
    Bit(bool),
}

/// A pin and what is wired to it.
#[derive(Debug, Clone, PartialEq)]
pub struct Connection<T> {
    /// The pin's name.
    pub pin: String,
    /// The other end.
    pub to: T,
    /// Where it was written.
    pub origin: Origin,
}

/// One block in a diagram.
#[derive(Debug, Clone)]
pub struct BlockUse {
    /// Its name, which is also the name of its first output's signal.
    pub name: String,
    /// The name of the file that it was written in. A drawing gives each file a sheet.
    pub sheet: String,
    /// Its type.
    pub spec: &'static crate::block::Spec,
    /// How often it runs.
    pub task: Task,
    /// The unit of its first output.
    pub unit: String,
    /// What its first output means.
    pub about: Option<String>,
    /// Its wired inputs. Of two for one pin, the later wins.
    pub inputs: Vec<Connection<Source>>,
    /// Outputs that go to a signal of another name.
    pub outputs: Vec<Connection<String>>,
    /// Its parameters are numbered from here on, so that each file keeps its numbers when another grows.
    pub numbered_from: usize,
    /// Where it was written.
    pub origin: Origin,
}

/// An application: settings and blocks.
#[derive(Debug, Clone, Default)]
pub struct Diagram {
    /// Its C parameters, each with [`BlockUse::numbered_from`] and where it was written.
    pub calibrations: Vec<(Signal, usize, Origin)>,
    /// Its blocks, in the order written.
    pub blocks: Vec<BlockUse>,
}

/// Why a diagram does not compile.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}; {fix}")]
pub struct DiagramError {
    /// Where.
    pub origin: Origin,
    /// What is wrong.
    pub cause: String,
    /// What to do.
    pub fix: String,
}

impl Origin {
    pub(super) fn error(self, cause: impl Into<String>, fix: impl Into<String>) -> DiagramError {
        DiagramError { origin: self, cause: cause.into(), fix: fix.into() }
    }
}
