//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::run::{Joining, NodeArguments, RunArguments, Serving};
use crate::security::{CredentialsFolder, IssueArguments, Security};
use crate::test::TestArguments;

pub(crate) const USUAL_ADDRESS: &str = "127.0.0.1:50051";

/// Controls and simulates multi-section paper and converting lines. It is not a safety system.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 success, 1 a failed expectation or a refused request, 2 bad input."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) telemetry: crate::telemetry::TelemetryArguments,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Run a whole line in real time, on the simulated plant and any real I/O that it has
    Run(RunArguments),
    /// Play scenarios on a line, as fast as possible
    Test(TestArguments),
    /// Batter a line with seeded commands and failures, and check what must always hold
    Shake(crate::shake::ShakeArguments),
    /// Validate a line file, and show its sizing and tuning
    Check {
        /// The line file
        line: PathBuf,
    },
    /// Write a starter line and a scenario for it
    Init {
        /// The folder to write them in
        dir: PathBuf,
    },
    /// Print Kubernetes manifests that run a line with a pod for each part
    Deploy(crate::deploy::DeployArguments),
    /// List the control blocks, or describe one
    Blocks {
        /// A block's name
        name: Option<String>,
    },
    /// Run one block over a table, and print its outputs as CSV
    Block {
        /// The block's name
        name: String,
        /// A header of pin names, then a row for each scan
        #[arg(value_name = "IN.csv")]
        table: PathBuf,
        /// The time between scans, such as "10 ms" [default: 1/120 s]
        #[arg(long)]
        period: Option<String>,
    },
    #[command(flatten)]
    Client(ClientCommand),
    /// List, apply, compare, save, export and import recipes
    Recipe(crate::client::recipe::RecipeArguments),
    #[command(flatten)]
    Fieldbus(crate::fieldbus::FieldbusCommand),
    /// Run the Zenoh router that separate processes meet at
    Router {
        /// Where to listen. Port 0 takes a free one
        #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7447")]
        listen: String,
        #[command(flatten)]
        security: Security,
    },
    /// Run the supervisor alone
    Supervisor {
        #[command(flatten)]
        joining: Joining,
        #[command(flatten)]
        serving: Serving,
    },
    /// Run one drive, limit switch or interface module alone
    Node(NodeArguments),
    /// Run the plant alone, with any real I/O. It paces the others
    Plant(Joining),
    /// Make the certificates and tokens for a line
    Credentials(IssueArguments),
    /// Print the JSON Schema of a kind of file, for an editor
    Schema {
        /// The kind of file
        #[arg(ignore_case = true, value_parser = crate::schema::kind_parser())]
        kind: lineshaft_config::FileKind,
    },
    /// Print the script that makes a shell complete these commands
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct Server {
    /// The gRPC address of a running line, or of one of its nodes
    #[arg(long = "server", value_name = "ADDR", default_value = USUAL_ADDRESS)]
    pub(crate) address: String,
    #[command(flatten)]
    pub(crate) credentials: CredentialsFolder,
    /// The file that holds your token [default: the token in LINESHAFT_TOKEN]
    #[arg(long, value_name = "FILE")]
    pub(crate) token: Option<PathBuf>,
    /// Print the answer as JSON, in the form of its gRPC message
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Subcommand)]
pub(crate) enum ClientCommand {
    /// Show the state of a running line
    Status {
        #[command(flatten)]
        server: Server,
        /// Also list each node's address, and the counters of each of its links
        #[arg(long)]
        nodes: bool,
    },
    /// Read signals: get pull.tension
    Get {
        #[command(flatten)]
        server: Server,
        /// Each by name, parameter number or label, after its node and a dot
        #[arg(required = true, value_name = "SIGNAL")]
        names: Vec<String>,
        /// The unit to print in, such as fpm [default: SI]
        #[arg(long)]
        unit: Option<String>,
    },
    /// Write signals, all or none: set pull.tension_setpoint "280 N"
    Set {
        #[command(flatten)]
        server: Server,
        /// A signal and its value, any number of times. The value `default` is the line file's
        #[arg(required = true, num_args = 2.., value_names = ["SIGNAL", "VALUE"])]
        pairs: Vec<String>,
    },
    /// Give a command: tension-on, thread, jog, run, hold, stop, quick-stop, estop, off or reset
    Command {
        #[command(flatten)]
        server: Server,
        /// The command
        name: String,
        /// Give it to this node and not to the line: command self-tune --on pull
        #[arg(long, value_name = "NODE")]
        on: Option<String>,
    },
    /// Print signals again and again
    Watch {
        #[command(flatten)]
        server: Server,
        /// The signals
        #[arg(value_name = "SIGNAL", default_values = ["line.state", "line.speed"])]
        names: Vec<String>,
        /// The unit to print in [default: SI]
        #[arg(long)]
        unit: Option<String>,
        /// The time between samples
        #[arg(long, default_value = "0.5 s")]
        period: String,
        /// Stop after this many samples
        #[arg(long)]
        count: Option<u64>,
    },
    /// List the last 16 events of each node
    Faults {
        #[command(flatten)]
        server: Server,
        /// Only this node's
        node: Option<String>,
    },
    /// List who changed what, and who was refused
    Audit {
        #[command(flatten)]
        server: Server,
        /// How many of the newest entries to list; 0 for all
        #[arg(long, value_name = "COUNT", default_value_t = 100)]
        last: u32,
    },
    /// List or search parameters
    Parameters {
        #[command(flatten)]
        server: Server,
        /// Only this node's
        node: Option<String>,
        /// Only those with this text in their number, name, label or meaning, which is then shown
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
        /// Only this group: X, Y, C, P, A, D, T, Z, Q or R
        #[arg(long, value_name = "LETTER")]
        group: Option<String>,
        /// Only settings that differ from their defaults
        #[arg(long)]
        changed: bool,
    },
    /// Hold an input at a value, for commissioning
    Force {
        #[command(flatten)]
        server: Server,
        /// An input, or a block's input pin
        #[arg(value_name = "SIGNAL")]
        name: String,
        /// The value
        value: String,
    },
    /// End forces
    Release {
        #[command(flatten)]
        server: Server,
        /// An input, or a node for all its inputs [default: every force]
        name: Option<String>,
    },
    /// Write the retained values as a readable file
    Backup {
        #[command(flatten)]
        server: Server,
        /// The file to write [default: standard output]
        file: Option<PathBuf>,
    },
    /// Make the retained values those of a backup, all or none
    Restore {
        #[command(flatten)]
        server: Server,
        /// The backup
        #[arg(required_unless_present = "state")]
        file: Option<PathBuf>,
        /// Instead, rebuild the damaged store in this folder from its last snapshot
        #[arg(long, value_name = "DIR", conflicts_with_all = ["file", "address", "json"])]
        state: Option<PathBuf>,
    },
    /// Print a recording of a drive's analyzer as CSV
    Capture {
        #[command(flatten)]
        server: Server,
        /// The drive
        node: String,
        /// A channel from 1 to 4, or `fault`
        #[arg(default_value = "fault")]
        name: String,
    },
}

/// Keeps a negative quantity such as "-5 N" from being read as an option. Values are trimmed later.
pub(crate) fn shield_negative(argument: std::ffi::OsString) -> std::ffi::OsString {
    match argument.to_str() {
        Some(text)
            if text
                .strip_prefix('-')
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || c == '.')) =>
        {
            format!(" {text}").into()
        }
        _ => argument,
    }
}
