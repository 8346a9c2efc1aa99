//! The commands that talk to a running line by gRPC.

mod answer;
mod connect;
mod ports;
pub(crate) mod print;
pub(crate) mod recipe;

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use lineshaft_config::{Source, units};
use lineshaft_proto::*;
use lineshaft_supervisor::Store;

use self::connect::connect;
use crate::cli::{ClientCommand, Server};
use crate::failure::{Failure, Outcome};

pub(crate) fn call(command: ClientCommand) -> Outcome {
    print_answer(ask(command))
}

fn print_answer(answer: impl Future<Output = Outcome<String>>) -> Outcome {
    let text = tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(answer)?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}

fn assignment(name: &str, value: &str) -> Assignment {
    Assignment { name: name.to_owned(), value: Some(assignment::Value::Text(value.trim().to_owned())) }
}

/// Writes `path` whole or not at all, so that a failure does not cost the backup that was there.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    if path.exists() && !path.is_file() {
        return std::fs::write(path, text);
    }
    // A link stays a link, and a private file stays private.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let mut new =
        tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), |new| File::create_new(new))?;
    if let Ok(old) = path.metadata() {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(text.as_bytes())?;
    new.as_file().sync_all()?;
    Ok(new.persist(path).map(drop)?)
}

/// Puts the text of `message` into `file` if there is one, and returns what to print.
fn save<M: prost::Name>(server: &Server, message: M, text: &str, file: Option<&Path>) -> Outcome<String> {
    let Some(file) = file else { return server.answer(message, |_| text.to_owned()) };
    replace(file, text).map_err(Failure::cannot_write(file))?;
    server.answer(message, |_| format!("Wrote {}.\n", file.display()))
}

/// Makes the call, and returns what to print.
async fn ask(command: ClientCommand) -> Outcome<String> {
    match command {
        ClientCommand::Status { server, nodes } => {
            let status = connect(&server).await?.get_status(GetStatusRequest {}).await?.into_inner();
            server.answer(status, |status| {
                let links = if nodes { print::links(&status.nodes) } else { String::new() };
                print::status(&status) + &print::nodes(&status.nodes) + &ports::tables(&status.nodes) + &links
            })
        }
        ClientCommand::Get { server, names, unit } => {
            let request = GetRequest { names, unit: unit.unwrap_or_default() };
            let got = connect(&server).await?.get(request).await?.into_inner();
            server.answer(got, |got| match &got.values[..] {
                [only] => format!("{}\n", print::value(only)),
                several => print::named_values(several),
            })
        }
        ClientCommand::Set { server, pairs } => {
            let (pairs, []) = pairs.as_chunks() else {
                return Err(Failure::BadInput(
                    "give each signal one value; a value with a space goes in quotes: \"280 N\"".to_owned(),
                ));
            };
            let assignments = pairs.iter().map(|[name, value]| assignment(name, value)).collect();
            let set = connect(&server).await?.set(SetRequest { assignments }).await?.into_inner();
            server.answer(set, |set| print::named_values(&set.values))
        }
        ClientCommand::Command { server, name, on } => {
            let request = CommandRequest { name, node: on.unwrap_or_default() };
            let taken = connect(&server).await?.command(request).await?.into_inner();
            server
                .answer(taken, |it| format!("{}The line is {}.\n", print::named_values(&it.values), it.state))
        }
        ClientCommand::Watch { server, names, unit, period, count } => {
            let request = WatchRequest {
                names,
                unit: unit.unwrap_or_default(),
                period: units::parse(&period, "s", None)?,
            };
            let mut samples = connect(&server).await?.watch(request).await?.into_inner();
            for _ in 0..count.unwrap_or(u64::MAX) {
                let Some(sample) = samples.message().await? else { break };
                write!(io::stdout(), "{}", server.answer(sample, |sample| print::sample(&sample) + "\n")?)?;
            }
            Ok(String::new())
        }
        ClientCommand::Faults { server, node } => {
            let request = ListFaultsRequest { node: node.unwrap_or_default() };
            let faults = connect(&server).await?.list_faults(request).await?.into_inner();
            server.answer(faults, |faults| print::faults(&faults))
        }
        ClientCommand::Audit { server, last } => {
            let audit = connect(&server).await?.list_audit(ListAuditRequest { last }).await?.into_inner();
            server.answer(audit, |audit| print::audit(&audit.entries))
        }
        ClientCommand::Parameters { server, node, search, group, changed } => {
            let with_meanings = search.is_some();
            let [node, search, group] = [node, search, group].map(Option::unwrap_or_default);
            let request = ListParametersRequest { node, search, group, changed_only: changed };
            let listed = connect(&server).await?.list_parameters(request).await?.into_inner();
            server.answer(listed, |listed| print::parameters(&listed.parameters, with_meanings))
        }
        ClientCommand::Force { server, name, value } => {
            let request = ForceRequest { assignment: Some(assignment(&name, &value)) };
            let forced = connect(&server).await?.force(request).await?.into_inner();
            server.answer(forced, |forced| format!("FORCED {}", print::named_values(forced.value.as_slice())))
        }
        ClientCommand::Release { server, name } => {
            let request = ReleaseRequest { name: name.unwrap_or_default() };
            let released = connect(&server).await?.release(request).await?.into_inner();
            server.answer(released, |_| "Released.\n".to_owned())
        }
        ClientCommand::Backup { server, file } => {
            let backup = connect(&server).await?.backup(BackupRequest {}).await?.into_inner();
            save(&server, backup.clone(), &backup.toml, file.as_deref())
        }
        ClientCommand::Restore { state: Some(folder), .. } => {
            let (count, aside) =
                Store::rebuild(&folder).map_err(|error| Failure::Failed(error.to_string()))?;
            Ok(format!(
                "Rebuilt the store with {count} retained values. The damaged files are in {}.\n",
                aside.display()
            ))
        }
        ClientCommand::Restore { server, file, .. } => {
            let source = Source::read(&file.unwrap_or_default())?;
            let request = RestoreRequest {
                toml: source.toml()?.to_owned(),
                file_name: source.path().display().to_string(),
            };
            let restored = connect(&server).await?.restore(request).await?.into_inner();
            server.answer(restored, |restored| print::named_values(&restored.values) + "Restored.\n")
        }
        ClientCommand::Capture { server, node, name } => {
            let capture = connect(&server).await?.get_capture(GetCaptureRequest { node, name }).await?;
            server.answer(capture.into_inner(), |capture| capture.csv)
        }
    }
}
