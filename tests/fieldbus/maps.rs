//! PLC programs depend on the Modbus addresses and codes, so none may move. `tests/outside/baseline` records them.

use std::collections::BTreeSet;

use crate::CONVERTER;
use crate::support::{Folder, edit, lineshaft, path};

#[test]
fn a_block_of_the_users_moves_nothing() {
    let block = "[[section.block]]\nname = \"extra\"\ntype = \"ABS\"\n\n[[section]]\nname = \"outfeed\"";
    let line = edit(CONVERTER, "[[section]]\nname = \"outfeed\"", block);
    let before = lineshaft(&["map", &path("lines/converter/line.toml"), "pull"]).ok();
    let folder = Folder::new();
    let after = lineshaft(&["map", &folder.write("line.toml", line), "pull"]).ok();
    let after: BTreeSet<&str> = after.lines().collect();
    assert_eq!(before.lines().find(|row| !after.contains(row)), None);
    assert!(after.len() > before.lines().count());
}

#[test]
fn a_node_without_the_protocol_has_no_map() {
    let line = path("lines/converter/line.toml");
    lineshaft(&["map", &line, "plant"]).says(2, &["the plant has no fieldbus"]);
    lineshaft(&["map", &line, "outfeed", "--protocol", "profibus"]).says(2, &["only an AC drive"]);
    let words =
        ["PPO 3 output,0,UINT,read-write,pull.control_word", "PPO 5 input,26,INT,read,pull.process_out_8"];
    lineshaft(&["map", &line, "pull", "--protocol", "profibus"]).says(0, &words);
}
