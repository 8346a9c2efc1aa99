//! From what users call things to what Kubernetes allows.

use std::collections::BTreeSet;

/// Kubernetes allows 63 characters, which must hold a line's name, a node's, and what joins them.
const LONGEST: usize = 24;

/// The ASCII letters and digits of `text` in lower case, with a hyphen for each run of anything else.
fn slug(text: &str, longest: usize) -> String {
    let words: Vec<&str> =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut slug = words.join("-").to_ascii_lowercase();
    slug.truncate(longest);
    slug.trim_end_matches('-').to_owned()
}

/// What the names of a line's objects start with. A name that has to change gains a checksum, so
/// that two lines in one namespace stay apart.
pub(super) fn of_line(name: &str) -> String {
    let starts_well = |name: &str| name.starts_with(|c: char| c.is_ascii_lowercase());
    let plain = slug(name, LONGEST);
    if plain == name && starts_well(name) {
        return plain;
    }
    let stem = if starts_well(&plain) { plain } else { format!("line-{plain}") };
    format!("{}-{:08x}", slug(&stem, LONGEST - 4), crc32fast::hash(name.as_bytes()))
}

/// Hands out names that differ from each other.
#[derive(Default)]
pub(super) struct Namer(BTreeSet<String>);

impl Namer {
    /// The nearest to `text` that is valid and free.
    pub(super) fn name(&mut self, text: &str) -> String {
        let stem =
            Some(slug(text, LONGEST)).filter(|stem| !stem.is_empty()).unwrap_or_else(|| "x".to_owned());
        let (mut name, mut count) = (stem.clone(), 1);
        while !self.0.insert(name.clone()) {
            count += 1;
            name = format!("{stem}-{count}");
        }
        name
    }
}

/// Checks `--namespace`.
pub(super) fn namespace(text: &str) -> Result<String, &'static str> {
    let plain = text.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-');
    (plain && (1..=63).contains(&text.len()) && text.trim_matches('-') == text)
        .then(|| text.to_owned())
        .ok_or("use up to 63 lower-case letters, digits and inner hyphens")
}

/// Checks `--image`.
pub(super) fn image(text: &str) -> Result<String, &'static str> {
    let plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "._-/:@[]".contains(c));
    (plain && !text.is_empty())
        .then(|| text.to_owned())
        .ok_or("write it as REGISTRY/NAME:TAG or REGISTRY/NAME@DIGEST")
}
