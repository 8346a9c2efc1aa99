//! The line's states and commands.

/// What the line is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// Every run contact is open and the web is slack.
    Off,
    /// The drives are on and building tension.
    Tensioning,
    /// At standstill, with tension.
    Stopped,
    /// At thread speed, or on the way there.
    Threading,
    /// At jog speed for a limited time.
    Jogging,
    /// At the speed setpoint, or on the way there.
    Running,
    /// Staying at the speed that the ramp had reached.
    Holding,
    /// Ramping to standstill.
    Stopping,
    /// Ramping to standstill at the quick-stop rate.
    QuickStopping,
    /// Letting tension go, then opening the contacts.
    Releasing,
    /// Quick-stopping after a fault, then off until a reset.
    Faulted,
    /// Every contact was opened at once; off until a reset.
    Estopped,
    /// The supervisor has started or been held up, and waits to hear what the line is doing.
    Listening,
}

impl State {
    pub(super) const ALL: [Self; 13] = [
        Self::Off,
        Self::Tensioning,
        Self::Stopped,
        Self::Threading,
        Self::Jogging,
        Self::Running,
        Self::Holding,
        Self::Stopping,
        Self::QuickStopping,
        Self::Releasing,
        Self::Faulted,
        Self::Estopped,
        Self::Listening,
    ];

    pub(super) const NAMES: [&str; 13] = [
        "off",
        "tensioning",
        "stopped",
        "threading",
        "jogging",
        "running",
        "holding",
        "stopping",
        "quick-stopping",
        "releasing",
        "faulted",
        "estopped",
        "listening",
    ];

    /// Its name in `line.state`.
    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether the line has been told to move.
    pub(super) fn is_moving(self) -> bool {
        matches!(self, Self::Threading | Self::Jogging | Self::Running | Self::Holding)
    }

    /// Whether every drive should be on and the web taut.
    pub(super) fn holds_tension(self) -> bool {
        !matches!(self, Self::Off | Self::Releasing | Self::Faulted | Self::Estopped | Self::Listening)
    }

    /// Whether only a reset leads on from here.
    pub(super) fn needs_reset(self) -> bool {
        matches!(self, Self::Faulted | Self::Estopped)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Command {
    /// Builds tension, then goes to this state.
    Start(State),
    Hold,
    /// Stops by way of the first state, and goes on to the second.
    Stop(State, Option<State>),
    Estop,
    Reset,
}

/// The names of the line's commands.
pub fn command_names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|(name, _)| *name)
}

pub(super) const COMMANDS: [(&str, Command); 10] = [
    ("tension-on", Command::Start(State::Stopped)),
    ("thread", Command::Start(State::Threading)),
    ("jog", Command::Start(State::Jogging)),
    ("run", Command::Start(State::Running)),
    ("hold", Command::Hold),
    ("stop", Command::Stop(State::Stopping, None)),
    ("quick-stop", Command::Stop(State::QuickStopping, None)),
    ("estop", Command::Estop),
    ("off", Command::Stop(State::Stopping, Some(State::Releasing))),
    ("reset", Command::Reset),
];
