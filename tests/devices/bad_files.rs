//! Mistakes in `[[pls]]` and `[[interface]]`: each is refused with its file, line and cause.

use crate::converter;
use crate::support::{Folder, edit};

/// Each case is a text of the converter's file, the mistake put in its place, and part of the message.
fn assert_refused(cases: &[(&str, &str, &str)]) {
    let (folder, good) = (Folder::new(), converter());
    for (right, wrong, cause) in cases {
        let before = format!("{}{wrong}", &good[..good.find(right).expect(right)]);
        let place = format!("line.toml:{}:", before.lines().count());
        folder.check(&edit(&good, right, wrong)).says(2, &[&place, cause]);
    }
}

#[test]
fn a_refused_setting_of_the_switch_gives_the_manuals_code() {
    let (invalid, conflict) = ("error code 1", "error code 2");
    assert_refused(&[
        ("[[2000, 3500]]", "[[2000, 5000]]", "allowed: 0 to 4999 (error code 1"),
        ("[[2000, 3500]]", "[[-1, 3500]]", invalid),
        ("[[2000, 3500]]", &format!("{:?}", [[1, 2]; 9]), invalid),
        ("scale = 5000", "scale = 1", invalid),
        ("outputs = [1, 2]", "outputs = [1, 2, 33]", invalid),
        ("inputs = [1] }", "inputs = [17] }", invalid),
        ("inputs = [1] }", "inputs = [1] },\n{ outputs = [2] }", conflict),
        ("inputs = [1] }", &format!("inputs = [1] }}{}", ", {}".repeat(8)), invalid),
        ("{ number = 1,", "{ number = 33,", invalid),
        ("{ number = 1,", "{ number = 0,", invalid),
        ("{ number = 1,", "{ number = 3,", conflict),
        ("programs = 2", "programs = 9", invalid),
        ("\"750 rpm\"", "\"2049 rpm\"", invalid),
        ("\"input_1.mode\"", "\"input_2.mode\"", conflict),
        ("interlocked_outputs = 0b01", "\"output_1.compensation.start_on\" = 501", conflict),
    ]);
}

#[test]
fn other_mistakes_around_the_switch() {
    assert_refused(&[
        ("name = \"gluer\"", "name = \"pull\"", "used twice"),
        ("follows = \"pull\"", "follows = \"pul\"", "unknown section `pul`"),
        ("\"500 mm\"", "\"100 mm\"", "3000 rpm"),
        ("\"500 mm\"", "\"500 N\"", "repeat"),
        ("stops_line", "stop_line", "unknown key `stop_line`"),
        ("[[2000, 3500]]", "[[2000]]", "two positions"),
        ("[[2000, 3500]]", "[[2000.5, 3500]]", "whole"),
        ("[[2000, 3500]]", "[[nan, 3500]]", "dwell_1.on"),
        ("{ number = 2,", "{ number = 1,", "given twice"),
        ("{ output = 1,", "{ output = 33,", "1 to 32"),
        ("{ output = 1,", "{ output = 1 }, { output = 1,", "used twice"),
        ("on_delay = \"8 ms\"", "on_delay = \"-8 ms\"", "out of range"),
        ("{ input = 1,", "{ input = 9,", "1 to 8"),
        ("length = \"5 mm\"", "length = \"600 mm\"", "out of range"),
        ("\"group-reset\"", "\"group-rest\"", "group-reset"),
        ("interlocked_outputs", "position", "read-only"),
    ]);
}

#[test]
fn mistakes_around_the_interface_module() {
    let last = "scale = \"1 mm\" },\n]";
    let second = |keys: &str| format!("{last}\n[[interface.port]]\n{keys}");
    assert_refused(&[
        ("ports = 1", "ports = 2", "use 1 or 4"),
        ("ports = 1", "ports = 1\nparameters = { configuration = 4 }", "only one port"),
        ("drive = \"rewind\"", "drive = \"gluer\"", "unknown drive `gluer`"),
        (last, &second("drive = \"pull\"\nnumber = 1"), "taken by rewind"),
        (last, &second("drive = \"pull\"\nnumber = 2"), "only one port"),
        (last, &second("drive = \"pull\"\nnumber = 0"), "numbered 1 to 4"),
        (last, &second("number = 2\ndrive = \"rewind\""), "on a port already"),
        ("register = 15", "register = 9", "outputs 10 to 259"),
        ("register = 15", "register = 527", "outputs 10 to 259"),
        ("register = 15", "register = 10", "mapped twice"),
        ("\"jog_ref\"", "\"jog_rf\"", "jog_ref"),
        ("\"jog_ref\"", "\"speed\"", "read-only"),
        ("\"jog_ref\", scale = \"0.1 m/min\"", "\"gear_ratio\"", "cannot change while running"),
        (
            "\"jog_ref\", scale = \"0.1 m/min\"",
            "\"entered_diameter\", scale = \"1 mm\"",
            "cannot change while running",
        ),
        ("\"jog_ref\", scale = \"0.1 m/min\"", "\"run_ref\"", "is a link"),
        ("\"0.1 m/min\"", "\"0 m/min\"", "scale of 0"),
        ("\"0.1 m/min\"", "\"0.1 N\"", "scale"),
    ]);
}
