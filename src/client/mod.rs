//! The commands that talk to a running line by gRPC.

pub(crate) mod connect;
mod ports;
pub(crate) mod print;

use std::io::{self, Write};

use lineshaft_config::{Source, units};
use lineshaft_proto::*;
use lineshaft_supervisor::Store;

use self::connect::connect;
use crate::cli::ClientCommand;
use crate::failure::{Failure, Outcome};

pub(crate) fn call(command: ClientCommand) -> Outcome {
    let text = tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(ask(command))?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}

fn assignment(name: &str, value: &str) -> Assignment {
    Assignment { name: name.to_owned(), value: Some(assignment::Value::Text(value.trim().to_owned())) }
}

/// Writes `path` whole or not at all, so that a failure does not cost the backup that was there.
pub(crate) fn replace(path: &std::path::Path, text: &str) -> io::Result<()> {
    if path.exists() && !path.is_file() {
        return std::fs::write(path, text);
    }
    let new = path.with_added_extension("new");
    std::fs::File::create(&new)
        .and_then(|mut file| file.write_all(text.as_bytes()).and_then(|()| file.sync_all()))?;
    std::fs::rename(new, path)
}

/// Makes the call, and returns what to print.
async fn ask(command: ClientCommand) -> Outcome<String> {
    Ok(match command {
        ClientCommand::Status { server, nodes } => {
            let status = connect(&server).await?.get_status(GetStatusRequest {}).await?.into_inner();
            [
                print::status(&status),
                print::nodes(&status.nodes),
                ports::tables(&status.nodes),
                if nodes { print::links(&status.nodes) } else { String::new() },
            ]
            .concat()
        }
        ClientCommand::Get { server, names, unit } => {
            let request = GetRequest { names, unit: unit.unwrap_or_default() };
            match &connect(&server).await?.get(request).await?.into_inner().values[..] {
                [only] => format!("{}\n", print::value(only)),
                several => print::named_values(several),
            }
        }
        ClientCommand::Set { server, pairs } => {
            let (pairs, []) = pairs.as_chunks() else {
                return Err(Failure::BadInput(
                    "give each signal one value; a value with a space goes in quotes: \"280 N\"".to_owned(),
                ));
            };
            let assignments = pairs.iter().map(|[name, value]| assignment(name, value)).collect();
            print::named_values(
                &connect(&server).await?.set(SetRequest { assignments }).await?.into_inner().values,
            )
        }
        ClientCommand::Command { server, name, on } => {
            let request = CommandRequest { name, node: on.unwrap_or_default() };
            let CommandResponse { state, values } =
                connect(&server).await?.command(request).await?.into_inner();
            format!("{}The line is {state}.\n", print::named_values(&values))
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
                writeln!(io::stdout(), "{}", print::sample(&sample))?;
            }
            String::new()
        }
        ClientCommand::Faults { server, node } => print::faults(
            &connect(&server)
                .await?
                .list_faults(ListFaultsRequest { node: node.unwrap_or_default() })
                .await?
                .into_inner(),
        ),
        ClientCommand::Audit { server, last } => print::audit(
            &connect(&server).await?.list_audit(ListAuditRequest { last }).await?.into_inner().entries,
        ),
        ClientCommand::Parameters { server, node, search, group, changed } => {
            let [node, search, group] = [node, search, group].map(Option::unwrap_or_default);
            let request = ListParametersRequest { node, search, group, changed_only: changed };
            print::parameters(
                &connect(&server).await?.list_parameters(request).await?.into_inner().parameters,
            )
        }
        ClientCommand::Force { server, name, value } => {
            let request = ForceRequest { assignment: Some(assignment(&name, &value)) };
            let forced = connect(&server).await?.force(request).await?.into_inner().value;
            format!("FORCED {}", print::named_values(forced.as_slice()))
        }
        ClientCommand::Release { server, name } => {
            connect(&server).await?.release(ReleaseRequest { name: name.unwrap_or_default() }).await?;
            "Released.\n".to_owned()
        }
        ClientCommand::Backup { server, file } => {
            let BackupResponse { toml } =
                connect(&server).await?.backup(BackupRequest {}).await?.into_inner();
            let Some(file) = file else { return Ok(toml) };
            replace(&file, &toml).map_err(Failure::cannot_write(&file))?;
            format!("Wrote {}.\n", file.display())
        }
        ClientCommand::Restore { state: Some(folder), .. } => {
            let (count, aside) =
                Store::rebuild(&folder).map_err(|error| Failure::Failed(error.to_string()))?;
            format!(
                "Rebuilt the store with {count} retained values. The damaged files are in {}.\n",
                aside.display()
            )
        }
        ClientCommand::Restore { server, file, .. } => {
            let source = Source::read(&file.unwrap_or_default())?;
            let request = RestoreRequest {
                toml: source.text().to_owned(),
                file_name: source.path().display().to_string(),
            };
            print::named_values(&connect(&server).await?.restore(request).await?.into_inner().values)
                + "Restored.\n"
        }
        ClientCommand::Capture { server, node, name } => {
            connect(&server).await?.get_capture(GetCaptureRequest { node, name }).await?.into_inner().csv
        }
    })
}
