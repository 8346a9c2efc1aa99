//! Text for the user's shell: completions, and commands to paste.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;
use crate::failure::Outcome;

/// `lineshaft completions`.
pub(crate) fn completions(shell: Shell) -> Outcome {
    // Not straight to the output, since the generator panics if that is closed.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lineshaft", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

/// `text` as one word of a shell command.
pub(crate) fn shell_word(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "-_./=".contains(c)) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
