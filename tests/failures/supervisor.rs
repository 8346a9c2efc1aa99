//! The supervisor dies, freezes or is cut off.

use crate::script::{END, QUICK_STOP, SECTIONS, SPEED, Script, assert_near, slope};

const GAPS: [&str; 2] = ["crash", "freeze"];

#[test]
fn without_it_the_line_keeps_speed_and_tension_for_the_ride_through_and_then_stops() {
    let trace = Script::running(26.0)
        .during(14.0..25.0, "crash", "line")
        .speed(14.0..19.0, SPEED)
        .taut(14.0..19.0, 2.0)
        .taut(19.0..22.4, 5.0)
        .dead(23.0..26.0)
        .state(25.1..25.9, "faulted")
        .is(25.1..25.9, "line.fault", "supervisor-lost")
        .runs_again()
        .trace(&[]);
    assert_near(slope(&trace, "plant.lead.speed", 20.0..21.5), -QUICK_STOP, 1.0);
}

#[test]
fn back_in_time_it_adopts_the_line_and_no_roll_or_span_shows_it() {
    let undisturbed = Script::running(22.0).set(1.0, "line.speed_setpoint", "4 m/s");
    let expected = undisturbed.clone().trace(&[]);
    for (gap, length) in GAPS.into_iter().flat_map(|gap| [0.0, 0.05, 0.5, 4.9].map(|length| (gap, length))) {
        let script = undisturbed.clone().during(14.0..14.0 + length, gap, "line");
        let trace = script.state(14.02 + length..END, "running").trace(&[]);
        for signal in expected.header.iter().filter(|name| name.starts_with("plant.")) {
            assert!(trace.words(signal) == expected.words(signal), "{signal} shows a {gap} of {length} s");
        }
    }
}

#[test]
fn it_adopts_every_state_and_finishes_what_was_begun() {
    for gap in GAPS {
        for (command, adopted, last) in [
            ("hold", "holding", "holding"),
            ("thread", "threading", "threading"),
            ("stop", "stopping", "stopped"),
            ("quick-stop", "quick-stopping", "stopped"),
            ("off", "stopping", "off"),
            ("estop", "estopped", "estopped"),
        ] {
            let script = Script::running(28.0).command(14.0, command).during(14.5..15.5, gap, "line");
            let script = script.state(15.52..16.0, adopted).state(27.5..END, last);
            match last {
                "off" | "estopped" => script.dead(27.5..END),
                _ => script.taut(3.0..END, 5.0),
            }
            .passes();
        }
    }
}

#[test]
fn it_adopts_a_faulted_stop_with_its_first_out() {
    // The drive that fell silent has no fault of its own to show.
    Script::running(24.0)
        .during(14.0..14.5, "exchange-loss", "rewind.autoscan")
        .during(15.0..16.0, "crash", "line")
        .state(16.02..END, "faulted")
        .first_out(16.02..END, "drive-lost", "rewind")
        .taut(14.0..17.4, 5.0)
        .dead(21.0..END)
        .passes();
}

#[test]
fn a_fault_while_it_is_away_stops_the_line_and_is_named_on_its_return() {
    Script::running(23.0)
        .during(14.0..18.5, "crash", "line")
        .fault(14.5, "web-break", "pull")
        .speed(18.3..18.5, 0.0)
        .first_out(18.52..END, "web-break", "pull")
        .dead(22.5..END)
        .passes();
}

#[test]
fn a_start_that_was_waiting_for_tension_does_not_outlive_it() {
    for (fault, on) in [("crash", "line"), ("freeze", "line"), ("exchange-loss", "line.orders")] {
        let script = Script::running(8.0).during(1.0..1.5, fault, on).state(3.0..END, "stopped");
        script.near(0.0..END, "lead.ramp_speed", 0.0, 0.0, "m/s").passes();
    }
}

#[test]
fn a_start_given_while_it_was_frozen_or_unheard_is_not_carried_out_later() {
    let taut = Script::new(9.0).command(0.1, "tension-on").speed(3.0..END, 0.0).state(7.0..END, "stopped");
    taut.clone().during(4.0..6.0, "freeze", "line").command(5.0, "run").passes();
    let unheard = taut.during(4.0..6.0, "exchange-loss", "line.orders");
    unheard.command(4.05, "run").refused(5.0, "run", "unwind does not hear the supervisor").passes();
}

#[test]
fn without_it_the_line_does_not_speed_up_and_a_jog_ends() {
    let trace = Script::running(20.0).during(6.0..10.0, "crash", "line").speed(19.0..END, SPEED).trace(&[]);
    assert!(slope(&trace, "plant.lead.speed", 7.5..10.0).abs() < 1e-3);
    let jog = Script::new(9.0).command(0.1, "jog").during(4.0..6.0, "crash", "line");
    jog.speed(5.5..END, 0.0).state(6.5..END, "stopped").passes();
}

#[test]
fn a_stop_given_before_it_has_heard_anyone_gets_through() {
    for (command, last) in
        [("stop", "stopped"), ("quick-stop", "stopped"), ("off", "off"), ("estop", "estopped")]
    {
        let restarted = Script::running(29.0).during(14.0..15.0, "crash", "line").command(15.0, command);
        let frozen = Script::running(29.0).during(14.0..15.0, "freeze", "line").command(14.5, command);
        for script in [restarted, frozen] {
            script.speed(25.5..END, 0.0).state(29.0..END, last).passes();
        }
    }
    let estop = Script::running(16.0).during(14.0..15.0, "crash", "line").command(15.0, "estop");
    SECTIONS.iter().fold(estop, |script, section| script.contact(15.03..END, section, false)).passes();
}

#[test]
fn while_it_hears_nobody_it_gives_no_orders() {
    Script::running(19.0)
        .during(14.0..18.0, "partition", "line")
        .during(14.0..15.0, "crash", "line")
        .state(15.0..18.0, "listening")
        .state(18.02..END, "running")
        .speed(14.0..END, SPEED)
        .passes();
}

#[test]
fn cut_off_it_faults_and_the_line_quick_stops_taut_when_the_link_returns() {
    Script::running(24.0)
        .during(14.0..16.0, "partition", "line")
        .first_out(14.15..END, "drive-lost", "none")
        .refused(15.0, "reset", "no drive answers")
        .speed(14.0..16.0, SPEED)
        .taut(14.0..19.4, 5.0)
        .dead(23.0..END)
        .passes();
}

#[test]
fn a_drive_that_alone_cannot_hear_it_does_not_ride_through() {
    for section in ["lead", "rewind"] {
        Script::running(22.0)
            .step(14.0, format!("force = {{ '{section}.supervisor_ok' = false }}"))
            .first_out(14.2..END, "supervisor-lost", section)
            .taut(14.0..17.4, 5.0)
            .dead(21.0..END)
            .passes();
    }
}
