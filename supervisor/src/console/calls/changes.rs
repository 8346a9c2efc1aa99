//! The calls that change the line. The API checks the caller's role, and audits them.

use lineshaft_proto::line_server::Line;
use lineshaft_proto::{
    Assignment, CommandRequest, ForceRequest, ReleaseRequest, RestoreRequest, SetRequest, Value, assignment,
};
use serde::Deserialize;

use super::{State, from};
use crate::console::Console;
use crate::console::json::{Answer, Call, answer};

/// Answers with the names of what has changed.
pub(super) fn changed(console: &Console, values: &[Value]) -> Answer {
    console.sampler.expect_changes();
    answer(values.iter().map(|value| &value.name).collect::<Vec<_>>())
}

#[derive(Deserialize)]
pub(super) struct Given {
    name: String,
    /// As on the command line.
    text: String,
}

impl From<Given> for Assignment {
    fn from(Given { name, text }: Given) -> Self {
        Self { name, value: Some(assignment::Value::Text(text)) }
    }
}

pub(super) async fn set(console: State, Call(caller, given): Call<Vec<Given>>) -> Answer {
    let assignments = given.into_iter().map(Assignment::from).collect();
    changed(&console, &console.api.set(from(caller, SetRequest { assignments })).await?.get_ref().values)
}

#[derive(Deserialize)]
pub(super) struct Command {
    node: String,
    name: String,
}

pub(super) async fn command(console: State, Call(caller, Command { node, name }): Call<Command>) -> Answer {
    changed(
        &console,
        &console.api.command(from(caller, CommandRequest { node, name })).await?.get_ref().values,
    )
}

pub(super) async fn force(console: State, Call(caller, given): Call<Given>) -> Answer {
    let forced = console.api.force(from(caller, ForceRequest { assignment: Some(given.into()) })).await?;
    changed(&console, forced.get_ref().value.as_slice())
}

pub(super) async fn release(console: State, Call(caller, name): Call<String>) -> Answer {
    console.api.release(from(caller, ReleaseRequest { name })).await?;
    changed(&console, &[])
}

#[derive(Deserialize)]
pub(super) struct File {
    pub(super) name: String,
    pub(super) text: String,
}

pub(super) async fn restore(console: State, Call(caller, file): Call<File>) -> Answer {
    let request = RestoreRequest { toml: file.text, file_name: file.name };
    changed(&console, &console.api.restore(from(caller, request)).await?.get_ref().values)
}

pub(super) async fn acknowledge(console: State, Call(caller, subjects): Call<Vec<String>>) -> Answer {
    answer(console.alarms.acknowledge(&console.api, &caller, subjects)?)
}
