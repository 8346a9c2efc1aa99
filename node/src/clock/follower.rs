//! A process that runs a cycle whenever the plant's process says so.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use lineshaft_control::time::CYCLE;
use lineshaft_proto::{Done, SlotValue, Tick};
use prost::Message;
use tokio::sync::watch;
use zenoh::Wait;

use crate::{Bus, Error, Host};

/// How often `stop` is looked at while no tick comes.
const IDLE: Duration = Duration::from_millis(100);

/// Steps `host`, which holds one node, at each tick until `stop` is set.
pub fn follow(host: &Host, bus: &Bus, stop: &AtomicBool) -> Result<(), Error> {
    // Only the newest tick counts: one that has waited in a frozen process is history.
    let (sender, mut ticks) = watch::channel((Tick::default(), Instant::now()));
    let line = bus.signature;
    let subscriber = bus.session().declare_subscriber(bus.keys.tick()).callback(move |sample| {
        if let Some(tick) = Tick::decode(&*sample.payload().to_bytes()).ok().filter(|tick| tick.line == line)
        {
            sender.send_replace((tick, Instant::now()));
        }
    });
    let (_subscriber, publisher) = (subscriber.wait()?, bus.cyclic_publisher(bus.keys.done(), true)?);
    let mut done = Done { node: host.names().collect(), ..Done::default() };
    let mut report = Report::default();
    while !stop.load(Ordering::Relaxed) {
        if host.block_on(async { tokio::time::timeout(IDLE, ticks.changed()).await }).is_err() {
            continue;
        }
        let (tick, arrived) = *ticks.borrow_and_update();
        let last = done.tick.filter(|last| last.run == tick.run);
        match last {
            // A scenario cannot be joined part-way.
            None if tick.lockstep && !tick.prepare => continue,
            None => {
                host.join(tick.run, tick.lockstep)?;
                report = Report::default();
            }
            Some(_) => {}
        }
        // A repeated tick asks only for the answer again.
        if last.is_none_or(|last| (!tick.prepare, tick.cycle) > (!last.prepare, last.cycle)) {
            if !tick.prepare {
                host.step(tick.cycle, (!tick.lockstep).then_some(arrived))?;
            }
            done.tick = Some(tick);
            done.changes = if tick.lockstep { report.changes(host)? } else { Vec::new() };
        }
        publisher.put(done.encode_to_vec()).wait()?;
        if !tick.lockstep && arrived.elapsed().as_secs_f64() > CYCLE {
            host.vitals.overruns.fetch_add(1, Ordering::Relaxed);
        }
    }
    Ok(())
}

/// The node's table as last reported, and room for the next copy.
#[derive(Default)]
struct Report {
    reported: Vec<f64>,
    current: Vec<f64>,
}

impl Report {
    fn changes(&mut self, host: &Host) -> Result<Vec<SlotValue>, Error> {
        host.copy_table(0, &mut self.current)?;
        let is_new = |(slot, value): &(u32, &f64)| {
            self.reported.get(*slot as usize).map(|old| old.to_bits()) != Some(value.to_bits())
        };
        let changes = (0..)
            .zip(&self.current)
            .filter(is_new)
            .map(|(slot, value)| SlotValue { slot, value: *value })
            .collect();
        std::mem::swap(&mut self.reported, &mut self.current);
        Ok(changes)
    }
}
