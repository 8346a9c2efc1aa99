//! The process data that goes to the host.

use super::parameters::Parameters;
use super::signals::Mode;
use super::{Feedback, ProfidriveSignals};
use crate::signal::Table;
use crate::word;

pub(super) fn show_monitors(signals: &ProfidriveSignals, feedback: &Feedback, table: &mut Table) {
    let values = [
        feedback.rpm * signals.hertz_per_rpm,
        feedback.rpm,
        feedback.current,
        feedback.torque * 100.0,
        feedback.power * 100.0,
        feedback.voltage,
        feedback.dc_link_voltage,
        f64::from(feedback.fault_code),
    ];
    for (slot, value) in signals.monitors.in_order().into_iter().zip(values) {
        table[slot] = if value.is_finite() { value } else { 0.0 };
    }
}

/// Fills the words of process data out, or in echo mode returns what the host sent.
pub(super) fn send_process_data(signals: &ProfidriveSignals, parameters: &Parameters, table: &mut Table) {
    let (host, drive) = (signals.host, signals.drive);
    let echo = signals.mode(table) == Mode::Echo;
    if echo {
        table[drive.status_word] = f64::from(word::bits(table[host.control_word]));
        table[drive.actual_value] = table[host.fieldbus_reference];
    }
    for (position, slot) in drive.process_out.into_iter().enumerate() {
        let source = table.source(signals.settings.process_out_source[position]);
        table[slot] = if position >= signals.process_words(table) {
            0.0
        } else if echo {
            table[host.process_in[position]]
        } else {
            parameters.at(source).map_or(0.0, |parameter| parameter.nearest_counts(table[source]))
        };
    }
}
