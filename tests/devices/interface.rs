//! A host on the interface module, with the converter's real drives behind it.

use crate::converter;
use crate::script::Script;
use crate::support::edit;

const COMMAND: &str = "dim.port_1.drive_command";
const STATUS: &str = "dim.port_1.drive_status";
const SETPOINT: &str = "rewind.tension_setpoint";
const CYCLE: f64 = 1.0 / 120.0;

fn with_ports(ports: u8) -> String {
    edit(&converter(), "ports = 1", &format!("ports = {ports}"))
}

#[test]
fn registers_reach_the_drive_within_the_manuals_times() {
    // The manual's typical time for slow registers is given to the nearest millisecond.
    for (ports, typical) in [(1, 42.0), (4, 200.5)] {
        // One write in each phase of the sweep of slow packets.
        let writes = || (0..23).map(|n| (f64::from(120 + 47 * n) * CYCLE, 200 + n));
        let script = writes().fold(Script::new(11.0).host_takes_control(0.3), |script, (at, value)| {
            script.set(at, "dim.port_1.slow_output_1", 10 * value).set(at, "dim.port_1.fast_output_3", value)
        });
        let line = edit(&with_ports(ports), r#""jog_ref", scale = "0.1 m/min""#, r#""location_1""#);
        let run = script.record(&["rewind.location_1"]).play(&line);
        let [slow, fast] = [SETPOINT, "rewind.location_1"].map(|signal| {
            writes().map(|(at, value)| run.delay(at, signal, &value.to_string())).fold(0.0, f64::max)
        });
        println!("{ports} ports: slow {slow:.1} ms, fast {fast:.1} ms");
        assert!(slow <= typical && fast <= 20.0);
    }
}

#[test]
fn a_host_runs_jogs_and_stops_a_drive() {
    let script = Script::unthreaded(30.0)
        .host_takes_control(0.3)
        .is(STATUS, 0.5..=1.0, 0b01)
        .set(0.5, "line.speed_setpoint", "60 m/min")
        .set(1.0, COMMAND, 0b01)
        .near("plant.rewind.speed", 7.0..=10.0, "60 m/min", "0.5 %")
        .near("dim.port_1.fast_input_3", 7.0..=10.0, 600, 3)
        .is(STATUS, 7.0..=10.0, 0b11)
        .command(8.0, "run")
        .refused("rewind is running on its own")
        .set(10.0, COMMAND, 0)
        .is(STATUS, 16.0..=17.0, 0b01)
        .set(17.0, "dim.port_1.fast_output_3", -100)
        .set(17.0, COMMAND, 0b10)
        .near("plant.rewind.speed", 21.0..=25.0, "-10 m/min", "0.5 %")
        .set(25.0, COMMAND, 0)
        .is("plant.rewind.contact", 29.0..=30.0, 0)
        .is("plant.pull.contact", 0.0..=30.0, 0);
    script.passes(&converter());
}

#[test]
fn a_hosts_run_bit_neither_speeds_up_a_threading_line_nor_outlasts_it() {
    let line = edit(&converter(), "drive = \"rewind\"", "drive = \"infeed\"");
    let line = edit(&line, "\"tension_setpoint\", scale = \"0.1 N\"", "\"location_1\"");
    let script = Script::new(25.0)
        .host_takes_control(0.3)
        .command(1.0, "thread")
        .set(10.0, COMMAND, 1)
        .near("plant.infeed.speed", 9.0..=15.0, "15 m/min", "1 %")
        .command(15.0, "off")
        .is("plant.infeed.contact", 22.0..=25.0, 0);
    script.passes(&line);
}

#[test]
fn a_dead_host_trips_its_drive_after_a_second_and_a_held_run_bit_restarts_nothing() {
    let trip_code = 32 << 8;
    let script = Script::unthreaded(20.0)
        .record(&["rewind.host_lost"])
        .host_takes_control(0.3)
        .set(1.0, COMMAND, 0b001)
        .set(5.0, "dim.port_1.auto_loopback", 0)
        .is("rewind.fault", 0.0..=5.95, "none")
        .is("rewind.fault", 6.05..=13.0, "host-lost")
        .is(STATUS, 10.0..=11.0, trip_code | 0b1100)
        .set(11.0, "dim.port_1.auto_loopback", 1)
        .is(STATUS, 11.5..=13.0, trip_code | 0b0101)
        .set(13.0, COMMAND, 0b101)
        .is(STATUS, 13.2..=16.0, 0b0001)
        .set(15.0, COMMAND, 0)
        .set(16.0, COMMAND, 0b001)
        .is(STATUS, 16.1..=20.0, 0b0011);
    println!("a dead host: {:.1} ms", script.play(&converter()).delay(5.0, "rewind.host_lost", "1"));
}

#[test]
fn a_wrong_loopback_word_trips_the_drive_at_once() {
    let script = Script::new(2.0)
        .host_takes_control(0.3)
        .set(1.0, "dim.port_1.auto_loopback", 0)
        .set(1.0, "dim.port_1.loopback_in", 3)
        .is("rewind.fault", 1.01..=2.0, "host-lost");
    script.passes(&converter());
}

#[test]
fn a_dead_drive_is_a_port_fault_and_a_dead_module_a_lost_host() {
    // The frame that a silenced node fails to send is due one cycle later.
    for (ports, limit) in [(1, 1000.0 * CYCLE), (4, 17.52)] {
        let start =
            Script::new(3.0).record(&["dim.port_1.status", "rewind.host_lost"]).host_takes_control(0.3);
        let dead_drive = start.clone().fault(2.0..=3.0, "exchange-loss", "rewind.host_port");
        let run = dead_drive.is("dim.fault", 2.1..=3.0, "port-1-fault").play(&with_ports(ports));
        let by_module = run.delay(2.0 + CYCLE, "dim.port_1.status", &0x0102.to_string());
        let run = start.fault(2.0..=3.0, "exchange-loss", "dim.port_1").play(&with_ports(ports));
        let by_drive = run.delay(2.0 + CYCLE, "rewind.host_lost", "1");
        println!("{ports} ports: a dead drive {by_module:.1} ms, a dead module {by_drive:.1} ms");
        assert!(by_module.max(by_drive) <= limit + 1e-6);
    }
}

#[test]
fn one_reset_of_the_line_recovers_from_a_broken_link() {
    for (ports, link) in [(1, "rewind.host_port"), (4, "rewind.host_port"), (4, "dim.port_1")] {
        let script = Script::new(32.0)
            .host_takes_control(0.3)
            .run_at(1.0, 60.0)
            .fault(10.0..=10.5, "exchange-loss", link)
            .is("line.fault", 10.1..=18.0, "host-lost")
            .near("plant.rewind.tension", 9.0..=12.0, "240 N", "5 %")
            .command(18.1, "reset")
            .command(18.2, "run")
            .is("dim.port_1.status", 18.2..=32.0, 1)
            .is("line.fault", 18.2..=32.0, "none")
            .is("rewind.host_in_control", 18.5..=32.0, 1)
            .near("plant.rewind.tension", 28.0..=32.0, "240 N", "2 %");
        script.passes(&with_ports(ports));
    }
}

#[test]
fn a_reset_does_not_cure_a_dead_host_but_releasing_the_drive_does() {
    let script = Script::new(20.0)
        .host_takes_control(0.3)
        .set(1.0, "dim.port_1.auto_loopback", 0)
        .command(3.0, "reset")
        .is("line.fault", 4.1..=5.0, "host-lost")
        .set(5.0, "dim.port_1.control", 0)
        .command(6.0, "reset")
        .run_at(7.0, 60.0)
        .is("line.fault", 6.1..=20.0, "none")
        .near("plant.rewind.tension", 17.0..=20.0, "260 N", "2 %");
    script.passes(&converter());
}

#[test]
fn the_modules_reset_clears_a_port_fault_only_once_the_drive_is_heard() {
    let script = Script::new(4.0)
        .fault(1.0..=2.0, "exchange-loss", "rewind.host_port")
        .command_on(1.5, "reset", "dim")
        .is("dim.port_1.status", 1.1..=2.0, 0x0102)
        .is("dim.port_1.status", 2.1..=2.9, 0x0103)
        .command_on(3.0, "reset", "dim")
        .is("dim.port_1.status", 3.0..=4.0, 1)
        .is("dim.fault", 3.0..=4.0, "none");
    script.passes(&converter());
}

#[test]
fn the_grace_rides_through_lost_frames() {
    let script = Script::new(3.0)
        .set(0.1, "dim.link_grace", "0.1 s")
        .host_takes_control(0.3)
        .fault(1.0..=1.08, "exchange-loss", "rewind.host_port")
        .fault(2.0..=2.08, "exchange-loss", "dim.port_1")
        .is(STATUS, 0.6..=3.0, 1)
        .is("dim.port_1.status", 0.6..=3.0, 1);
    script.passes(&converter());
}

#[test]
fn a_lent_parameter_keeps_the_last_good_value_and_then_takes_its_own() {
    let script = Script::new(5.0)
        .host_takes_control(0.3)
        .set(1.0, "dim.port_1.slow_output_1", 30000)
        .is("rewind.host_rejected_register", 1.1..=2.0, 15)
        .set(2.0, SETPOINT, "250 N")
        .set(3.0, SETPOINT, "240 N")
        .is(SETPOINT, 0.5..=5.0, "240 N")
        .set(4.0, "dim.port_1.control", 0)
        .is("rewind.host_in_control", 4.1..=5.0, 0);
    script.passes(&converter());
}

#[test]
fn each_of_four_ports_serves_its_own_drive() {
    let mut line = with_ports(4);
    let mut script = Script::new(2.0);
    for (port, drive) in [(2, "unwind"), (3, "pull"), (4, "outfeed")] {
        let base = 512 * (port - 1);
        let map = |offset| {
            format!(r#"{{ register = {}, parameter = "tension_setpoint", scale = "1 N" }}"#, base + offset)
        };
        line += &format!(
            "[[interface.port]]\nnumber = {port}\ndrive = \"{drive}\"\nmap = [{}, {}]\n",
            map(259),
            map(511)
        );
        let register = |offset| format!("dim.register_{}", base + offset);
        script = script
            .set(0.3, &register(259), 200 + port)
            .set(0.3, &format!("dim.port_{port}.auto_loopback"), 1)
            .set(0.3, &register(5), 1)
            .is(&format!("{drive}.tension_setpoint"), 1.0..=2.0, format!("{} N", 200 + port))
            .is(&register(511), 1.0..=2.0, 200 + port);
    }
    script.is(SETPOINT, 0.0..=2.0, "260 N").passes(&line);
}
