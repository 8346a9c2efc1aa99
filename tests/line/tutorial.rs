//! Follows `docs/tutorial.md`: makes its edits, runs its commands, and looks for its outputs.

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Output, Process, Server, finish, read};

#[test]
#[cfg(unix)]
fn the_tutorial_does_what_it_says() {
    let (folder, page) = (Folder::new(), read("docs/tutorial.md"));
    let parts: Vec<&str> = page.split("```").collect();
    let mut running: Option<(Process, Server)> = None;
    let mut last: Option<Output> = None;
    for (position, [prose, block]) in parts.as_chunks().0.iter().enumerate() {
        // An edit is to the file that the text above it names last.
        let file = || {
            folder.path(prose.rsplit('`').find(|word| word.starts_with("mill/")).unwrap_or("mill/line.toml"))
        };
        let text = || std::fs::read_to_string(file()).unwrap_or_default();
        match block.split_once('\n').unwrap() {
            ("toml", more) => std::fs::write(file(), text() + more).unwrap(),
            ("diff", diff) => std::fs::write(file(), patched(text(), diff)).unwrap(),
            ("sh", "lineshaft run mill/line.toml\n") => {
                running = Some(Server::run(&folder.path("mill/line.toml"), &folder.path("state")));
            }
            ("sh", commands) => {
                let server = running.as_ref().map(|(_, server)| format!(" --server {}", server.0));
                let must_fail = parts.get(2 * position + 3).is_some_and(|shown| shown.contains("FAIL"));
                for command in commands.lines() {
                    let output = shell(&folder, &(command.to_owned() + server.as_deref().unwrap_or("")));
                    output.says(must_fail.into(), &[]);
                    last = Some(output);
                }
            }
            ("text", shown) => assert_shows(&last.take().unwrap(), shown),
            (language, _) => panic!("the tutorial has a block of `{language}`"),
        }
    }
    assert!(running.is_some() && Path::new(&folder.path("results.xml")).exists());
}

fn shell(folder: &Folder, command: &str) -> Output {
    let script = format!("lineshaft() {{ \"$0\" \"$@\"; }}; {command}");
    finish(
        Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_lineshaft")])
            .current_dir(folder.path("")),
    )
}

fn patched(text: String, diff: &str) -> String {
    let lines: Vec<&str> = diff.lines().map(|line| &line[1..]).collect();
    lines.as_chunks().0.iter().fold(text, |text, [old, new]| {
        assert!(text.contains(old), "`{old}` is not in the file");
        text.replace(old, new)
    })
}

/// Each piece of `shown` between dots or lines must have been printed, in that order.
fn assert_shows(output: &Output, shown: &str) {
    let all = format!("{}{}", output.stderr, output.stdout);
    shown.lines().flat_map(|line| line.split("...")).fold(all.as_str(), |rest, piece| {
        rest.split_once(piece).unwrap_or_else(|| panic!("`{piece}` is not in:\n{all}")).1
    });
}
