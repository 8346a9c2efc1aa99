//! The signals that the front end adds to a drive.

use super::Response;
use super::machine::{Profile, State};
use super::scaling::FULL_SCALE;
use crate::signal::{Catalog, Signal, Slot, Table};
use crate::word;

/// Words of process data in each direction, at most.
pub(super) const PROCESS_WORDS: usize = 8;

const BAUD_RATES: [&str; 10] =
    ["9.6k", "19.2k", "93.75k", "187.5k", "500k", "1.5M", "3M", "6M", "12M", "automatic"];

fn response() -> Signal {
    Signal::choice(["none", "warning", "fault-ramp", "fault-coast"]).live(0.0)
}

crate::signals! {
    pub(super) struct FromHost {
        /// The host's commands; 047F hex runs the drive.
        control_word = word::writable(),
        /// The host's speed reference; 10000 is the maximum frequency.
        fieldbus_reference = Signal::whole().volatile(0.0).range(-FULL_SCALE, FULL_SCALE),
        /// A signed word from the host, for the application to use.
        process_in[PROCESS_WORDS] = word::writable().range(f64::from(i16::MIN), f64::from(i16::MAX)),
        /// The parameter request: its type in the top four bits, and the parameter's ID.
        request_id = word::writable(),
        /// The request's subindex, which is not used.
        request_index = word::writable(),
        /// The request's first data word, which is 0.
        request_high = word::writable(),
        /// The value to write, in counts.
        request_value = word::writable(),
        /// Set by a fieldbus port that has lost its host, along with the safe control word. The next word clears it.
        fieldbus_port_lost = Signal::bit().volatile(0.0),
    }
}

crate::signals! {
    pub(super) struct FromDrive {
        /// The state of the PROFIdrive state machine.
        fieldbus_state = Signal::choice(State::NAMES),
        /// The drive's state, as the host reads it.
        status_word = Signal::whole(),
        /// The speed, scaled like `fieldbus_reference`.
        actual_value = Signal::whole(),
        /// A word for the host, from the signal that its `process_out_source` names.
        process_out[PROCESS_WORDS] = Signal::whole(),
        /// The parameter reply: its type in the top four bits, and the parameter's ID.
        reply_id = Signal::whole(),
        /// The request's subindex, returned.
        reply_index = Signal::whole(),
        /// The reply's first data word, which is 0.
        reply_high = Signal::whole(),
        /// The parameter's value in counts, or the error number.
        reply_value = Signal::whole(),
        /// One of bits 11 to 15 of the control word, for the application to use.
        fieldbus_din[5] = Signal::bit(),
        /// The host has not written the control word within `fieldbus_watchdog`, or its port has lost it.
        fieldbus_lost = Signal::bit(),
    }
}

crate::signals! {
    pub(super) struct Monitors {
        /// The frequency that matches the motor's speed.
        fieldbus_frequency = Signal::analog("Hz"),
        /// The motor's speed.
        fieldbus_speed = Signal::analog("rpm"),
        /// The motor's current.
        fieldbus_current = Signal::analog("A"),
        /// The motor's torque, of rated.
        fieldbus_torque = Signal::analog("%"),
        /// The motor's power, of rated.
        fieldbus_power = Signal::analog("%"),
        /// The motor's voltage.
        fieldbus_voltage = Signal::analog("V"),
        /// The DC link's voltage.
        fieldbus_dc_link = Signal::analog("V"),
        /// The number of the active fault, or 0.
        fieldbus_fault_code = Signal::whole(),
    }
}

impl Monitors {
    /// In the order of the manual's process data.
    pub(super) fn in_order(&self) -> [Slot; PROCESS_WORDS] {
        [
            self.fieldbus_frequency,
            self.fieldbus_speed,
            self.fieldbus_current,
            self.fieldbus_torque,
            self.fieldbus_power,
            self.fieldbus_voltage,
            self.fieldbus_dc_link,
            self.fieldbus_fault_code,
        ]
    }
}

crate::signals! {
    pub(super) struct Settings {
        /// Who starts and stops the drive and sets its speed.
        control_place = Signal::choice(["line", "fieldbus"]).stopped(0.0),
        /// Whether the host's words run the state machine, go only to the application, or come straight back.
        operate_mode = Signal::choice(["profidrive", "bypass", "echo"]).stopped(0.0),
        /// How STOP 3 and bits 4 to 6 of the control word are read.
        fieldbus_profile = Signal::choice(["accel500", "standard"]).stopped(0.0),
        /// Which words the host exchanges.
        ppo_type = Signal::whole().stopped(5.0).range(1.0, 5.0),
        /// The PROFIBUS station address.
        slave_address = Signal::whole().stopped(126.0).range(2.0, 126.0),
        /// The PROFIBUS speed, in baud.
        baud_rate = Signal::choice(BAUD_RATES).stopped(9.0),
        /// The frequency at a reference of 0.
        min_frequency = Signal::analog("Hz").stopped(0.0),
        /// The frequency at a reference of 10000.
        max_frequency = Signal::analog("Hz").stopped(0.0),
        /// The longest gap between two writes of the control word; 0 turns the check off.
        fieldbus_watchdog = Signal::analog("s").live(0.0).range(0.0, 600.0),
        /// What the drive does when the watchdog expires in fieldbus control.
        fieldbus_fault_response = response(),
        /// Kept for hosts that write it; this drive has no analog reference to lose.
        reference_fault_response = response(),
        /// Kept for hosts that write it; this drive has no option slot to fail.
        slot_fault_response = response(),
        /// The signal behind a word of process data out.
        process_out_source[PROCESS_WORDS] = Signal::link(None),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Profidrive,
    Bypass,
    Echo,
}

/// The front end's signals in a drive's catalog.
#[derive(Debug, Clone, Copy)]
pub struct ProfidriveSignals {
    pub(super) host: FromHost,
    pub(super) drive: FromDrive,
    pub(super) monitors: Monitors,
    pub(super) settings: Settings,
    pub(super) top_frequency: f64,
    pub(super) hertz_per_rpm: f64,
}

impl ProfidriveSignals {
    /// Adds the signals of a drive whose motor reaches top speed at `top_frequency`, in Hz, and takes
    /// `hertz_per_speed` for each rad/s. A winder's top frequency is that on an empty core.
    ///
    /// # Panics
    /// If `top_frequency` is not a positive number.
    pub fn declare(catalog: &mut Catalog, top_frequency: f64, hertz_per_speed: f64) -> Self {
        assert!(top_frequency.is_normal() && top_frequency > 0.0, "a motor has a positive top frequency");
        let (host, drive) = (FromHost::declare(catalog), FromDrive::declare(catalog));
        let (monitors, settings) = (Monitors::declare(catalog), Settings::declare(catalog));
        for limit in [settings.min_frequency, settings.max_frequency] {
            (catalog[limit].min, catalog[limit].max) = (0.0, top_frequency);
        }
        catalog[settings.max_frequency].default = top_frequency;
        for (source, monitor) in settings.process_out_source.into_iter().zip(monitors.in_order()) {
            catalog[source].default = monitor.as_link();
        }
        Self {
            host,
            drive,
            monitors,
            settings,
            top_frequency,
            hertz_per_rpm: hertz_per_speed * std::f64::consts::TAU / 60.0,
        }
    }

    pub(super) fn mode(&self, table: &Table) -> Mode {
        match table.choice(self.settings.operate_mode) {
            0 => Mode::Profidrive,
            1 => Mode::Bypass,
            _ => Mode::Echo,
        }
    }

    pub(super) fn has_control(&self, table: &Table) -> bool {
        table.choice(self.settings.control_place) == 1 && self.mode(table) == Mode::Profidrive
    }

    pub(super) fn profile(&self, table: &Table) -> Profile {
        if table.choice(self.settings.fieldbus_profile) == 0 { Profile::Accel500 } else { Profile::Standard }
    }

    pub(super) fn fault_response(&self, table: &Table) -> Response {
        match table.choice(self.settings.fieldbus_fault_response) {
            0 => Response::None,
            1 => Response::Warning,
            2 => Response::FaultRamp,
            _ => Response::FaultCoast,
        }
    }

    pub(super) fn has_parameter_field(&self, table: &Table) -> bool {
        matches!(table.choice(self.settings.ppo_type), 1 | 2 | 5)
    }

    pub(super) fn process_words(&self, table: &Table) -> usize {
        match table.choice(self.settings.ppo_type) {
            1 | 3 => 0,
            2 | 4 => 4,
            _ => PROCESS_WORDS,
        }
    }
}
