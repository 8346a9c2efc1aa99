//! The `lineshaft` command: arguments, wiring and printing.

mod blocks;
mod check;
mod cli;
mod client;
mod deploy;
mod failure;
mod fieldbus;
mod hosting;
mod init;
mod run;
mod schema;
mod security;
mod shake;
mod shell;
mod table;
mod telemetry;
mod test;

use std::process::ExitCode;

use clap::Parser;

use crate::cli::{Cli, Command};
use crate::failure::Failure;

fn main() -> ExitCode {
    #[expect(unsafe_code, reason = "it sets an environment variable")]
    // SAFETY: no other thread has been started yet.
    unsafe {
        lineshaft_node::use_one_link_thread();
    }
    let cli = Cli::parse_from(std::env::args_os().map(cli::shield_negative));
    let _export = cli.telemetry.start(&cli.command);
    let result = match cli.command {
        Command::Run(arguments) => run::whole_line(&arguments),
        Command::Router { listen, security } => run::router::route(&listen, &security),
        Command::Credentials(arguments) => security::issue(&arguments),
        Command::Supervisor { joining, serving } => run::supervisor(&joining, &serving),
        Command::Node(arguments) => run::node(&arguments),
        Command::Plant(joining) => run::plant(&joining),
        Command::Deploy(arguments) => deploy::deploy(&arguments),
        Command::Test(arguments) => test::test(&arguments),
        Command::Shake(arguments) => shake::shake(&arguments),
        Command::Check { line } => check::check(&line),
        Command::Init { dir } => init::init(&dir),
        Command::Blocks { name } => blocks::describe(name.as_deref()),
        Command::Block { name, table, period } => blocks::run(&name, &table, period.as_deref()),
        Command::Schema { kind } => schema::print(kind),
        Command::Completions { shell } => shell::completions(shell),
        Command::Recipe(arguments) => client::recipe::call(arguments),
        Command::Fieldbus(command) => fieldbus::print(command),
        Command::Client(command) => client::call(command),
    };
    let (code, message) = match result {
        Ok(()) | Err(Failure::ReaderLeft) => return ExitCode::SUCCESS,
        Err(Failure::Failed(message)) => (1, message),
        Err(Failure::BadInput(message)) => (2, message),
    };
    telemetry::log::error(&message);
    ExitCode::from(code)
}
