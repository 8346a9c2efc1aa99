//! Cycles as fast as they go, with every node's table at hand after each.

use super::conductor::{Conductor, News, SLICE};
use crate::{Bus, Error, Host};

/// In slices: how long the other processes may take to come up, and then to finish a cycle.
const MOST_SLICES_TO_START: u32 = 12_000;
const MOST_SLICES: u32 = 3000;
/// The tick is repeated this often, for a process that was not listening yet.
const SLICES_TO_REPEAT: u32 = 20;

/// One run of a scenario.
pub struct Lockstep<'a> {
    host: &'a Host,
    conductor: Conductor,
    /// The name and table of each node in another process.
    remote: Vec<(String, Vec<f64>)>,
    next_cycle: u64,
}

impl<'a> Lockstep<'a> {
    /// Powers up the nodes of `host`, and waits for the `remote` ones to do the same.
    pub fn start(host: &'a Host, bus: &Bus, remote: &[&str]) -> Result<Self, Error> {
        let remote = remote.iter().map(|name| ((*name).to_owned(), Vec::new())).collect();
        let mut lockstep = Self { host, conductor: Conductor::new(bus, true)?, remote, next_cycle: 0 };
        host.join(lockstep.conductor.tick.run, true)?;
        lockstep.conductor.tick.prepare = true;
        lockstep.conductor.send_tick()?;
        lockstep.wait(MOST_SLICES_TO_START)?;
        Ok(lockstep)
    }

    /// Runs every node through the next cycle.
    pub fn step(&mut self) -> Result<(), Error> {
        (self.conductor.tick.prepare, self.conductor.tick.cycle) = (false, self.next_cycle);
        self.conductor.send_tick()?;
        self.host.step(self.next_cycle, None)?;
        self.next_cycle += 1;
        self.wait(MOST_SLICES)
    }

    /// The table of the remote node at `position`, as its last cycle left it.
    pub fn remote_table(&self, position: usize) -> &[f64] {
        &self.remote[position].1
    }

    fn wait(&mut self, most_slices: u32) -> Result<(), Error> {
        let tick = self.conductor.tick;
        let mut awaited: Vec<usize> = (0..self.remote.len()).collect();
        let mut slices = 0;
        while !awaited.is_empty() {
            match self.conductor.news.recv_timeout(SLICE) {
                Ok(News::Done(done)) if done.tick == Some(tick) => {
                    let Some(position) = awaited.iter().position(|node| self.remote[*node].0 == done.node)
                    else {
                        continue;
                    };
                    let table = &mut self.remote[awaited.remove(position)].1;
                    if tick.prepare {
                        table.resize(done.changes.len(), 0.0);
                    }
                    for change in done.changes {
                        *table
                            .get_mut(change.slot as usize)
                            .ok_or_else(|| Error::Silent(done.node.clone()))? = change.value;
                    }
                }
                Ok(News::Gone(node))
                    if !tick.prepare && self.remote.iter().any(|(name, _)| *name == node) =>
                {
                    return Err(Error::Silent(node));
                }
                Ok(_) => {}
                Err(_) if slices == most_slices => {
                    return Err(Error::Silent(self.remote[awaited[0]].0.clone()));
                }
                Err(_) => {
                    slices += 1;
                    if slices % SLICES_TO_REPEAT == 0 {
                        self.conductor.send_tick()?;
                    }
                }
            }
        }
        Ok(())
    }
}
