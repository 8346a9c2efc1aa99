//! Files as people and their tools leave them, and files that are far too large.

use crate::REWINDER;
use crate::support::{Folder, edit, lineshaft, read};

const SCENARIO: &str = r#"duration = "1 s"
[[step]]
at = "0.5 s"
set = { "pull.tension_setpoint" = "1250.5 N" }
command = "tension-on"
[[expect]]
name = "Zug über 1 kN"
signal = "pull.tension_setpoint"
from = "0.5 s"
above = "1 kN"
"#;

/// `text` with CRLF, and a no-break space before each `=`, in each encoding.
fn encodings(text: &str) -> [Vec<u8>; 4] {
    let text = text.replace('\n', "\r\n").replace(" = ", "\u{a0}= ");
    let marked = format!("\u{feff}{text}");
    [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        marked.into_bytes(),
    ]
}

#[test]
fn every_kind_of_file_reads_the_same_in_every_encoding() {
    let folder = Folder::new();
    let line = folder.write("line.toml", REWINDER);
    for (command, text) in [
        (vec!["check"], REWINDER),
        (vec!["test", &line], SCENARIO),
        (vec!["recipe", "check", &line], include_str!("../recipes/light.toml")),
    ] {
        let run =
            |bytes: &[u8]| lineshaft(&[&command[..], &[&folder.write("file.toml", bytes)]].concat()).ok();
        let clean = run(text.as_bytes());
        for bytes in encodings(text) {
            assert_eq!(run(&bytes), clean);
        }
    }
}

#[test]
fn a_scenario_takes_words_and_numbers_as_typed() {
    let folder = Folder::new();
    let typed = [
        ("1250.5 N", "1 250,5 newtons"),
        ("tension-on", "Tension On"),
        ("\"1 s", "\"1SEC"),
        ("\"pull.t", "\"PULL.T"),
    ];
    let text = typed.iter().fold(SCENARIO.to_owned(), |text, (from, to)| edit(&text, from, to));
    assert_eq!(folder.test(REWINDER, &text, &[]).ok(), folder.test(REWINDER, SCENARIO, &[]).ok());
}

#[test]
fn a_whole_number_may_be_hexadecimal_but_never_loses_its_sign() {
    let test = |written: &str| {
        let scenario = format!(
            "duration = '0.1 s'\nset = {{ 'gluer.tune_step' = '{written}' }}\nexpect = [{{ signal = 'gluer.tune_step', is = 31 }}]"
        );
        Folder::new().test(&read("lines/converter/line.toml"), &scenario, &[])
    };
    test("0X1f").ok();
    test("-0x1f").says(2, &["scenario.toml:2:"]);
}

#[test]
fn a_slip_in_the_syntax_is_named() {
    for (text, cause) in [
        ("```toml\nduration = \"1 s\"\n```", "1:8: this is a Markdown fence"),
        ("duration = “1 s”", "curly quotes"),
        ("<<<<<<< HEAD\nduration = \"1 s\"", "merge conflict"),
        ("duration = \"1 s\"\nduration = \"2 s\"", "2:1: this key or table is given twice"),
        ("duration = \"1 s\"\nseed = \"1\"", "a whole number is needed here, not the text \"1\""),
        ("duration = \"1 s\"\nthreaded = 1", "`true` or `false` is needed here, not `1`"),
        ("duration = \"1 s\"\n[step]\nat = \"1 s\"", "a list is needed here, not a table"),
        ("duration = \"1 s\"\nstep = [{ recipe = \"jobs\\light.toml\" }]", "write a path with `/`"),
        ("duration = \"1,200 s\"", "write 1.200 or 1200"),
        ("duration = 60", "has no unit"),
        ("\n", "it is empty"),
    ] {
        Folder::new().test(REWINDER, text, &[]).says(2, &["scenario.toml:", cause]);
    }
}

#[test]
fn a_scenario_past_a_limit_is_refused_in_a_few_lines() {
    let short = |rest: String| format!("duration = \"1 s\"\n{rest}");
    for (text, cause) in [
        ("duration = \"1000 years\"".to_owned(), "out of range"),
        (short("# padding\n".repeat(500_000)), "larger than the 4 MiB"),
        (short(format!("record = {}", "[".repeat(100_000))), "nested too deeply"),
        (short(format!("{}b = 1", "a.".repeat(100_000))), "nested too deeply"),
        (short(format!("record = [\"pull.{}\"]", "x".repeat(1_000_000))), "unknown signal"),
        (format!("duration = \"1 {}s\"", "m/m*".repeat(200_000)), "..."),
        (short("sweep = { seeds = \"0 to 9000000000000000\" }".to_owned()), "more than 10000 cases"),
        ("duration = \"1 week\"\nsweep = { seeds = \"1 to 5\" }".to_owned(), "more than 30 days"),
        (
            short(format!(
                "sweep = {{ seeds = \"1 to 9999\" }}\n{}",
                "[[step]]\nat = \"1 s\"\nend = true\n".repeat(200)
            )),
            "more than 1000000 results",
        ),
        (short(format!("record = [{}]", "\"*.speed\",".repeat(40_000))), "more than 200000 values"),
    ] {
        let output = Folder::new().test(REWINDER, &text, &[]);
        output.says(2, &[cause]);
        assert!(output.stderr.len() < 2000, "{cause}");
    }
}

/// `text` for each number below `count`, with that number in place of `#`.
fn numbered(count: usize, text: &str) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string())).collect()
}

/// The rewinder, with more rolls after its master. Each has the keys `more`.
fn with_rolls(count: usize, more: &str) -> String {
    let roll = r##"name = "r#"
        kind = "roll"
        control = "draw"
        span = "4 m"
        diameter = "300 mm"
        inertia = "2 kg*m2"
        motor = { power = "15 kW", base_speed = "1750 rpm", ratio = 2.5 }"##;
    let pull = "name = \"pull\"";
    edit(REWINDER, pull, &(numbered(count, &format!("{roll}\n{more}\n[[section]]\n")) + pull))
}

#[test]
fn a_line_past_a_limit_is_refused_in_a_few_lines() {
    let blocks = |count| numbered(count, "[[block]]\nname = \"b#\"\ntype = \"COPY\"\n");
    let using = |count| with_rolls(count, "application = \"mine.toml\"");
    let exchange = format!(
        "[[exchange]]\nname = \"all\"\nproducer = \"pull\"\nsignals = [{}]\nconsumer = [{}]",
        "\"speed\",".repeat(256),
        "{ node = \"lead\" },".repeat(400)
    );
    let listens = numbered(1025, "[[listen]]\nnode = \"line\"\nprotocol = \"modbus\"\n");
    let racks = numbered(257, "[[io]]\nname = \"r#\"\naddress = \"127.0.0.1\"\npoints = []\n");
    let points = numbered(2001, "{ signal = 'alive', input = # },");
    let rack = format!("[[io]]\nname = 'r'\naddress = '127.0.0.1'\npoints = [{points}]");
    for (line, application, cause) in [
        (with_rolls(5000, ""), String::new(), "the 256 that a line may have"),
        (using(1), blocks(2001), "2000 blocks at most"),
        (using(1), numbered(2001, "calibration.c# = { default = 1 }\n"), "2000 calibrations at most"),
        (using(1), numbered(257, "rewire.s# = 1\n"), "256 entries at most"),
        (using(60), blocks(1800), "more than 100000 blocks and calibrations"),
        (using(9), format!("#{}", "-".repeat(4_000_000)), "more than 32 MiB of application files"),
        (format!("{REWINDER}{exchange}"), String::new(), "more than 100000 signals"),
        (format!("{REWINDER}{listens}"), String::new(), "1024 `[[listen]]` tables at most"),
        (format!("{REWINDER}{racks}"), String::new(), "256 racks at most"),
        (format!("{REWINDER}{rack}"), String::new(), "2000 points at most"),
    ] {
        let folder = Folder::new();
        folder.write("mine.toml", format!("include = [\"roll\"]\n{application}"));
        let output = folder.check(&line);
        output.says(2, &[cause]);
        assert!(output.stderr.len() < 2000, "{cause}");
    }
}

#[cfg(unix)]
#[test]
fn a_file_without_an_end_is_refused() {
    lineshaft(&["check", "/dev/zero"]).says(2, &["larger than 64 MiB"]);
}
