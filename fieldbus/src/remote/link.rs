//! The connection to one rack.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use lineshaft_config::line::fieldbus::Rack;
use socket2::SockRef;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::Notify;
use tokio::time::{sleep, timeout, timeout_at};

use super::image::Image;
use super::round::{Run, Words};
use crate::PortStatus;
use crate::modbus::{Exception, Frame, Junk, Reply, Request};
use crate::port::lock;

const TIME_TO_CONNECT: Duration = Duration::from_secs(1);
const REDIAL: Duration = Duration::from_millis(250);

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("the connection has failed: {0}")]
    Connection(#[from] io::Error),
    #[error(transparent)]
    Junk(#[from] Junk),
    #[error("it answered another request")]
    Stray,
    #[error("it refuses {0} with exception {1}")]
    Refused(String, u8),
    #[error("no answer within `timeout`")]
    Late,
}

/// The way to one rack. The scan calls [`Link::swap`] while another thread polls [`Link::run`].
pub struct Link {
    rack: Arc<Rack>,
    runs: Vec<Run>,
    image: Mutex<Image>,
    swapped: Notify,
    is_closed: AtomicBool,
}

impl Link {
    /// One that is not connected yet.
    pub fn new(rack: &Rack) -> Self {
        let rack = Arc::new(rack.clone());
        Self {
            runs: Run::all(&rack),
            image: Mutex::new(Image::new(Arc::clone(&rack))),
            rack,
            swapped: Notify::new(),
            is_closed: AtomicBool::new(false),
        }
    }

    /// Its rack.
    pub fn rack(&self) -> &Rack {
        &self.rack
    }

    /// Takes the outputs among `values`, which has one for each point, and fills in the inputs. An input that
    /// is beyond its scale is NaN.
    ///
    /// It returns false if the inputs are stale, or have been since the last call. The rack then gets zeros,
    /// until a call returns true.
    #[must_use]
    pub fn swap(&self, values: &mut [f64]) -> bool {
        let is_fresh = lock(&self.image).swap(values, Instant::now());
        self.swapped.notify_one();
        is_fresh
    }

    /// Its counters.
    pub fn status(&self) -> PortStatus {
        lock(&self.image).status(Instant::now())
    }

    /// Has [`Link::run`] send zeros and end. Nothing may be swapped afterwards.
    pub fn close(&self) {
        lock(&self.image).release();
        self.is_closed.store(true, Ordering::SeqCst);
        self.swapped.notify_one();
    }

    /// Connects, polls, and connects again after any failure, until it is closed.
    pub async fn run(&self) {
        while let Err(failure) = self.converse().await {
            self.note(&failure);
            if self.is_closed.load(Ordering::SeqCst) {
                return;
            }
            sleep(REDIAL).await;
        }
    }

    fn note(&self, failure: &Failure) {
        let mut image = lock(&self.image);
        let totals = &mut image.status.totals;
        match failure {
            Failure::Junk(_) | Failure::Stray => totals.malformed += 1,
            Failure::Refused(..) => totals.refused += 1,
            Failure::Connection(_) | Failure::Late => {}
        }
        image.fail(failure.to_string());
    }

    async fn converse(&self) -> Result<(), Failure> {
        let dialled = timeout(TIME_TO_CONNECT, TcpStream::connect(self.rack.address)).await;
        let stream = dialled.map_err(io::Error::from)??;
        stream.set_nodelay(true)?;
        // An output that the network has not delivered when we give up must never arrive.
        SockRef::from(&stream).set_linger(Some(Duration::ZERO))?;
        let mut session = Session { link: self, stream, transaction: 0 };
        lock(&self.image).connect(Instant::now());
        // A rack's watchdog may only have masked its outputs, so they are cleared before it is reset. One that
        // refuses that until the reset is not held to it.
        if !self.rack.on_connect.is_empty() {
            match session.round().await {
                Ok(_) | Err(Failure::Refused(..)) => {}
                Err(failure) => return Err(failure),
            }
        }
        for preset in &self.rack.on_connect {
            let request = Request::WriteRegister(preset.holding, preset.value);
            let refused = |Exception(code)| Failure::Refused(format!("holding {}", preset.holding), code);
            session.ask(&request, Instant::now()).await?.map_err(refused)?;
        }
        loop {
            let is_last = self.is_closed.load(Ordering::SeqCst);
            let (readings, began) = session.round().await?;
            lock(&self.image).take(&readings, began);
            if is_last {
                return Ok(());
            }
            // A scan that hangs must not leave its last outputs standing.
            let _ = timeout(self.rack.timeout / 2, self.swapped.notified()).await;
        }
    }
}

struct Session<'a> {
    link: &'a Link,
    stream: TcpStream,
    transaction: u16,
}

impl Session<'_> {
    /// Writes the outputs and reads the inputs. Returns those, and when it began.
    async fn round(&mut self) -> Result<(Words, Instant), Failure> {
        let began = Instant::now();
        let (outputs, mut readings) = (lock(&self.link.image).outputs(began), Words::default());
        for run in &self.link.runs {
            let request = run.request(&outputs);
            let refused = |Exception(code)| Failure::Refused(run.to_string(), code);
            readings.add(&request, self.ask(&request, began).await?.map_err(refused)?);
        }
        Ok((readings, began))
    }

    /// One request at a time, since few racks take more.
    async fn ask(&mut self, request: &Request, began: Instant) -> Result<Result<Reply, Exception>, Failure> {
        let deadline = began + self.link.rack.timeout;
        // After a stall the request would otherwise go out before the timer is looked at.
        if Instant::now() > deadline {
            return Err(Failure::Late);
        }
        timeout_at(deadline.into(), self.transact(request)).await.map_err(|_| Failure::Late)?
    }

    async fn transact(&mut self, request: &Request) -> Result<Result<Reply, Exception>, Failure> {
        self.transaction = self.transaction.wrapping_add(1);
        let (transaction, unit) = (self.transaction, self.link.rack.unit);
        self.stream.write_all(&Frame { transaction, unit, pdu: &request.encode() }.encode()).await?;
        lock(&self.link.image).status.totals.sent += 1;
        let mut bytes = Vec::with_capacity(512);
        loop {
            if self.stream.read_buf(&mut bytes).await? == 0 {
                return Err(io::Error::other("the rack has closed it").into());
            }
            match Frame::split(&bytes)? {
                Some((frame, [])) if frame.transaction == transaction => {
                    lock(&self.link.image).status.totals.received += 1;
                    return Ok(Reply::decode(request, frame.pdu)?);
                }
                Some(_) => return Err(Failure::Stray),
                None => {}
            }
        }
    }
}
