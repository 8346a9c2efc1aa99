//! What `lineshaft run` prints: a live table on a terminal, and the log above it.
//!
//! One thread does all the writing, and text is dropped when it falls behind. A terminal that is
//! paused, or a pipe that nobody reads, therefore holds nothing up.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use console::Term;
use lineshaft_proto::GetStatusResponse;
use tokio::sync::oneshot;

use crate::client::print;

/// Without a terminal, the demo prints its table this often, in seconds.
const DEMO_PERIOD: f64 = 2.0;

enum Text {
    Note(String),
    Log(Vec<u8>),
    Status(Box<GetStatusResponse>),
    End(oneshot::Sender<()>),
}

#[derive(Clone)]
pub(super) struct Screen(SyncSender<Text>);

impl Screen {
    /// Takes over the log. Without a terminal the table is printed when the
    /// line's state changes, and every few seconds as well if `chatty`.
    pub(super) fn open(chatty: bool) -> Self {
        let (sender, receiver) = sync_channel(1024);
        std::thread::spawn(move || write_out(&receiver, chatty));
        let screen = Self(sender);

        let log = screen.clone();
        crate::telemetry::log::send_to(move || log.clone());
        screen
    }

    pub(super) fn note(&self, text: &str) {
        self.send(Text::Note(text.to_owned()));
    }

    pub(super) fn show(&self, status: GetStatusResponse) {
        self.send(Text::Status(Box::new(status)));
    }

    /// Waits a moment for all text to be out.
    pub(super) async fn close(self) {
        let (done, written) = oneshot::channel();

        self.send(Text::End(done));
        let _ = tokio::time::timeout(Duration::from_secs(1), written).await;
    }

    fn send(&self, text: Text) {
        let _ = self.0.try_send(text);
    }
}

impl Write for Screen {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.send(Text::Log(line.to_vec()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_out(texts: &Receiver<Text>, chatty: bool) -> io::Result<()> {
    let mut out = Term::buffered_stdout();
    let (mut table, mut drawn) = (String::new(), 0);
    let mut last_printed: Option<(String, f64)> = None;
    for text in texts {
        if let Text::End(done) = text {
            drop(done);
            break;
        }
        if out.is_term() {
            // A typed ^C may have moved the cursor.
            out.clear_line()?;
            out.clear_last_lines(drawn)?;
        }
        match text {
            Text::Note(note) => writeln!(out, "{note}")?,
            Text::Log(line) => out.flush().and_then(|()| io::stderr().write_all(&line))?,
            Text::Status(status) => {
                table = print::status(&status);
                let is_news = last_printed.as_ref().is_none_or(|(state, time)| {
                    *state != status.state || (chatty && status.time >= time + DEMO_PERIOD)
                });
                if !out.is_term() && is_news {
                    writeln!(out, "{table}")?;
                    last_printed = Some((status.state, status.time));
                }
            }
            Text::End(_) => {}
        }
        if out.is_term() {
            // What scrolls or wraps could not be cleared again.
            let (height, width) = out.size();
            let lines: Vec<&str> = table.lines().take(usize::from(height).saturating_sub(1)).collect();
            lines.iter().try_for_each(|line| {
                writeln!(out, "{}", console::truncate_str(line, usize::from(width), ""))
            })?;
            drawn = lines.len();
        }
        out.flush()?;
    }
    Ok(())
}
