//! A drive dies, freezes or is cut off, and frames go missing.

use crate::script::{END, QUICK_STOP, SECTIONS, SPEED, Script, assert_near, rows, slope};

/// The frame timeout, and a cycle each to notice it and to act.
const SEEN: f64 = 14.0 / 120.0;

#[test]
fn a_dead_or_frozen_drive_is_dropped_and_the_rest_quick_stop_without_the_supervisor() {
    for (gap, lost) in ["crash", "freeze"].into_iter().flat_map(|gap| SECTIONS.map(|lost| (gap, lost))) {
        let script = Script::running(18.0).fault(13.9, "crash", "line").fault(14.0, gap, lost);
        let script = script.contact(13.9..14.09, lost, true).contact(14.0 + SEEN..END, lost, false);
        let others: Vec<_> = SECTIONS.into_iter().filter(|section| *section != lost).collect();
        let names = |signal| others.iter().map(move |section| format!("{section}.{signal}"));
        let recorded: Vec<_> = names("reference_speed").chain(names("reference_acceleration")).collect();
        let trace = script.trace(&recorded.iter().map(String::as_str).collect::<Vec<_>>());
        let together = trace.numbers(&recorded[0]);
        for (speed, acceleration) in names("reference_speed").zip(names("reference_acceleration")) {
            assert!(trace.numbers(&acceleration)[rows(14.0..14.0 + SEEN).end] < 0.0, "{gap} of {lost}");
            assert!(trace.numbers(&speed) == together, "{speed} after a {gap} of {lost}");
            assert_near(slope(&trace, &speed, 15.0..16.5), -QUICK_STOP, 0.1);
        }
    }
}

#[test]
fn a_drive_that_comes_back_stays_off_until_a_reset_and_a_new_command() {
    for (gap, length) in [("crash", 0.0), ("crash", 1.0), ("freeze", 0.11), ("freeze", 1.0)] {
        for lost in ["lead", "rewind"] {
            let script = Script::running(24.0).during(14.0..14.0 + length, gap, lost);
            let script = script.first_out(14.0 + SEEN..23.9, "drive-lost", lost);
            let script = script.contact(14.0 + SEEN..24.0, lost, false).dead(21.0..24.0);
            let printed = script.runs_again().passes();
            assert_eq!(printed.contains(&format!("{lost}: scan-lost")), gap == "freeze", "{printed}");
        }
    }
}

#[test]
fn a_master_that_restarts_at_once_does_not_step_the_others_to_its_fresh_ramp() {
    let trace = Script::running(18.0).during(14.0..14.0, "crash", "lead").trace(&["pull.reference_speed"]);
    let speeds = trace.numbers("pull.reference_speed");
    assert!(speeds.windows(2).all(|pair| pair[0] - pair[1] <= 1.001 * QUICK_STOP / 120.0));
    assert_eq!(speeds.last(), Some(&0.0));
}

#[test]
fn cut_off_from_each_other_in_mid_ramp_all_drives_ramp_down_alike_and_the_web_holds() {
    for cut in [&["lead"][..], &SECTIONS] {
        let script = cut
            .iter()
            .fold(Script::running(18.0), |script, node| script.during(9.0..10.0, "partition", node));
        let trace = script.taut(3.0..11.3, 10.0).dead(15.0..END).trace(&[]);
        for section in SECTIONS {
            assert_near(slope(&trace, &format!("plant.{section}.speed"), 10.0..11.0), -QUICK_STOP, 1.0);
        }
    }
}

#[test]
fn after_a_lost_router_nothing_restarts() {
    let controllers = SECTIONS.into_iter().chain(["line"]);
    let script = controllers.fold(Script::running(22.0), |script, node| {
        script.during(14.0..15.0, "partition", node).during(14.0..15.0, "freeze", node)
    });
    let script = script.during(14.0..15.0, "partition", "plant").is(15.05..21.9, "line.fault", "scan-lost");
    let script =
        SECTIONS.iter().fold(script, |script, section| script.contact(14.0 + SEEN..22.0, section, false));
    script.runs_again().passes();
}

#[test]
fn the_watchdog_stays_open_when_frames_return_and_the_drive_notices() {
    // With no measurements either, the drive goes on asking for its contact until it hears that it has dropped.
    Script::running(22.0)
        .during(14.0..14.11, "exchange-loss", "pull.converter")
        .during(14.08..14.16, "exchange-loss", "plant.pull")
        .near(14.0..14.15, "pull.m_contactor", 1.0, 0.0, "")
        .contact(14.0 + SEEN..END, "pull", false)
        .first_out(14.2..END, "contact-open", "pull")
        .dead(21.0..END)
        .passes();
}

#[test]
fn gaps_shorter_than_the_timeout_do_not_disturb_a_ramp() {
    for (fault, on) in [
        ("exchange-loss", "lead.autoscan"),
        ("exchange-loss", "plant.pull"),
        ("exchange-loss", "rewind.converter"),
        ("freeze", "lead"),
        ("freeze", "unwind"),
        ("partition", "pull"),
    ] {
        let script = Script::running(14.0).during(8.0..8.09, fault, on).state(3.0..END, "running");
        script.taut(7.0..END, 2.0).speed(13.5..END, SPEED).passes();
    }
}

#[test]
fn a_follower_carries_the_masters_ramp_over_missed_frames() {
    let script = Script::running(9.0).during(8.0..8.09, "exchange-loss", "lead.autoscan");
    let trace = script.trace(&["lead.reference_speed", "pull.reference_speed"]);
    let (master, follower) = (trace.numbers("lead.reference_speed"), trace.numbers("pull.reference_speed"));
    assert!(master.iter().zip(follower).all(|(master, follower)| (master - follower).abs() < 1e-6));
}

#[test]
fn a_winder_learns_no_diameter_from_a_drive_that_has_lost_its_converter() {
    for lost in ["plant.lead", "plant.unwind"] {
        let trace = Script::running(60.0).fault(7.0, "exchange-loss", lost).trace(&[]);
        let last = |signal| *trace.numbers(signal).last().unwrap();
        assert_near(last("unwind.diameter"), last("plant.unwind.diameter"), 0.2);
    }
}

#[test]
fn the_last_correction_of_a_lost_drive_stops_acting_on_its_neighbours() {
    let script = Script::running(9.0).fault(8.0, "web-break", "pull").fault(8.08, "crash", "pull");
    let trace = script.trace(&["lead.exit_correction", "rewind.inner_trim"]);
    for signal in ["lead.exit_correction", "rewind.inner_trim"] {
        let values = trace.numbers(signal);
        assert!(values[rows(8.1..8.15)].iter().all(|value| *value > 0.0), "{signal} is held at first");
        assert!(values[rows(8.2..9.0)].iter().all(|value| *value == 0.0), "{signal} is dropped");
    }
}

#[test]
fn a_restarted_winder_has_its_settings_and_its_diameter() {
    // The run winds about 247 m: D² = 0.17² + 4/π · 70 µm · 247 m.
    let script = Script::running(75.0).set(1.0, "rewind.tension_setpoint", "150 N").command(52.0, "off");
    let trace = script.during(70.0..71.0, "crash", "rewind").trace(&[]);
    let last = |signal| *trace.numbers(signal).last().unwrap();
    assert_near(last("plant.rewind.diameter"), 0.226, 3.0);
    assert_near(last("rewind.diameter"), last("plant.rewind.diameter"), 0.5);
    assert_eq!(last("rewind.tension_setpoint"), 150.0);
}

#[test]
fn an_outage_that_cannot_be_played_says_why() {
    let script = || Script::new(1.0);
    script().fault(0.5, "crash", "plant").play(&[]).says(2, &["the plant cannot crash", "use `partition`"]);
    script().fault(0.5, "freeze", "pul").play(&[]).says(2, &["did you mean `pull`?"]);
    script().step(0.5, "fault = 'crash'\non = 'pull'\nvalue = 1").play(&[]).says(2, &["has no size"]);
    script().clear(0.5, "crash", "pull").play(&[]).says(1, &["pull has no crash to clear"]);
    let dead = script().fault(0.5, "crash", "line");
    dead.clone().command(0.6, "stop").play(&[]).says(1, &["line does not answer: it has crashed"]);
    dead.play(&["--transport", "zenoh"]).says(1, &["only with `--transport direct`"]);
}
