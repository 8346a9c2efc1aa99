//! A drive's Autoscan frame from one process to another, against a bare Zenoh message of its size.
//!
//! Both go through the same router to a second copy of this program, which sends them back.

use std::process::Command;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use lineshaft_control::drive::Core;
use lineshaft_control::node::{Exchange, Frame, Mailbox};
use lineshaft_node::{Bus, Inlet, LineId, Outlet};
use prost::Message;
use zenoh::pubsub::Publisher;
use zenoh::qos::Priority;
use zenoh::{Session, Wait};

use crate::lines;
use crate::report::{Unit, quantile};
use crate::support::{Process, wait_for};

/// Makes this program the far end. The router's address follows.
pub(crate) const ECHO: &str = "--echo";
const TRIPS: u64 = 5000;
/// Zenoh holds back messages that follow each other closely, to batch them. Frames never do.
const PAUSE: Duration = Duration::from_micros(500);
const RUN: u64 = u64::MAX;

struct End {
    bus: Bus,
    bare: Session,
    there: Exchange,
    back: Exchange,
}

impl End {
    fn open(router: &str) -> Self {
        let mut config = zenoh::Config::default();
        for (key, value) in [
            ("mode", "'client'"),
            ("scouting/multicast/enabled", "false"),
            ("connect/endpoints", &format!("['tcp/{router}']")),
        ] {
            config.insert_json5(key, value).unwrap();
        }
        let directory = lines::simulate(lines::REWINDER).directory;
        let [there, back] = ["lead", "pull"].map(|drive| {
            directory.nodes()[directory.node(drive).unwrap()].produced[Core::AUTOSCAN].exchange.clone()
        });
        let bus = Bus::open(&LineId { name: "bench".to_owned(), signature: 0 }, Some(router), None).unwrap();
        Self { bus, bare: zenoh::open(config).wait().unwrap(), there, back }
    }

    /// As quick as Zenoh makes it.
    fn bare_publisher(&self, key: &'static str) -> Publisher<'static> {
        self.bare.declare_publisher(key).priority(Priority::RealTime).express(true).wait().unwrap()
    }

    /// Puts each frame into a mailbox, as a node does, and then calls `then`.
    fn consume(&self, exchange: &Exchange, then: impl Fn(&Frame) + Send + Sync + 'static) -> Inlet {
        let mailbox = Mutex::new(Mailbox::default());
        let receive = move |frame: &Frame, _, _: &_| {
            mailbox.lock().unwrap().deliver(frame);
            then(frame);
        };
        Inlet::new(&self.bus, exchange, receive).unwrap()
    }
}

pub(crate) fn echo(router: &str) {
    let end = End::open(router);
    let outlet = Mutex::new(Outlet::new(&end.bus, &end.back).unwrap());
    let _frames = end.consume(&end.there, move |frame| outlet.lock().unwrap().send(frame, RUN));
    let publisher = end.bare_publisher("back");
    let answer = move |sample: zenoh::sample::Sample| publisher.put(sample.payload().clone()).wait().unwrap();
    let _messages = end.bare.declare_subscriber("there").callback(answer).wait().unwrap();
    loop {
        std::thread::park();
    }
}

/// Half the time until what `send` sends has come back.
fn one_way(arrivals: &Receiver<Instant>, send: impl FnOnce()) -> Option<f64> {
    std::thread::sleep(PAUSE);
    arrivals.try_iter().for_each(drop);
    let sent = Instant::now();
    send();
    Some((arrivals.recv_timeout(Duration::from_secs(1)).ok()? - sent).as_secs_f64() / 2.0)
}

pub(crate) fn against_a_bare_message() {
    let mut router = Process::start(&["router", "--listen", "127.0.0.1:0"]);
    let address = router.wait_for_text("The router is on ");
    let _far_end = Process::spawn(Command::new(std::env::current_exe().unwrap()).args([ECHO, &address]));
    let end = End::open(&address);
    let (arrived, arrivals) = channel();
    let arrive = Arc::new(move || _ = arrived.send(Instant::now()));
    let of_frames = Arc::clone(&arrive);
    let _frames = end.consume(&end.back, move |_| of_frames());
    let _messages = end.bare.declare_subscriber("back").callback(move |_| arrive()).wait().unwrap();

    let (mut outlet, publisher) = (Outlet::new(&end.bus, &end.there).unwrap(), end.bare_publisher("there"));
    let Exchange { producer, layout, length, .. } = end.there.clone();
    let mut frame = Frame { sequence: TRIPS, cycle: TRIPS, layout, values: vec![1.5; length] };
    let Frame { sequence, cycle, values, .. } = frame.clone();
    let on_the_wire =
        lineshaft_proto::Frame { producer, sequence, cycle, layout, values, run: RUN, ..Default::default() };
    let message = zenoh::bytes::ZBytes::from(vec![1; on_the_wire.encoded_len()]);
    let mut trip = || {
        (frame.sequence, frame.cycle) = (frame.sequence + 1, frame.cycle + 1);
        let ours = one_way(&arrivals, || outlet.send(&frame, RUN))?;
        Some((ours, one_way(&arrivals, || publisher.put(message.clone()).wait().unwrap())?))
    };
    wait_for("the far end", &mut trip);
    let (mut ours, mut bare): (Vec<_>, Vec<_>) = (0..TRIPS).map(|_| trip().expect("nothing is lost")).unzip();
    let baseline = format!("A bare Zenoh message of {} bytes", message.len());
    Unit::Seconds.compare(
        ("A frame between two processes", quantile(&mut ours, 0.5)),
        (&baseline, quantile(&mut bare, 0.5)),
        1.3,
    );
}
