//! `tokens.toml`: who holds each token, by its hash.

use std::collections::BTreeMap;

use lineshaft_config::{Error, Source};
use ring::digest::{SHA256, digest};
use ring::rand::{SecureRandom, SystemRandom};
use serde::Deserialize;
use toml::Spanned;

use super::{Caller, Role};

const VERSION: u32 = 1;

#[derive(Deserialize)]
struct Versioned {
    version: Spanned<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default)]
    token: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    who: Spanned<String>,
    role: Role,
    sha256: Spanned<String>,
}

/// The tokens that a line knows. Only hashes are compared, so the time taken tells nothing of a token.
pub struct Tokens(BTreeMap<String, Caller>);

fn hash(token: &str) -> String {
    hex::encode(digest(&SHA256, token.as_bytes()))
}

fn parse<T: serde::de::DeserializeOwned>(source: &Source) -> Result<T, Error> {
    toml::from_str(source.text()).map_err(|error| {
        let fix = "the file has a `version`, and each [[token]] has `who`, `role` and `sha256`";
        source.error(error.span().unwrap_or_default(), error.message(), fix)
    })
}

impl Tokens {
    /// Reads a `tokens.toml`.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        let Versioned { version } = parse(source)?;
        if *version.get_ref() != VERSION {
            return Err(source.error(
                version.span(),
                "unknown version",
                format!("this release reads version {VERSION}"),
            ));
        }
        let mut owners = BTreeMap::new();
        for Entry { who, role, sha256 } in parse::<File>(source)?.token {
            let name = who.get_ref().trim();
            if ["", "anonymous", "process"].contains(&name) || name.chars().count() > 64 {
                let fix = "give a name of 1 to 64 characters, other than `anonymous` and `process`";
                return Err(source.error(who.span(), "this name cannot be used", fix));
            }
            let digits = sha256.get_ref().to_ascii_lowercase();
            if !hex::decode(&digits).is_ok_and(|bytes| bytes.len() == SHA256.output_len())
                || digits == hash("")
            {
                return Err(source.error(
                    sha256.span(),
                    "this is not the SHA-256 of a token",
                    "give its 64 hex digits",
                ));
            }
            if owners.insert(digits, Caller { who: name.to_owned(), role }).is_some() {
                return Err(source.error(
                    sha256.span(),
                    "this token is listed twice",
                    "give each person their own",
                ));
            }
        }
        Ok(Self(owners))
    }

    /// Makes a token for each role, and the text of the `tokens.toml` that lists them.
    pub fn issue() -> std::io::Result<(Vec<(Role, String)>, String)> {
        let mut text = format!(
            "# Who may call the line. It is read when a process starts. To add a person, make a token,\n\
             #   openssl rand -hex 32 > ada.token\n\
             # and add a [[token]] with the digits that this prints:\n\
             #   tr -d '\\n' < ada.token | sha256sum\n\
             version = {VERSION}\n"
        );
        let mut tokens = Vec::new();
        for role in Role::ALL {
            let mut secret = [0; 32];
            SystemRandom::new()
                .fill(&mut secret)
                .map_err(|_| std::io::Error::other("the system gives no random numbers"))?;
            let token = hex::encode(secret);
            text +=
                &format!("\n[[token]]\nwho = \"{role}\"\nrole = \"{role}\"\nsha256 = \"{}\"\n", hash(&token));
            tokens.push((role, token));
        }
        Ok((tokens, text))
    }

    pub(super) fn owner(&self, token: &str) -> Option<Caller> {
        self.0.get(&hash(token)).cloned()
    }
}
