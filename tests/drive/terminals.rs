//! The core's inputs and outputs, its interlocks, and its field and current references.

use crate::script::{RATED_CURRENT, Script};

#[test]
fn an_analog_input_reads_the_manuals_0_to_2500_fpm() {
    Script::lasting(3)
        .set(0.0, &[("coat.INPT 1 CAL", "125"), ("coat.INPT 1 ZERO", "1250")])
        .set(1.0, &[("plant.coat.analog_volts_1", "-10 V")])
        .set(2.0, &[("plant.coat.analog_volts_1", "10 V")])
        .is("coat.ANALOG IN 1", 0.1..=1.0, "1250")
        .is("coat.ANALOG IN 1", 1.1..=2.0, "0")
        .is("coat.ANALOG IN 1", 2.1..=3.0, "2500")
        .passes();
}

#[test]
fn an_analog_output_gives_the_manuals_volts_and_no_more_than_ten() {
    let script = Script::lasting(4).set(
        0.0,
        &[("coat.ANLG OUT 2", "A042"), ("coat.OUTPT 2 CAL", "0.008"), ("coat.OUTPT 2 ZER", "-1250")],
    );
    let points = [(0.0, "0", "-10 V"), (1.0, "1875", "5 V"), (2.0, "2500", "10 V"), (3.0, "4000", "10 V")];
    let gives = |script: Script, (at, value, volts): (f64, &str, &str)| {
        script.set(at, &[("coat.A042", value)]).near("coat.output_volts_2", at..=at + 0.9, volts, "1e-9 V")
    };
    points.into_iter().fold(script, gives).passes();
}

#[test]
fn digital_outputs_lamps_and_autoscan_words_follow_their_links() {
    let links = [("coat.DIG OUT 1", "faulted"), ("coat.USR LED 8", "USER 14"), ("coat.R005", "NOT USER 6")];
    Script::lasting(3)
        .set(0.0, &links)
        .set(1.0, &[("plant.coat.user_14", "1"), ("plant.coat.user_6", "1")])
        .fault(2.0, "coat", "control-power")
        .is("coat.USER 8 LED", 0.0..=1.0, "0")
        .is("coat.USER 8 LED", 1.1..=3.0, "1")
        .is("coat.autoscan_value_6", 0.0..=1.0, "1")
        .is("coat.autoscan_value_6", 1.1..=3.0, "0")
        .is("coat.contact_out_1", 0.0..=2.0, "0")
        .is("coat.contact_out_1", 2.1..=3.0, "1")
        .is("coat.DOK OUT", 2.1..=3.0, "0")
        .passes();
}

#[test]
fn a_section_jogs_threads_and_runs_by_its_own_inputs() {
    Script::lasting(50)
        .unthreaded()
        .set(
            0.0,
            &[("coat.RUN INPUT", "USER 1"), ("coat.JOG INPUT", "USER 2"), ("coat.THRD INPUT", "USER 3")],
        )
        .set(1.0, &[("plant.coat.user_2", "1")])
        .is("coat.M CONTACTOR", 1.01..=45.0, "1")
        .is("coat.ARM ENABLE", 0.0..=1.15, "0")
        .is("coat.ARM ENABLE", 1.16..=45.0, "1")
        // A jog under way keeps thread out. They run at 2 % and 5 % of top speed.
        .set(4.0, &[("plant.coat.user_3", "1")])
        .near("plant.coat.speed", 4.0..=8.0, "8 m/min", "1 %")
        .set(8.0, &[("plant.coat.user_2", "0")])
        .near("plant.coat.speed", 11.0..=12.0, "20 m/min", "1 %")
        .set(12.0, &[("plant.coat.user_1", "1")])
        .is("coat.THRD ENABLE", 12.1..=50.0, "0")
        .near("plant.coat.speed", 24.0..=36.0, "300 m/min", "0.1 %")
        // The contact stays in through the 9 s of the ramp down.
        .set(36.0, &[("plant.coat.user_1", "0"), ("plant.coat.user_3", "0")])
        .is("coat.RUN REQUEST", 36.1..=50.0, "0")
        .is("coat.RUNX", 47.0..=50.0, "0")
        .is("plant.chill.contact", 0.0..=50.0, "0")
        .is("line.state", 0.0..=50.0, "off")
        .passes();
}

#[test]
fn after_a_fault_it_takes_a_reset_and_a_new_run_command() {
    Script::lasting(30)
        .coat_alone("60 m/min")
        .set(0.0, &[("coat.CLR FLT INP", "user_4")])
        .fault(5.0, "coat", "heat-sink")
        .of("100 degC")
        .command(10.0, "coat", "reset")
        .clear(11.0, "coat", "heat-sink")
        .is("coat.fault", 5.1..=12.0, "heat-sink")
        .set(12.0, &[("plant.coat.user_4", "1")])
        .is("coat.fault", 12.1..=30.0, "none")
        .set(18.0, &[("plant.coat.user_1", "0")])
        .set(20.0, &[("plant.coat.user_1", "1")])
        .is("plant.coat.contact", 5.1..=20.0, "0")
        .near("plant.coat.speed", 26.0..=30.0, "60 m/min", "1 %")
        .passes();
}

#[test]
fn above_base_speed_the_field_falls_and_the_voltage_holds() {
    // At 200 mm and 300 m/min the motor turns at 125 rad/s; its base speed is 89.01 rad/s.
    Script::lasting(40)
        .command(1.0, "line", "run")
        .near("rewind.field_current", 2.0..=8.0, "100 %", "0.1 %")
        .near("plant.rewind.diameter", 26.0..=26.0, "200 mm", "0.5 %")
        .near("rewind.field_current", 26.0..=26.0, "71.2 %", "1 %")
        .near("rewind.armature_volts", 16.0..=40.0, "475 V", "2 %")
        .passes();
}

#[test]
fn the_field_economises_after_a_minute_at_rest_and_returns_for_a_start() {
    Script::lasting(75)
        .command(65.0, "line", "tension-on")
        .near("coat.field_current", 2.0..=59.9, "100 %", "0.1 %")
        .is("coat.FLD ECON PT", 60.1..=65.0, "1")
        .near("coat.field_current", 61.0..=65.0, "60 %", "0.1 %")
        .near("coat.field_current", 66.0..=75.0, "100 %", "0.1 %")
        .is("line.fault", 0.0..=75.0, "none")
        .passes();
}

/// `coat` is asked to jog, but cannot turn.
fn jammed(seconds: u32, speed: &str) -> Script {
    Script::lasting(seconds)
        .unthreaded()
        .set(0.0, &[("coat.jog_input", "user_1"), ("coat.jog_ref", speed), ("coat.stall_prot", "0")])
        .fault(0.0, "coat", "jam")
        .set(1.0, &[("plant.coat.user_1", "1")])
}

#[test]
fn current_stays_within_the_limits_of_motor_and_converter() {
    for (speed, setting, value, amperes) in [
        ("10 m/min", "coat.pos_cur_lmt", "80 %", 0.8 * RATED_CURRENT),
        ("-10 m/min", "coat.neg_cur_lmt", "40 %", -0.4 * RATED_CURRENT),
        ("10 m/min", "coat.converter_current", "6 A", 12.0),
    ] {
        jammed(10, speed)
            .set(0.0, &[(setting, value)])
            .near("plant.coat.current", 5.0..=10.0, &format!("{amperes} A"), "0.1 %")
            .passes();
    }
}

#[test]
fn the_limit_tapers_with_heat_so_that_the_motor_does_not_trip() {
    jammed(240, "10 m/min")
        .near("plant.coat.current", 5.0..=30.0, &format!("{} A", 1.5 * RATED_CURRENT), "0.1 %")
        .near("plant.coat.current", 240.0..=240.0, &format!("{RATED_CURRENT} A"), "1 %")
        .is("coat.fault", 0.0..=240.0, "none")
        .passes();
}
