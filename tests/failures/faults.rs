//! The coordinated stop, the first-out, and the way back.

use crate::script::{END, QUICK_STOP, SECTIONS, Script, assert_near, slope};

#[test]
fn a_web_break_stops_the_line_which_runs_again_when_rethreaded() {
    for section in ["unwind", "pull", "rewind"] {
        let script = Script::running(24.0)
            .fault(14.0, "web-break", section)
            .state(14.3..23.9, "faulted")
            .first_out(14.3..23.9, "web-break", section)
            .refused(15.0, "reset", "still turns")
            .dead(21.0..24.0)
            .runs_again();
        let no_runaway =
            |script: Script, roll| script.near(14.0..24.0, &format!("plant.{roll}.speed"), 2.5, 2.8, "m/s");
        let trace = SECTIONS.into_iter().fold(script, no_runaway).trace(&[]);
        assert_near(slope(&trace, "plant.lead.speed", 15.0..16.5), -QUICK_STOP, 2.0);
    }
}

#[test]
fn an_estop_opens_every_contact_at_once_and_the_line_runs_again_after_a_reset() {
    let script = Script::running(22.0).command(14.0, "estop").first_out(14.0..21.9, "estop", "none");
    let script = SECTIONS.iter().fold(script, |script, section| script.contact(14.02..22.0, section, false));
    script.refused(15.0, "reset", "still turns").dead(19.0..22.0).runs_again().passes();
}

#[test]
fn a_trip_of_any_drive_quick_stops_the_others_and_is_named_first() {
    for section in SECTIONS {
        let script = Script::running(24.0)
            .step(14.0, format!("fault = 'heat-sink'\non = '{section}'\nvalue = '120 degC'"))
            .first_out(14.1..21.9, "heat-sink", section)
            .contact(14.1..22.0, section, false)
            .dead(21.0..22.0)
            .command(22.0, "reset")
            .first_out(22.5..23.9, "heat-sink", section)
            .state(22.5..23.9, "faulted")
            .clear(23.0, "heat-sink", section);
        let trace = script.runs_again().trace(&["lead.ramp_speed"]);
        assert_near(slope(&trace, "lead.ramp_speed", 15.0..16.5), -QUICK_STOP, 0.1);
    }
}

#[test]
fn of_two_faults_one_cycle_apart_the_earlier_is_first_even_if_its_frames_are_missing() {
    Script::new(4.0)
        .during(0.99..1.06, "exchange-loss", "rewind.autoscan")
        .during(0.99..1.06, "exchange-loss", "unwind.autoscan")
        .fault(1.0, "control-power", "rewind")
        .fault(1.01, "control-power", "unwind")
        .first_out(1.1..END, "control-power", "rewind")
        .passes();
}

#[test]
fn an_estop_at_one_drive_opens_every_contact_even_during_a_faulted_stop() {
    let script = Script::new(16.0)
        .set(0.0, "pull.estop_input", "not_user_1")
        .command(0.1, "run")
        .fault(14.0, "web-break", "unwind")
        .step(15.0, "set = { 'plant.pull.user_1' = true }")
        .state(15.05..END, "estopped")
        .first_out(14.3..END, "web-break", "unwind");
    let opens = |script: Script, section| {
        script.contact(14.9..15.0, section, true).contact(15.05..END, section, false)
    };
    SECTIONS.into_iter().fold(script, opens).passes();
}

#[test]
fn a_drive_that_leaves_the_line_stops_it() {
    Script::running(12.0)
        .step(5.0, "force = { 'pull.run_input' = false }")
        .first_out(5.05..END, "drive-stopped", "pull")
        .step(6.0, "release = ['pull.run_input']")
        .dead(10.0..END)
        .passes();
}

#[test]
fn a_reset_starts_nothing_and_a_run_straight_after_it_does() {
    let stopped = Script::running(12.0).command(3.0, "estop").command(5.0, "reset");
    stopped.clone().state(5.5..END, "off").dead(4.0..END).passes();
    stopped.command(5.0, "run").state(9.0..END, "running").passes();
}

#[test]
fn an_estop_at_one_drive_needs_no_supervisor_to_reach_the_others() {
    let script = Script::new(16.0).set(0.0, "rewind.estop_input", "not_user_1").command(0.1, "run");
    let script = script.fault(14.0, "crash", "line").step(15.0, "set = { 'plant.rewind.user_1' = true }");
    SECTIONS.iter().fold(script, |script, section| script.contact(15.05..END, section, false)).passes();
}

#[test]
fn a_fault_while_the_contacts_close_gives_no_drive_a_reference() {
    // The force stands for a roll that the web turns once its brake has let go.
    Script::running(1.0)
        .fault(0.12, "control-power", "lead")
        .step(0.18, "force = { 'pull.speed' = '0.1 m/s' }")
        .step(0.3, "release = ['pull.speed']")
        .near(0.0..END, "pull.reference_speed", 0.0, 0.0, "m/s")
        .passes();
}
