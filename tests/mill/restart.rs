//! A winder's diameter outlives the whole line.

use crate::line;
use crate::support::{Folder, Server};

#[test]
fn a_restarted_line_has_its_half_full_roll_in_the_drive_and_in_the_plant() {
    let folder = Folder::new();
    let run = || Server::run(&folder.write("line.toml", line("rewinder")), &folder.path("state"));
    let (process, server) = run();
    server.call(&["set", "plant.rewind.new_roll", "800 mm", "rewind.entered_diameter", "800 mm"]).ok();
    server.wait_until("line.diameter.rewind", "0.8 m");
    // A write is answered only once what the supervisor changed by itself is on disk too.
    server.set("line.jog_time", "4 s");
    drop(process);

    let (_process, server) = run();
    server.wait_until("rewind.diameter", "0.8 m");
    server.wait_until("plant.rewind.diameter", "0.8 m");
    server.command("run");
    server.wait_until("line.state", "running");
    server.wait_until_near("plant.rewind.tension", 240.0, 5.0);
}

#[test]
fn a_wrong_entry_leaves_the_plants_roll_as_it_is() {
    let folder = Folder::new();
    let (_process, server) = Server::run(&folder.write("line.toml", line("rewinder")), &folder.path("state"));
    server.set("plant.rewind.new_roll", "880 mm");
    // Diameters are retained once a second, so the store has had the first by the time it has the second.
    for entered in ["0.8 m", "0.7 m"] {
        server.set("rewind.entered_diameter", entered);
        server.wait_until("line.diameter.rewind", entered);
    }
    assert_eq!(server.get("plant.rewind.diameter"), "0.88 m");
}
