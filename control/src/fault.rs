//! Everything that stops a line, with what the drive does about it and what to check.

use crate::node::{Event, Severity};
use crate::signal::Signal;

/// What the faulted drive does while the rest of the line quick-stops.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reaction {
    /// It opens its run contact and brakes on its own.
    Trip,
    /// It can still regulate, so it stops with the others.
    QuickStop,
}

macro_rules! faults {
    ($($variant:ident $name:literal $reaction:ident $advice:literal;)+) => {
        /// A fault. Its position in [`Fault::ALL`], from 1, is its code: add new ones at the end.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Fault {
            $(#[doc = $advice] $variant,)+
        }

        impl Fault {
            /// Every fault.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in signals and events.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            /// What the faulted drive does.
            pub fn reaction(self) -> Reaction {
                match self { $(Self::$variant => Reaction::$reaction,)+ }
            }

            /// What it means and what to check.
            pub fn advice(self) -> &'static str {
                match self { $(Self::$variant => $advice,)+ }
            }
        }
    };
}

faults! {
    WebBreak "web-break" QuickStop "Tension collapsed in this section's span. Rethread, and check the load cell.";
    RollEnd "roll-end" QuickStop "The roll is nearly empty or full. Change it and enter its diameter.";
    NoTension "no-tension" QuickStop "Tension did not settle in time. Check that the web is threaded and not too slack.";
    SpeedError "speed-error" QuickStop "The section cannot follow its reference. Check the load and the current limits.";
    Estop "estop" Trip "An emergency stop was given. Clear the cause, then reset.";
    Overspeed "overspeed" Trip "The motor ran too fast. Check for an overhauling load and the tach scaling.";
    TachLoss "tach-loss" Trip "The tach disagrees with the armature voltage. Check its coupling and wiring.";
    FieldLoss "field-loss" Trip "Field current is far below its reference. Check the field supply and wiring.";
    Stall "stall" Trip "The motor draws current but does not turn. Check for a jam.";
    MotorOverload "motor-overload" Trip "The motor ran above its rated current for too long. Check the load.";
    ConverterOverload "converter-overload" Trip "The converter ran above its rated current for too long. Check its size.";
    Overcurrent "overcurrent" Trip "Armature current passed the trip level. Check the converter and look for a short.";
    Overvoltage "overvoltage" Trip "Armature voltage passed the trip level. Check field weakening.";
    Undervoltage "undervoltage" Trip "The supply voltage is low. Check the mains and the fuses.";
    LineFrequencyHigh "line-frequency-high" Trip "The supply is above 63 Hz. Check the mains.";
    LineFrequencyLow "line-frequency-low" Trip "The supply is below 47 Hz. Check the mains.";
    ControlPower "control-power" Trip "The converter lost its control power. Check its supply.";
    HeatSink "heat-sink" Trip "The converter is too hot. Check its fans and filters.";
    User1 "user-1" Trip "The bit that `usr_fault_1` points to went high.";
    User2 "user-2" Trip "The bit that `usr_fault_2` points to went high.";
    User3 "user-3" Trip "The bit that `usr_fault_3` points to went high.";
    User4 "user-4" Trip "The bit that `usr_fault_4` points to went high.";
    User5 "user-5" Trip "The bit that `usr_fault_5` points to went high.";
    User6 "user-6" Trip "The bit that `usr_fault_6` points to went high.";
    User7 "user-7" Trip "The bit that `usr_fault_7` points to went high.";
    User8 "user-8" Trip "The bit that `usr_fault_8` points to went high.";
    ConverterLost "converter-lost" Trip "No measurements arrive from the converter. Check the link to it.";
    ExchangeLost "exchange-lost" QuickStop "An exchange that is set to trip timed out. Check its producer.";
    DriveLost "drive-lost" QuickStop "A drive fell silent. Check that it runs and its link.";
    SupervisorLost "supervisor-lost" QuickStop "The supervisor stayed silent beyond the ride-through time.";
    DriveStopped "drive-stopped" QuickStop "A drive left the line while it was on. Check its run input.";
    HostLost "host-lost" QuickStop "The host on the interface module failed while it had control. Check its loop-back.";
    FieldbusLost "fieldbus-lost" QuickStop "The host stopped writing the PROFIdrive control word. Check its program.";
    LimitSwitch "limit-switch" QuickStop "A limit switch that follows this section is faulted or silent. Check its `fault`.";
    ScanLost "scan-lost" Trip "The drive was held up for 100 ms or more. Check its computer and its link to the router.";
    ContactOpen "contact-open" Trip "The run contact is open although the drive asks for it. Check the link to the converter.";
}

impl Fault {
    pub(crate) const USER: [Self; 8] = [
        Self::User1,
        Self::User2,
        Self::User3,
        Self::User4,
        Self::User5,
        Self::User6,
        Self::User7,
        Self::User8,
    ];

    /// The event that a reset leaves in the queue.
    pub(crate) const CLEARED: Event = Event::new(Severity::Notice, "faults-cleared", "");

    /// A signal that shows one fault, or `none`.
    pub(crate) fn signal() -> Signal {
        Signal::choice(std::iter::once("none").chain(Self::ALL.iter().map(|fault| fault.name())))
    }

    /// The value of a [`Fault::signal`] that shows this fault.
    pub(crate) fn code(self) -> f64 {
        f64::from(self as u8 + 1)
    }

    /// The fault that a [`Fault::signal`] of this value shows.
    pub(crate) fn from_code(code: f64) -> Option<Self> {
        Self::ALL.get((code as usize).checked_sub(1)?).copied()
    }

    pub(crate) fn event(self) -> Event {
        Event::new(Severity::Fault, self.name(), self.advice())
    }
}
