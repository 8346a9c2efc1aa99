//! Drives the `lineshaft` binary as a user would.

#![allow(dead_code, reason = "each test crate uses its own part")]

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How long a condition may take on a busy computer. No test passes by waiting it out.
const PATIENCE: Duration = Duration::from_secs(120);

/// A file of the repository.
pub(crate) fn path(relative: &str) -> String {
    format!("{}/{relative}", env!("CARGO_MANIFEST_DIR"))
}

pub(crate) fn read(relative: &str) -> String {
    std::fs::read_to_string(path(relative)).unwrap()
}

/// `text` with the first `from` replaced, which must be there.
#[track_caller]
pub(crate) fn edit(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "`{from}` is not in the text");
    text.replacen(from, to, 1)
}

/// Checks a generated page of the docs, or writes it if `UPDATE_DOCS` is set.
pub(crate) fn assert_doc(relative: &str, expected: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path(relative), expected).unwrap();
    }
    assert!(
        read(relative).replace('\r', "") == expected,
        "{relative} is out of date; run UPDATE_DOCS=1 cargo test"
    );
}

/// What a finished command said.
#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Output {
    /// Asserts success, and returns standard output.
    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Asserts this exit status, and that each of `parts` was printed.
    #[track_caller]
    pub(crate) fn says(&self, code: i32, parts: &[&str]) {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.code, Some(code), "{all}");
        for part in parts {
            assert!(all.contains(part), "`{part}` is not in:\n{all}");
        }
    }
}

pub(crate) fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lineshaft"));
    command.args(arguments).stdin(Stdio::null());
    command
}

pub(crate) fn finish(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub(crate) fn lineshaft(arguments: &[&str]) -> Output {
    finish(&mut command(arguments))
}

/// A folder that is removed at the end of the test.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file, and returns its path.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    /// Runs `lineshaft check` on the text of a line.
    pub(crate) fn check(&self, line: &str) -> Output {
        lineshaft(&["check", &self.write("line.toml", line)])
    }

    /// Runs `lineshaft test` on the texts of a line and a scenario.
    pub(crate) fn test(&self, line: &str, scenario: &str, options: &[&str]) -> Output {
        let files = [self.write("line.toml", line), self.write("scenario.toml", scenario)];
        lineshaft(&[&["test", &files[0], &files[1]], options].concat())
    }
}

/// Asserts that every scenario of the example line `name` passes.
#[track_caller]
pub(crate) fn assert_scenarios_pass(name: &str) {
    let folder = std::fs::read_dir(path(&format!("lines/{name}/scenarios"))).unwrap();
    let mut scenarios: Vec<PathBuf> = folder.map(|entry| entry.unwrap().path()).collect();
    scenarios.sort();
    let output = finish(command(&["test", &path(&format!("lines/{name}/line.toml"))]).args(&scenarios));
    output.says(0, &[&format!("{0} of {0} scenarios passed", scenarios.len())]);
    assert_eq!(output.stderr, "");
}

/// A CSV table.
pub(crate) struct Csv {
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Csv {
    pub(crate) fn parse(text: &str) -> Self {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let fields = |record: &csv::StringRecord| record.iter().map(str::to_owned).collect();
        Self {
            header: fields(reader.headers().unwrap()),
            rows: reader.records().map(|row| fields(&row.unwrap())).collect(),
        }
    }

    pub(crate) fn read(path: impl AsRef<Path>) -> Self {
        Self::parse(&std::fs::read_to_string(path).unwrap())
    }

    #[track_caller]
    pub(crate) fn words(&self, name: &str) -> Vec<&str> {
        let column =
            self.header.iter().position(|title| title == name).unwrap_or_else(|| panic!("no column {name}"));
        self.rows.iter().map(|row| row[column].as_str()).collect()
    }

    #[track_caller]
    pub(crate) fn numbers(&self, name: &str) -> Vec<f64> {
        self.words(name).into_iter().map(|field| field.parse().unwrap()).collect()
    }
}

/// A table's rows, with one space between their words.
pub(crate) fn rows(table: &str) -> Vec<String> {
    table.lines().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// A loopback address on which nothing listens.
pub(crate) fn free_address() -> String {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}

/// Polls until `look` gives something.
#[track_caller]
pub(crate) fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}

/// A `lineshaft` process that runs until it is dropped.
pub(crate) struct Process {
    child: Child,
    printed: Arc<Mutex<String>>,
}

impl Process {
    pub(crate) fn start(arguments: &[&str]) -> Self {
        Self::spawn(&mut command(arguments))
    }

    pub(crate) fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let printed = Arc::new(Mutex::new(String::new()));
        let streams: [Box<dyn std::io::Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for stream in streams {
            let printed = Arc::clone(&printed);
            std::thread::spawn(move || {
                for line in BufReader::new(stream).lines().map_while(Result::ok) {
                    printed.lock().unwrap().push_str(&(line + "\n"));
                }
            });
        }
        Self { child, printed }
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    /// All that it has printed, on both streams.
    pub(crate) fn printed(&self) -> String {
        self.printed.lock().unwrap().clone()
    }

    /// Waits until it prints `text`, and returns the rest of that line.
    #[track_caller]
    pub(crate) fn wait_for_text(&mut self, text: &str) -> String {
        let mut looks_since_exit = 0;
        wait_for(text, || {
            let printed = self.printed();
            let rest =
                printed.split_once(text).map(|(_, rest)| rest.lines().next().unwrap_or_default().to_owned());
            // Its last words may still be in the pipe.
            looks_since_exit += u32::from(self.child.try_wait().unwrap().is_some());
            assert!(
                rest.is_some() || looks_since_exit < 50,
                "it ended without printing `{text}`:\n{printed}"
            );
            rest
        })
    }

    /// Sends a signal, such as `INT` or `STOP`.
    pub(crate) fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", self.child.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    #[track_caller]
    pub(crate) fn wait_for_exit(&mut self) -> Option<i32> {
        wait_for("the process to end", || self.child.try_wait().unwrap()).code()
    }
}

/// Dropping it is `kill -9`.
impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The gRPC address of a running line or node, and the client commands on it.
#[derive(Clone)]
pub(crate) struct Server(pub(crate) String);

impl Server {
    /// The address that `process` announces.
    #[track_caller]
    pub(crate) fn of(process: &mut Process) -> Self {
        Self(process.wait_for_text("gRPC is on "))
    }

    /// The own service of `node`, from what `status --nodes` has printed.
    #[track_caller]
    pub(crate) fn of_node(node: &str, status: &str) -> Self {
        let start = format!("{node} 127.0.0.1:");
        Self(rows(status).iter().find(|row| row.starts_with(&start)).unwrap()[node.len() + 1..].to_owned())
    }

    /// Starts `lineshaft run` on a free port. The line runs until the process is dropped.
    #[track_caller]
    pub(crate) fn run(line: &str, state: &str) -> (Process, Self) {
        Self::run_with(line, state, &[])
    }

    #[track_caller]
    pub(crate) fn run_with(line: &str, state: &str, options: &[&str]) -> (Process, Self) {
        let usual = ["run", line, "--state", state, "--grpc", "127.0.0.1:0"];
        let mut process = Process::start(&[&usual, options].concat());
        let server = Self::of(&mut process);
        (process, server)
    }

    pub(crate) fn call(&self, arguments: &[&str]) -> Output {
        lineshaft(&[arguments, &["--server", &self.0]].concat())
    }

    /// What `get` prints: a word, or a number and its unit.
    #[track_caller]
    pub(crate) fn get(&self, signal: &str) -> String {
        self.call(&["get", signal]).ok().trim_end().to_owned()
    }

    #[track_caller]
    pub(crate) fn number(&self, signal: &str) -> f64 {
        self.get(signal).split(' ').next().unwrap().parse().unwrap()
    }

    #[track_caller]
    pub(crate) fn set(&self, signal: &str, value: &str) {
        self.call(&["set", signal, value]).ok();
    }

    #[track_caller]
    pub(crate) fn command(&self, name: &str) {
        self.call(&["command", name]).ok();
    }

    #[track_caller]
    pub(crate) fn wait_until(&self, signal: &str, text: &str) {
        wait_for(&format!("{signal} to be {text}"), || {
            (self.call(&["get", signal]).stdout.trim_end() == text).then_some(())
        });
    }

    #[track_caller]
    pub(crate) fn wait_until_near(&self, signal: &str, target: f64, tolerance: f64) {
        wait_for(&format!("{signal} to be near {target}"), || {
            ((self.number(signal) - target).abs() <= tolerance).then_some(())
        });
    }
}
