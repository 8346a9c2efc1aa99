//! The text of a user's file, and errors that point into it.

use std::io::Read;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use lineshaft_control::names;
use lineshaft_control::signal::rounded;
use serde::de::DeserializeOwned;

use crate::scalar::Scalar;
use crate::spanned::Spanned;
use crate::syntax;

/// No file is read beyond this.
const MOST_BYTES: u64 = 64 << 20;
/// TOML takes up to a hundred times its size in memory. A line of a hundred sections is 40 KiB.
const MOST_TOML_BYTES: usize = 4 << 20;

/// The version of the line, scenario and application formats.
const FORMAT: i64 = 1;

/// Something wrong, or worth a warning, in a user's file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    /// `file`, or `file:line:column`.
    place: String,
    excerpt: Option<String>,
    cause: String,
    fix: String,
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST_CHARS: usize = 1000;
        let printable = |text: &str| {
            let end = text.floor_char_boundary(MOST_CHARS);
            text[..end].replace(char::is_control, " ") + if end < text.len() { "..." } else { "" }
        };
        write!(f, "{}: {}", printable(&self.place), printable(&self.cause))?;
        if let Some(excerpt) = &self.excerpt {
            write!(f, "\n    {}", printable(excerpt))?;
        }
        if !self.fix.is_empty() {
            write!(f, "\n  fix: {}", printable(&self.fix))?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

impl Error {
    /// What is wrong, without its place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

/// A file's name and decoded text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    /// Text that is already in memory. `name` stands for its file in errors.
    pub fn new(name: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self { path: name.into(), text: text.into() }
    }

    /// Reads a file in UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let unread = Self::new(path, "");
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| unread.file_error(format!("cannot read it: {error}"), "check the path"))?;
        if bytes.len() as u64 > MOST_BYTES {
            return Err(
                unread.file_error(format!("it is larger than {} MiB", MOST_BYTES >> 20), "check the path")
            );
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(unread
                .file_error("it is a workbook, a document or an archive", "save it as CSV or plain text"));
        }
        let (text, _, _) = encoding_of(&bytes).decode(&bytes);
        Ok(Self::new(path, text.replace("\r\n", "\n").replace('\r', "\n")))
    }

    /// The path that `name` means in this file. A backslash parts folders too, as on Windows.
    pub(crate) fn beside(&self, name: &str) -> PathBuf {
        self.path.with_file_name("").join(name.replace('\\', "/"))
    }

    /// Reads the file that this one names as a `what`.
    pub(crate) fn read_named(&self, name: &Spanned<String>, what: &str) -> Result<Self, Error> {
        let path = self.beside(name.get_ref());
        let refuse = |why: &str| {
            let cause = format!("cannot read the {what} {}: {why}", path.display());
            self.error(name.span(), cause, "give its path from this file's folder")
        };
        // A pipe or a device might never end.
        match path.metadata().map_err(|error| refuse(&error.to_string()))?.is_file() {
            true => Self::read(&path),
            false => Err(refuse("it is not a file")),
        }
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text, unless it is too long to be read as TOML.
    pub fn toml(&self) -> Result<&str, Error> {
        if self.text.len() > MOST_TOML_BYTES {
            let cause =
                format!("it is larger than the {} MiB that a TOML file may have", MOST_TOML_BYTES >> 20);
            return Err(self.file_error(cause, "check the path, or split it"));
        }
        Ok(&self.text)
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// An error about the file as a whole.
    pub fn file_error(&self, cause: impl Into<String>, fix: impl Into<String>) -> Error {
        Error { place: self.path.display().to_string(), excerpt: None, cause: cause.into(), fix: fix.into() }
    }

    /// An error about the text in `span`.
    pub fn error(&self, span: Range<usize>, cause: impl Into<String>, fix: impl Into<String>) -> Error {
        const MOST_QUOTED: usize = 160;
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(span.start));
        let line_start = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        let (line, column) = (before.matches('\n').count() + 1, line_start.chars().count() + 1);
        let whole_line = line_start.chars().chain(after.chars().take_while(|c| *c != '\n'));
        let quoted: String =
            whole_line.skip(column.saturating_sub(MOST_QUOTED - 30)).take(MOST_QUOTED).collect();
        Error {
            place: format!("{}:{line}:{column}", self.path.display()),
            excerpt: Some(format!("line {line} | {}", quoted.trim_end())),
            cause: cause.into(),
            fix: fix.into(),
        }
    }

    /// Reads the file as TOML of the shape `T`.
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T, Error> {
        #[derive(serde::Deserialize)]
        struct Versioned {
            format: Option<Spanned<i64>>,
        }
        let text = syntax::with_plain_spaces(self.toml()?);
        let read = |error: toml::de::Error| {
            if text.trim().is_empty() {
                return self.file_error("it is empty", "check the path");
            }
            let span = error.span().unwrap_or(0..0);
            let line_start =
                text[..text.floor_char_boundary(span.start)].rfind('\n').map_or(0, |end| end + 1);
            let (cause, fix) =
                syntax::explain(error.message(), text[line_start..].lines().next().unwrap_or(""));
            self.error(span, cause, fix)
        };
        // First, since a later format may have keys that this release does not know.
        if let Some(format) = toml::from_str::<Versioned>(&text).map_err(read)?.format
            && *format.get_ref() != FORMAT
        {
            let cause = format!("this release reads format {FORMAT}, not {}", format.get_ref());
            return Err(self.error(format.span(), cause, "use the Lineshaft that the file was written for"));
        }
        toml::from_str(&text).map_err(read)
    }

    /// The value in `unit`, which must lie in `range`.
    pub(crate) fn measure(
        &self,
        value: &Spanned<Scalar>,
        unit: &str,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Error> {
        self.measure_across(value, unit, None, range)
    }

    /// As [`Source::measure`], with a default for a key that is left out.
    pub(crate) fn measure_or(
        &self,
        value: &Option<Spanned<Scalar>>,
        default: f64,
        unit: &str,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Error> {
        value.as_ref().map_or(Ok(default), |value| self.measure(value, unit, range))
    }

    /// As [`Source::measure`], where a force may also be given per unit of the web's `width`.
    pub(crate) fn measure_across(
        &self,
        value: &Spanned<Scalar>,
        unit: &str,
        width: Option<f64>,
        range: RangeInclusive<f64>,
    ) -> Result<f64, Error> {
        let key = self.key_before(value.span());
        let measure = value
            .get_ref()
            .measure(unit, width)
            .map_err(|problem| self.error(value.span(), format!("{key}: {}", problem.cause), problem.fix))?;
        // A limit given in other units may differ in its last digits.
        if !(range.start() - range.start().abs() * 1e-9..=range.end() + range.end().abs() * 1e-9)
            .contains(&measure)
        {
            let allowed = format!("give {} to {} {unit}", rounded(*range.start()), rounded(*range.end()));
            let cause =
                format!("{key}: {} is out of range{}", value.get_ref(), value.get_ref().note_on_case());
            return Err(self.error(value.span(), cause, allowed.trim_end()));
        }
        Ok(measure.clamp(*range.start(), *range.end()))
    }

    /// The option that `word` names, in any letter case.
    pub(crate) fn pick<T: Copy>(&self, word: &Spanned<String>, options: &[(&str, T)]) -> Result<T, Error> {
        let position =
            self.position(word, &self.key_before(word.span()), options.iter().map(|(name, _)| *name))?;
        Ok(options[position].1)
    }

    /// As [`Source::pick`], with a default for a key that is left out.
    pub(crate) fn pick_or<T: Copy>(
        &self,
        word: &Option<Spanned<String>>,
        default: T,
        options: &[(&str, T)],
    ) -> Result<T, Error> {
        word.as_ref().map_or(Ok(default), |word| self.pick(word, options))
    }

    /// The text of `word`, which is to become part of other names.
    pub(crate) fn identifier<'a>(&self, word: &'a Spanned<String>) -> Result<&'a str, Error> {
        let name = word.get_ref();
        names::check_identifier(name)
            .map_err(|fix| self.error(word.span(), format!("`{name}` cannot be a name"), fix))?;
        Ok(name)
    }

    /// The position of `word` among `known`, each of which is a `what`.
    pub(crate) fn position<'a>(
        &self,
        word: &Spanned<String>,
        what: &str,
        known: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<usize, Error> {
        names::position(word.get_ref(), known.clone()).ok_or_else(|| {
            self.error(
                word.span(),
                format!("unknown {what} `{}`", word.get_ref()),
                names::advice(word.get_ref(), known),
            )
        })
    }

    /// The key of the value in `span`.
    fn key_before(&self, span: Range<usize>) -> String {
        let before = self.text.get(..span.start).and_then(|text| text.trim_end().strip_suffix('='));
        let key = before.and_then(|text| text.rsplit(['\n', '{', ',']).next());
        key.map_or("value", |key| key.trim().trim_matches('"')).to_owned()
    }
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        // Text that starts in ASCII shows UTF-16 by its zeros.
        (None, [0, 1..=255, ..]) => UTF_16BE,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
