//! `lineshaft blocks` and `lineshaft block`.

use lineshaft_control::block::{self, Spec};

use crate::script::assert_near;
use crate::support::{self, Csv, Folder, Output, lineshaft};

fn run(name: &str, table: impl AsRef<[u8]>, options: &[&str]) -> Output {
    lineshaft(&[&["block", name, &Folder::new().write("in.csv", table)], options].concat())
}

#[track_caller]
fn assert_gives(name: &str, table: &str, pin: &str, expected: &[f64]) {
    let values = Csv::parse(&run(name, table, &["--period", "10 ms"]).ok()).numbers(pin);
    assert_eq!(values.len(), expected.len());
    values.iter().zip(expected).for_each(|(value, expected)| assert_near(*value, *expected, 1e-9));
}

#[test]
fn every_listed_block_is_described_and_runs() {
    let listing = lineshaft(&["blocks"]).ok();
    let names: Vec<&str> = listing.lines().map(|line| line.split("  ").next().unwrap()).collect();
    assert!(names.len() >= 78, "{listing}");
    for name in names {
        let spec = Spec::find(name).unwrap();
        let typed = name.to_lowercase().replace(' ', "_");
        let pins: Vec<&str> = spec.inputs.iter().map(|pin| pin.name).collect();
        lineshaft(&["blocks", &typed]).says(0, &pins);

        let defaults: Vec<String> = spec.inputs.iter().map(|pin| pin.default.to_string()).collect();
        let table = |columns| {
            format!("{}\n", pins[..columns].join(","))
                + &format!("{}\n", defaults[..columns].join(",")).repeat(3)
        };
        let printed = run(&typed, table(pins.len()), &[]).ok();
        assert_eq!(run(name, table(1), &[]).ok(), printed, "{name}: a missing pin is at its default");
        let outputs = Csv::parse(&printed);
        assert!(outputs.header.iter().eq(spec.outputs.iter().map(|pin| pin.name)), "{name}");
        assert_eq!(outputs.rows.len(), 3, "{name}");
        assert!(
            outputs.rows.concat().iter().all(|field| field.parse::<f64>().unwrap().is_finite()),
            "{name}"
        );
    }
}

#[test]
fn blocks_give_the_values_of_their_equations() {
    assert_gives("abs", "INP\n-2.5\n3\n", "OUT", &[2.5, 3.0]);
    assert_gives("2-and", "INPA,INPB\n0,1\n1,1\ntrue,false\n", "OUT", &[0.0, 1.0, 0.0]);
    // The integral grows by ERR × 10 ms / I in each scan.
    assert_gives("PI", "ERR,P,I\n1,0,0.5\n1,0,0.5\n-2,0,0.5\n", "OUT", &[0.02, 0.04, 0.0]);
    let curve = "X_IN,T000,T016,T001,T017\n0,1,10,3,20\n2,1,10,3,20\n9,1,10,3,20\n";
    assert_gives("Table", curve, "OUT", &[10.0, 15.0, 20.0]);
}

#[test]
fn the_period_is_one_cycle_unless_given() {
    assert_near(Csv::parse(&run("PI", "ERR,P,I\n120,0,1\n", &[]).ok()).numbers("OUT")[0], 1.0, 1e-9);
    run("PI", "ERR\n1\n", &["--period", "0 s"]).says(2, &["--period", "1 us to 1 h"]);
    run("PI", "ERR\n1\n", &["--period", "3 m"]).says(2, &["--period"]);
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    for table in [
        "\u{feff}INPA,INPB\r\n1.5,2\r\n",
        "\u{feff}inpa;inpb\r\n1,5;2\r\n;\r\n",
        "INPA\tINPB\n1.5\t2",
        "sep=;\nRig; east, 2\nDate;1.2.2024\n\nINPA;INPB\n1,500;2\n",
        "INPA;INPB\n1.500;2.0\n",
        "```csv\nINPA,INPB\n1.5,2\n```\n",
        "INPA|INPB\n1 500|0,002\n",
        "INPA,INPB\n\"1,500.0\",0.002\n",
        "Trial 3,,\n\"INPA\", INPB,\n\n\"1.5\", 2e0,\n",
    ] {
        assert_eq!(run("MULTIPLY", table, &[]).ok(), "OUT\n3\n", "{table:?}");
    }
    let utf16: Vec<u8> =
        "\u{feff}INPA\tINPB\r\n1,5\t2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(run("MULTIPLY", utf16, &[]).ok(), "OUT\n3\n");
    assert_eq!(run("MULTIPLY", "INPA,INPB\n", &[]).ok(), "OUT\n");
}

#[test]
fn a_bad_table_is_refused_whole_with_its_file_and_line() {
    for (name, table, parts) in [
        ("PI", "ERR,PREX\n1,1\n", ["in.csv:1", "no input `PREX`"]),
        ("PI", "ERR,err\n1,1\n", ["in.csv:1", "twice"]),
        ("PI", "ERR,P\n1,1\n1\n", ["in.csv:3", "1 fields"]),
        ("PI", "ERR\n1\n1,5\n", ["in.csv:3", "2 fields"]),
        ("PI", "\u{feff}ERR\r\n1\r\n\r\n2 V\r\n", ["in.csv:4", "ERR cannot be `2 V`"]),
        ("PI", "ERR;P\n1.200;2\n", ["in.csv:2", "write 1,200 or 1200"]),
        ("PI", "ERR;P\n1,200;2.5\n", ["in.csv:2", "write 1.200 or 1200"]),
        ("PI", "ERR\tP\n1,200\t2\n", ["in.csv:2", "ambiguous"]),
        ("PI", "Trial 3\nERR,time\n1,1\n", ["in.csv:2", "no input `time`"]),
        ("PI", "PK\x03\x04", ["in.csv", "save it as CSV"]),
        ("PI", "ERR\n1\nNaN\n", ["in.csv:3", "`NaN`"]),
        ("PI", "ERR\n1\n-inf\n", ["in.csv:3", "`-inf`"]),
        ("PI", "ERR;PRE\n1;0\n1;2\n", ["in.csv:3", "0 or 1"]),
        ("TABLE", "TABLE\n4\n", ["in.csv:2", "0 to 3"]),
        ("PI", "", ["in.csv", "empty"]),
        ("CLAMPIN", "INP\n1\n", ["unknown block", "did you mean `CLAMPING`"]),
    ] {
        let output = run(name, table, &[]);
        output.says(2, &parts);
        assert_eq!(output.stdout, "");
    }
    lineshaft(&["block", "PI", "absent.csv"]).says(2, &["absent.csv"]);
}

#[test]
fn the_block_reference_is_current() {
    support::assert_doc("docs/blocks.md", &block::reference_page());
}
