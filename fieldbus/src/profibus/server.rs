//! The slave between a serial port and its drive.
//!
//! A master cannot wait for a scan, so replies come from the snapshot, and outputs reach the drive by a queue.

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use lineshaft_config::Address;
use lineshaft_config::line::fieldbus::Serial;
use tokio::sync::watch;
use tokio::time::{Instant, sleep, timeout};

use super::ppo::{CONTROL_WORD, INPUT_WORDS, OUTPUT_WORDS, PARAMETER_FIELD, WORDS, is_signed};
use super::serial::SerialPort;
use super::slave::{Drive, Effect, Slave};
use super::telegram::{Receiver, Telegram};
use crate::{Connection, Port};

/// No gap within a telegram is this long, even behind a USB adapter.
const QUIET: Duration = Duration::from_millis(30);
const REOPEN: Duration = Duration::from_secs(1);
const MOST_QUEUED: usize = 16;

#[derive(Clone)]
enum Job {
    Write { words: Range<usize>, values: Option<[u16; WORDS]>, timeout: Duration },
    Lose(&'static str),
}

impl Job {
    /// Whether `next` makes it needless. No control word or parameter request may be skipped.
    fn yields_to(&self, next: &Self) -> bool {
        let orders = |values: &Option<[u16; WORDS]>| values.map(|values| values[..=CONTROL_WORD].to_vec());
        match (self, next) {
            (Self::Write { values: own, .. }, Self::Write { values, .. }) => orders(own) == orders(values),
            (Self::Lose(_), Self::Lose(_)) => true,
            _ => false,
        }
    }
}

type Queue = watch::Sender<VecDeque<(Arc<Connection>, Job)>>;

/// A slave on a serial port.
pub struct Server {
    serial: Serial,
    line: SerialPort,
}

impl Server {
    /// Opens the port. It must be called within a runtime.
    pub fn open(serial: &Serial) -> io::Result<Self> {
        Ok(Self { line: SerialPort::open(serial)?, serial: serial.clone() })
    }

    /// Serves for as long as it is polled. A port that fails, as when its adapter is pulled out, is opened again.
    pub async fn serve(self, port: Port) {
        let Self { serial, mut line } = self;
        let find_all =
            |names: &[&str]| names.iter().map(|name| port.station().find(name)).collect::<Option<Vec<_>>>();
        let watched = find_all(&[&["slave_address", "ppo_type"], &INPUT_WORDS[..]].concat());
        let Some((watched, outputs)) = watched.zip(find_all(&OUTPUT_WORDS)) else { return };
        let queue = Queue::default();
        let mut bus = Bus {
            serial: &serial,
            watched,
            slave: Slave::default(),
            started: Instant::now(),
            all: port.connect("any", "acyclic"),
            master: None,
            queue: &queue,
        };
        let listening = async {
            loop {
                let Err(error) = bus.listen(&line).await;
                port.note_error(format_args!("the serial port has failed: {error}"));
                drop(line);
                line = loop {
                    sleep(REOPEN).await;
                    if let Ok(line) = SerialPort::open(&serial) {
                        break line;
                    }
                };
            }
        };
        tokio::join!(listening, work(&queue, &outputs));
    }
}

struct Bus<'a> {
    serial: &'a Serial,
    /// The station address, the PPO type, and the input words.
    watched: Vec<Address>,
    slave: Slave,
    started: Instant,
    /// Counts all but data exchange, which alone shows that the master is in control.
    all: Connection,
    master: Option<(u8, Arc<Connection>)>,
    queue: &'a Queue,
}

impl Bus<'_> {
    async fn listen(&mut self, line: &SerialPort) -> io::Result<std::convert::Infallible> {
        line.discard_input()?;
        let (mut receiver, mut buffer) = (Receiver::default(), [0; 512]);
        loop {
            let patience = if receiver.is_waiting() { QUIET } else { Duration::MAX };
            let telegrams = match timeout(patience, line.read(&mut buffer)).await {
                Ok(count) => receiver.take(&buffer[..count?]),
                Err(_) => receiver.pause(),
            };
            if let noise @ 1.. = receiver.take_noise() {
                self.all.malformed(format_args!(
                    "{noise} bytes were no telegram; check `baud`, `parity` and the cable"
                ));
            }
            for (position, telegram) in (1..).zip(&telegrams) {
                // Once another telegram has followed, the master has given up, and a reply would garble the line.
                self.handle(telegram, Some(line).filter(|_| position == telegrams.len())).await;
            }
        }
    }

    async fn handle(&mut self, telegram: &Telegram, line: Option<&SerialPort>) {
        // A drive that does not run is as silent as one without power.
        let Ok(values) = self.all.port().read(&self.watched).await else { return };
        let drive = Drive {
            station: self.serial.station.unwrap_or(values[0] as u8),
            ppo_type: values[1] as usize,
            inputs: std::array::from_fn(|word| values[2 + word] as i32 as u16),
        };
        let reply = self.slave.handle(telegram, &drive, self.started.elapsed());
        let mut is_cyclic = false;
        for effect in self.slave.effects().to_vec() {
            is_cyclic |= matches!(effect, Effect::Outputs { .. });
            self.take(effect);
        }
        let counted = self.master.as_ref().filter(|_| is_cyclic).map_or(&self.all, |(_, master)| master);
        if reply.is_some() || is_cyclic {
            counted.received();
        }
        if let Some((reply, line)) = reply.zip(line) {
            // The master needs this long to turn its line round.
            sleep(Duration::from_secs(self.slave.delay().into()) / self.serial.baud).await;
            if line.send(&reply) {
                counted.sent();
            }
        }
    }

    fn take(&mut self, effect: Effect) {
        let port = self.all.port();
        let job = match effect {
            Effect::Refused(why) => return self.all.refused(why),
            Effect::Lost(how) => Job::Lose(how),
            Effect::Outputs { master, words, values, watchdog } => {
                if self.master.as_ref().is_none_or(|(known, _)| *known != master) {
                    self.master =
                        Some((master, Arc::new(port.connect(format_args!("master-{master}"), "cyclic"))));
                }
                Job::Write { words, values, timeout: watchdog.unwrap_or(port.listen().timeout) }
            }
        };
        let Some((_, master)) = self.master.as_ref().filter(|_| port.listen().writable) else { return };
        self.queue.send_modify(|queue| {
            queue.pop_back_if(|(_, last)| last.yields_to(&job));
            // The oldest outputs give way, but never a loss.
            let oldest = queue.iter().position(|(_, job)| matches!(job, Job::Write { .. }));
            if let Some(oldest) = oldest.filter(|_| queue.len() >= MOST_QUEUED) {
                queue.remove(oldest);
                master.missed(1);
            }
            if queue.len() < MOST_QUEUED {
                queue.push_back((Arc::clone(master), job));
            }
        });
    }
}

/// Hands the queue's jobs to the drive.
async fn work(queue: &Queue, outputs: &[Address]) {
    let mut waiting = queue.subscribe();
    while waiting.wait_for(|queue| !queue.is_empty()).await.is_ok() {
        let mut next = None;
        queue.send_modify(|queue| next = queue.pop_front());
        match next {
            Some((master, Job::Write { words, values, timeout })) => {
                master.take_control(timeout);
                if let Some(values) = values {
                    write(&master, outputs, words, &values).await;
                }
            }
            Some((master, Job::Lose(how))) => master.lose(how).await,
            None => {}
        }
    }
}

/// Nothing may hold up the control word: a reference beyond its range is limited, and the parameter field,
/// which the port's role may not allow, goes by itself.
async fn write(master: &Connection, outputs: &[Address], words: Range<usize>, values: &[u16; WORDS]) {
    let port = master.port();
    let value = |word: usize| {
        let signal = port.station().directory.signal(outputs[word]);
        let raw = if is_signed(OUTPUT_WORDS[word]) {
            values[word].cast_signed().into()
        } else {
            f64::from(values[word])
        };
        (outputs[word], raw.clamp(signal.min, signal.max))
    };
    let mut result = master.write(&(CONTROL_WORD..words.end).map(value).collect::<Vec<_>>()).await;
    if words.start == PARAMETER_FIELD.start {
        let request: Vec<_> = PARAMETER_FIELD.map(value).collect();
        let standing = port.read(&outputs[PARAMETER_FIELD]).await.unwrap_or_default();
        if request.iter().map(|(_, value)| value).ne(&standing) {
            result = result.and(master.write(&request).await);
        }
    }
    if let Err(why) = result {
        master.refused(why);
    }
}
