//! A port's clients: what each has done, and which are in control.

use std::collections::BTreeMap;
use std::time::Duration;

use lineshaft_config::Address;
use tokio::time::Instant;

/// What has passed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counters {
    /// Requests and cyclic frames taken.
    pub received: u64,
    /// Replies and cyclic frames sent.
    pub sent: u64,
    /// Requests answered with an error.
    pub refused: u64,
    /// What was not understood.
    pub malformed: u64,
    /// Cyclic frames that never came, or came out of order.
    pub missed: u64,
}

/// One open connection.
#[derive(Debug, Clone, PartialEq)]
pub struct ConnectionStatus {
    /// Who is at its other end.
    pub peer: String,
    /// What it is within its protocol.
    pub kind: &'static str,
    /// What has passed on it.
    pub counters: Counters,
    /// Whether its silence would lead to the safe action.
    pub in_control: bool,
    /// The time since it was opened.
    pub age: Duration,
    /// The time since it was last heard.
    pub silence: Duration,
}

/// One port.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PortStatus {
    /// The open connections, oldest first.
    pub connections: Vec<ConnectionStatus>,
    /// Connections taken.
    pub accepted: u64,
    /// Connections refused.
    pub turned_away: u64,
    /// The sums over all connections, closed ones too.
    pub totals: Counters,
    /// Times that a client in control went silent or idle.
    pub losses: u64,
    /// The last such loss, until a client takes control again.
    pub loss: String,
    /// Why the last request was refused, or the last connection dropped.
    pub last_error: String,
}

struct Client {
    peer: String,
    kind: &'static str,
    counters: Counters,
    opened: Instant,
    heard: Instant,
    /// It waits for us, so its silence is not its fault.
    waits: bool,
}

/// A client that has given commands or written control words. It outlives its connection.
pub(super) struct Controller {
    connection: u64,
    pub(super) peer: String,
    /// When its own connection was last heard.
    heard_itself: Instant,
    /// When that or a successor was.
    heard: Instant,
    pub(super) timeout: Duration,
    /// It exchanges cyclic data, so it is missed whatever it last wrote.
    pub(super) is_cyclic: bool,
    /// Its last command to the line was not a stop.
    pub(super) runs_line: bool,
    /// The control words that it has written, each with its safe value and whether it is away from that.
    pub(super) words: BTreeMap<Address, (f64, bool)>,
}

fn host(peer: &str) -> &str {
    peer.rsplit_once(':').map_or(peer, |(host, _)| host)
}

impl Controller {
    pub(super) fn is_in_control(&self) -> bool {
        self.is_cyclic || self.runs_line || self.words.values().any(|(_, is_active)| *is_active)
    }

    /// A connection that its host has opened since it fell silent is taken as the same client, come back.
    /// One that was open before, such as a display's, must not hide its silence.
    fn is(&self, id: u64, client: &Client) -> bool {
        let succeeds = || client.opened >= self.heard_itself && host(&client.peer) == host(&self.peer);
        self.connection == id || (!self.is_cyclic && succeeds())
    }
}

#[derive(Default)]
pub(super) struct Ledger {
    /// All but the connections.
    pub(super) status: PortStatus,
    clients: BTreeMap<u64, Client>,
    pub(super) controllers: Vec<Controller>,
}

impl Ledger {
    pub(super) fn open(&mut self, peer: String, kind: &'static str) -> u64 {
        let now = Instant::now();
        self.status.accepted += 1;
        let client =
            Client { peer, kind, counters: Counters::default(), opened: now, heard: now, waits: false };
        self.clients.insert(self.status.accepted, client);
        self.status.accepted
    }

    pub(super) fn close(&mut self, id: u64) {
        self.clients.remove(&id);
    }

    pub(super) fn count(&mut self, id: u64, add: impl Fn(&mut Counters)) {
        add(&mut self.status.totals);
        if let Some(client) = self.clients.get_mut(&id) {
            add(&mut client.counters);
        }
    }

    pub(super) fn hear(&mut self, id: u64, waits: bool) {
        let Some(client) = self.clients.get_mut(&id) else { return };
        (client.heard, client.waits) = (Instant::now(), waits);
        for controller in self.controllers.iter_mut().filter(|controller| controller.is(id, client)) {
            controller.heard = client.heard;
            if controller.connection == id {
                controller.heard_itself = client.heard;
            }
        }
    }

    /// Lets `change` amend what the connection `id` controls.
    pub(super) fn control(&mut self, id: u64, timeout: Duration, change: impl FnOnce(&mut Controller)) {
        let Some(client) = self.clients.get(&id) else { return };
        let now = Instant::now();
        // While a controller's own connection is open, a newer one may well be another client.
        let is_heir = |old: &Controller| !self.clients.contains_key(&old.connection) && old.is(id, client);
        let own = self.controllers.iter().position(|controller| controller.connection == id);
        let mut controller = match own.or_else(|| self.controllers.iter().position(is_heir)) {
            Some(position) => self.controllers.swap_remove(position),
            None => Controller {
                connection: id,
                peer: String::new(),
                heard_itself: now,
                heard: now,
                timeout,
                is_cyclic: false,
                runs_line: false,
                words: BTreeMap::new(),
            },
        };
        (controller.connection, controller.heard_itself, controller.heard) = (id, now, now);
        controller.peer.clone_from(&client.peer);
        change(&mut controller);
        // A word belongs to whoever wrote it last, and so does the line.
        for other in &mut self.controllers {
            other.words.retain(|address, _| !controller.words.contains_key(address));
            other.runs_line &= !controller.runs_line;
        }
        if controller.is_in_control() {
            self.status.loss.clear();
        }
        self.controllers.push(controller);
        self.controllers.retain(Controller::is_in_control);
    }

    pub(super) fn take_own(&mut self, id: u64) -> Option<Controller> {
        self.controllers.extract_if(.., |controller| controller.connection == id).next()
    }

    pub(super) fn take_silent(&mut self) -> Option<Controller> {
        let clients = &self.clients;
        let is_silent = |controller: &mut Controller| {
            controller.heard.elapsed() > controller.timeout
                && !clients.iter().any(|(id, client)| client.waits && controller.is(*id, client))
        };
        self.controllers.extract_if(.., is_silent).next()
    }

    pub(super) fn most_dispensable(
        &self,
        ids: impl Iterator<Item = u64>,
        timeout: Duration,
    ) -> Option<usize> {
        let rank = |(position, id)| {
            let client: &Client = self.clients.get(&id)?;
            let has_spoken = client.counters.received > 0;
            let is_at_work = has_spoken && (client.waits || client.heard.elapsed() <= timeout);
            (!is_at_work).then_some((has_spoken, client.heard, position))
        };
        ids.enumerate().filter_map(rank).min().map(|(_, _, position)| position)
    }

    pub(super) fn status(&self) -> PortStatus {
        let connection = |(id, client): (&u64, &Client)| ConnectionStatus {
            peer: client.peer.clone(),
            kind: client.kind,
            counters: client.counters,
            in_control: self.controllers.iter().any(|controller| controller.is(*id, client)),
            age: client.opened.elapsed(),
            silence: client.heard.elapsed(),
        };
        PortStatus { connections: self.clients.iter().map(connection).collect(), ..self.status.clone() }
    }
}
