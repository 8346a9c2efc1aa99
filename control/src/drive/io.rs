//! The user's analog and digital terminals, Autoscan words and retentive points.

use super::Common;
use super::terminals::ANALOG_INPUTS;
use crate::signal::{Access, Signal, Slot, Table, Wire};
use crate::time::CYCLES_PER_SECOND;

const OUTPUT_VOLTS: f64 = 10.0;

crate::signals! {
    /// The signals of the user's terminals.
    pub(super) struct IoSignals {
        /// This analog input: volts × cal + zero.
        analog_in[ANALOG_INPUTS]: A110 = Signal::analog("").input(),
        /// What one volt at this analog input is worth.
        inpt_cal[ANALOG_INPUTS]: X040 "INPT # CAL" = Signal::analog("").live(1.0).range(-1e9, 1e9),
        /// What zero volts at this analog input is worth.
        inpt_zero[ANALOG_INPUTS]: X046 "INPT # ZERO" = Signal::analog("").live(0.0).range(-1e9, 1e9),
        /// Voltage at this analog output: (signal + zero) × cal, within ±10 V.
        output_volts[4]: A116 = Signal::analog("V"),
        /// The signal for this analog output.
        anlg_out[4]: Y030 = Signal::link(Wire::Analog).to("zero_analog").access(Access::Live),
        /// Volts at this analog output for each unit of its signal.
        outpt_cal[4]: X052 "OUTPT # CAL" = Signal::analog("").live(1.0).range(-1e9, 1e9),
        /// Added to the signal of this analog output before scaling.
        outpt_zero[4]: X056 "OUTPT # ZER" = Signal::analog("").live(0.0).range(-1e9, 1e9),
        /// The opposite of this digital input.
        not_user[6]: D034 = Signal::bit(),
        /// The state of this digital output.
        contact_out[4]: D050 = Signal::bit(),
        /// The bit for this digital output.
        dig_out[4]: Y034 = Signal::link(Wire::Bit).to("zero_bit").access(Access::Live),
        /// The state of this lamp.
        user_led[8]: D054 "USER # LED" = Signal::bit(),
        /// The bit for this lamp.
        usr_led[8]: Y038 = Signal::link(Wire::Bit).to("zero_bit").access(Access::Live),
        /// A spare value in this drive's Autoscan exchange.
        autoscan_value[6]: A120 = Signal::analog(""),
        /// The signal for this spare Autoscan value.
        autoscan[6]: R000 = Signal::link(None).to("zero_analog").access(Access::Live),
        /// A block output to keep across a restart.
        ret_setpt[8]: Y046 = Signal::link(Wire::Analog).to("zero_analog"),
        /// The value kept for this retentive point. It is brought up to date once a second.
        ret_value[8]: X060 = Signal::analog("").live(0.0),
    }
}

impl IoSignals {
    pub(super) fn read(&self, table: &mut Table, common: &Common) {
        for (i, volts) in common.sensors.analog_volts.into_iter().enumerate() {
            table[self.analog_in[i]] = table[volts] * table[self.inpt_cal[i]] + table[self.inpt_zero[i]];
        }
        for (inverse, input) in self.not_user.into_iter().zip(common.sensors.user) {
            table.set_bit(inverse, !table.bit(input));
        }
    }

    pub(super) fn write(&self, table: &mut Table) {
        for (i, volts) in self.output_volts.into_iter().enumerate() {
            let scaled =
                (table.linked(self.anlg_out[i]) + table[self.outpt_zero[i]]) * table[self.outpt_cal[i]];
            table[volts] = scaled.clamp(-OUTPUT_VOLTS, OUTPUT_VOLTS);
        }
        let mut copy = |outputs: &[Slot], links: &[Slot]| {
            outputs.iter().zip(links).for_each(|(output, link)| table[*output] = table.linked(*link));
        };
        copy(&self.contact_out, &self.dig_out);
        copy(&self.user_led, &self.usr_led);
        copy(&self.autoscan_value, &self.autoscan);
    }

    /// Gives the blocks their kept outputs back. It runs before their first scan.
    pub(super) fn restore_points(&self, table: &mut Table, is_block_output: impl Fn(Slot) -> bool) {
        for (link, value) in self.ret_setpt.into_iter().zip(self.ret_value) {
            let point = table.source(link);
            if is_block_output(point) {
                table[point] = table[value];
            }
        }
    }

    /// Copies the retentive points into their settings, seldom enough to spare the disk.
    pub(super) fn keep_points(&self, table: &mut Table, cycle: u64, settings_changes: Slot) {
        if !cycle.is_multiple_of(CYCLES_PER_SECOND) {
            return;
        }
        for (link, value) in self.ret_setpt.into_iter().zip(self.ret_value) {
            if table[value] != table.linked(link) {
                table[value] = table.linked(link);
                table[settings_changes] += 1.0;
            }
        }
    }
}
