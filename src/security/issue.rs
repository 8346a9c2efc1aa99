//! `lineshaft credentials`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use lineshaft_config::Line;
use lineshaft_sim_plant::Simulation;
use lineshaft_supervisor::Tokens;
use rcgen::ExtendedKeyUsagePurpose::{ClientAuth, ServerAuth};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, KeyUsagePurpose};
use rustls::pki_types::ServerName;

use super::{AUTHORITIES_FILE, Holder, TOKENS_FILE};
use crate::failure::{Failure, Outcome};

const LOOPBACK: [&str; 3] = ["localhost", "127.0.0.1", "::1"];
const YEARS: i32 = 10;

#[derive(Args)]
pub(crate) struct IssueArguments {
    /// The line file
    line: PathBuf,
    /// The folder to write them in. No file is overwritten
    dir: PathBuf,
    /// A name or address by which the router or a gRPC service is reached, besides loopback
    #[arg(long = "host", value_name = "NAME")]
    hosts: Vec<String>,
}

struct File {
    name: String,
    text: String,
    secret: bool,
}

pub(crate) fn issue(IssueArguments { line, dir, hosts }: &IssueArguments) -> Outcome {
    let simulation = Simulation::new(Line::load(line)?);
    let is_host = |host: &&String| ServerName::try_from(host.strip_prefix("*.").unwrap_or(host)).is_ok();
    if let Some(host) = hosts.iter().find(|host| !is_host(host)) {
        return Err(Failure::BadInput(format!(
            "--host takes a DNS name or an IP address, without a port, not `{host}`"
        )));
    }
    let hosts: Vec<String> = LOOPBACK.map(str::to_owned).into_iter().chain(hosts.clone()).collect();
    let nodes = simulation.directory.nodes().iter().map(|node| Holder::Node(&node.name));
    let mut files = certificates(nodes.chain([Holder::Router, Holder::Client]), &hosts)
        .map_err(|error| Failure::Failed(format!("cannot make the certificates: {error}")))?;
    let (tokens, text) = Tokens::issue()?;
    files.push(File { name: TOKENS_FILE.to_owned(), text, secret: false });
    files.extend(tokens.into_iter().map(|(role, token)| File {
        name: format!("{role}.token"),
        text: token + "\n",
        secret: true,
    }));
    write_all(dir, &files)?;
    Ok(writeln!(
        io::stdout(),
        "Wrote {} files in {}, for {}.\nThe certificates last until {} begins. Give each process --credentials, and each person a token.",
        files.len(),
        dir.display(),
        hosts.join(", "),
        this_year() + YEARS + 1
    )?)
}

fn this_year() -> i32 {
    jiff::Timestamp::now().to_zoned(jiff::tz::TimeZone::UTC).year().into()
}

fn parameters(name: &str, hosts: &[String]) -> Result<CertificateParams, rcgen::Error> {
    let mut parameters = CertificateParams::new(hosts)?;
    parameters.distinguished_name.push(DnType::CommonName, name);
    // From well before today, for a computer whose clock is behind.
    parameters.not_before = rcgen::date_time_ymd(this_year() - 1, 1, 1);
    parameters.not_after = rcgen::date_time_ymd(this_year() + YEARS + 1, 1, 1);
    Ok(parameters)
}

fn authority(name: &str) -> Result<CertifiedIssuer<'static, KeyPair>, rcgen::Error> {
    let mut parameters = parameters(name, &[])?;
    parameters.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    parameters.key_usages = vec![KeyUsagePurpose::KeyCertSign];
    CertifiedIssuer::self_signed(parameters, KeyPair::generate()?)
}

/// Every viewer may hold the client's key, and the bus has no roles. So that certificate has an authority
/// of its own, which the bus does not trust, and it cannot pose as a server.
fn certificates<'a>(
    holders: impl Iterator<Item = Holder<'a>>,
    hosts: &[String],
) -> Result<Vec<File>, rcgen::Error> {
    let (line, clients) = (authority("Lineshaft line authority")?, authority("Lineshaft client authority")?);
    let mut files =
        vec![File { name: AUTHORITIES_FILE.to_owned(), text: line.pem() + &clients.pem(), secret: false }];
    for holder in holders {
        let (issuer, uses) = match holder {
            Holder::Client => (&clients, vec![ClientAuth]),
            _ => (&line, vec![ServerAuth, ClientAuth]),
        };
        let ([certificate_file, key_file], key) = (holder.files(), KeyPair::generate()?);
        let mut parameters = parameters(certificate_file.trim_end_matches(".pem"), hosts)?;
        parameters.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        parameters.extended_key_usages = uses;
        parameters.use_authority_key_identifier_extension = true;
        files.push(File {
            name: certificate_file,
            text: parameters.signed_by(&key, issuer)?.pem(),
            secret: false,
        });
        files.push(File { name: key_file, text: key.serialize_pem(), secret: true });
    }
    Ok(files)
}

/// Writes all of `files` or none.
fn write_all(folder: &Path, files: &[File]) -> Outcome {
    if let Some(path) = files.iter().map(|file| folder.join(&file.name)).find(|path| path.exists()) {
        return Err(Failure::BadInput(format!(
            "{} is there already, and is never overwritten; give another folder",
            path.display()
        )));
    }
    std::fs::create_dir_all(folder).map_err(Failure::cannot_write(folder))?;
    let mut made = Vec::new();
    let result = files.iter().try_for_each(|file| {
        let path = folder.join(&file.name);
        let mut options = std::fs::File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if file.secret { 0o600 } else { 0o644 });
        let written = options.write(true).create_new(true).open(&path).and_then(|mut new| {
            made.push(path.clone());
            new.write_all(file.text.as_bytes())
        });
        written.map_err(Failure::cannot_write(&path))
    });
    if result.is_err() {
        made.iter().for_each(|path| drop(std::fs::remove_file(path)));
    }
    result
}
