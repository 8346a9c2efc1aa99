//! A module called `dim` with a mock drive on each port: `drive_1` and on.

use std::sync::Arc;

use lineshaft_control::interface::{DrivePort, DriveStatus, InterfaceDesign, Mapping, Ports, connect};
use lineshaft_control::node::{Blueprint, Device, Disturbance, Mailbox, Node, Refusal, Reply, Request, Scan};
use lineshaft_control::signal::{Signal, Slot, Table, Wire};
use lineshaft_control::time;

lineshaft_control::signals! {
    pub(crate) struct Signals {
        /// The motor is powered.
        running = Signal::bit(),
        /// Tripped.
        faulted = Signal::bit(),
        /// 9 for a lost host, 5 for `trip`.
        fault_code = Signal::whole(),
        /// The drive has just been reset.
        reset = Signal::bit(),
        /// Trips the drive.
        trip = Signal::bit().volatile(0.0),
        /// Keeps the motor powered, as the line or a long stop would.
        keep_running = Signal::bit().volatile(0.0),
        /// Mapped to the first free fast registers.
        speed = Signal::analog("m/s").volatile(0.0).range(-10.0, 10.0),
        /// Mapped to the first slow registers.
        tension = Signal::analog("N").live(300.0).range(50.0, 2000.0),
        /// Mapped to the other slow registers.
        spare[244] = Signal::whole().volatile(0.0),
        /// A setting for standstill.
        gear = Signal::analog("").stopped(1.0),
        /// A link.
        source = Signal::link(Wire::Analog).to("speed"),
        /// How many changes the port has told of.
        changes = Signal::whole(),
    }
}

pub(crate) fn drive_blueprint(name: &str) -> (Blueprint, Signals, DriveStatus) {
    let mut blueprint = Blueprint::new(name);
    let own = Signals::declare(&mut blueprint.catalog);
    (
        blueprint,
        own,
        DriveStatus {
            running: own.running,
            faulted: own.faulted,
            fault_code: own.fault_code,
            reset: own.reset,
        },
    )
}

#[derive(Clone)]
struct MockDrive {
    own: Signals,
    port: DrivePort,
    changed: Vec<(Slot, f64)>,
}

impl Device for MockDrive {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        self.port.scan(scan, &mut self.changed);
        let (own, host, table) = (self.own, self.port.signals(), &mut *scan.table);
        table[own.reset] = table[host.host_reset];
        table[own.changes] += self.changed.len() as f64;
        for (cause, code) in [(host.host_reset, 0.0), (own.trip, 5.0), (host.host_lost, 9.0)] {
            if table.bit(cause) {
                table[own.fault_code] = code;
            }
        }
        table.set_bit(own.faulted, table.bit(own.fault_code));
        let commanded = (table.bit(host.host_run) || table.bit(host.host_jog)) && !table.bit(own.faulted);
        table.set_bit(own.running, commanded || table.bit(own.keep_running));
    }

    fn settings_changed(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        self.port.settings_changed(table, changed);
    }
}

pub(crate) struct Rig {
    design: InterfaceDesign,
    drives: Vec<MockDrive>,
    /// The module, then the drives.
    nodes: Vec<Node>,
    mailboxes: Vec<Vec<Mailbox>>,
    pub(crate) cycle: u64,
    /// Whether a host copies the loop-back word of every port before each cycle.
    pub(crate) host_alive: bool,
}

impl Rig {
    /// At power-up.
    pub(crate) fn new(ports: Ports) -> Self {
        let mut module = Blueprint::new("dim");
        let design = InterfaceDesign::declare(&mut module, ports);
        let (mut drives, mut nodes) = (Vec::new(), Vec::new());
        for number in 1..=if ports == Ports::One { 1 } else { 4 } {
            let (mut blueprint, own, status) = drive_blueprint(&format!("drive_{number}"));
            let spares = (16..).zip(own.spare).map(|(offset, slot)| (offset, slot, 1.0));
            let mappings: Vec<_> = [(10, own.speed, 0.001), (15, own.tension, 0.1)]
                .into_iter()
                .chain(spares)
                .flat_map(|(offset, slot, scale)| {
                    [0, 252].map(|back| Mapping { register: 512 * (number - 1) + offset + back, slot, scale })
                })
                .collect();
            let port = DrivePort::declare(&mut blueprint, number, status, &mappings).unwrap();
            connect(&design, &mut module, &port, &mut blueprint).unwrap();
            let drive = MockDrive { own, port, changed: Vec::new() };
            nodes.push(Node::new(Arc::new(blueprint), Box::new(drive.clone())));
            drives.push(drive);
        }
        nodes.insert(0, Node::new(Arc::new(module), design.device()));
        let empty = |node: &Node| node.blueprint().consumed.iter().map(|_| Mailbox::default()).collect();
        Self {
            design,
            drives,
            mailboxes: nodes.iter().map(empty).collect(),
            nodes,
            cycle: 0,
            host_alive: true,
        }
    }

    /// After the manual's start-up: every port initialised, then enabled, with the host in control.
    pub(crate) fn started(ports: Ports) -> Self {
        let mut rig = Self::new(ports);
        for port in 1..=rig.drives.len() {
            rig.set(&format!("dim.port_{port}.slow_output_1"), 4000.0);
            rig.until(&format!("dim.port_{port}.status"), 1.0);
            rig.set(&format!("dim.port_{port}.control"), 1.0);
            rig.until(&format!("drive_{port}.host_in_control"), 1.0);
        }
        rig.run(0.5);
        rig
    }

    /// Started, with drive 1 running on the host's command.
    pub(crate) fn running(ports: Ports) -> Self {
        let mut rig = Self::started(ports);
        rig.set("dim.port_1.drive_command", 1.0);
        rig.until("drive_1.running", 1.0);
        rig
    }

    fn node(&self, name: &str) -> usize {
        self.nodes.iter().position(|node| node.blueprint().name == name).expect(name)
    }

    fn find(&self, name: &str) -> (usize, Slot) {
        let (node, signal) = name.split_once('.').unwrap();
        let node = self.node(node);
        (node, self.nodes[node].blueprint().catalog.find(signal).expect(name))
    }

    pub(crate) fn get(&self, name: &str) -> f64 {
        let (node, slot) = self.find(name);
        self.nodes[node].table()[slot]
    }

    pub(crate) fn try_set(&mut self, name: &str, value: f64) -> Result<Reply, Refusal> {
        let (node, slot) = self.find(name);
        self.nodes[node].request(&Request::Write(vec![(slot, value)]))
    }

    pub(crate) fn set(&mut self, name: &str, value: f64) {
        self.try_set(name, value).unwrap();
    }

    /// Writes a value and leaves it for the 11 ms that the manual asks of a host.
    pub(crate) fn hold(&mut self, name: &str, value: f64) {
        self.set(name, value);
        self.step();
    }

    /// Cuts or mends port 1 in the direction away from `node`.
    pub(crate) fn silence(&mut self, node: &str, silent: bool) {
        let exchange = if node == "dim" { "port_1" } else { "host_port" };
        let how = if silent { Disturbance::Silence } else { Disturbance::None };
        let node = self.node(node);
        self.nodes[node].request(&Request::Disturb(exchange.to_owned(), how)).unwrap();
    }

    pub(crate) fn restart(&mut self, node: &str) {
        let node = self.node(node);
        let device = if node == 0 { self.design.device() } else { Box::new(self.drives[node - 1].clone()) };
        self.nodes[node] = Node::new(self.nodes[node].blueprint().clone(), device);
    }

    pub(crate) fn events(&mut self, node: &str) -> Vec<String> {
        let node = self.node(node);
        let Ok(Reply::Events(events)) = self.nodes[node].request(&Request::Events { after: 0 }) else {
            panic!()
        };
        events.iter().map(|event| format!("{} {}", event.name, event.detail).trim().to_owned()).collect()
    }

    pub(crate) fn step(&mut self) {
        for port in (1..=self.drives.len()).take(if self.host_alive { 4 } else { 0 }) {
            let question = self.get(&format!("dim.port_{port}.loopback_out"));
            self.set(&format!("dim.port_{port}.loopback_in"), question);
        }
        for (node, mailboxes) in self.nodes.iter_mut().zip(&self.mailboxes) {
            node.cycle(self.cycle, |position| &mailboxes[position]);
        }
        for producer in &self.nodes {
            for (position, frame) in producer.frames() {
                let exchange = &producer.blueprint().produced[position].exchange;
                for (consumer, mailboxes) in self.nodes.iter().zip(&mut self.mailboxes) {
                    let mut consumed = consumer.blueprint().consumed.iter();
                    if let Some(position) = consumed.position(|consumed| consumed.exchange == *exchange) {
                        mailboxes[position].deliver(frame);
                    }
                }
            }
        }
        self.cycle += 1;
    }

    pub(crate) fn run(&mut self, seconds: f64) {
        (0..time::cycles(seconds)).for_each(|_| self.step());
    }

    /// Runs until `done`, and returns the milliseconds that the cycles took.
    pub(crate) fn time(&mut self, what: &str, done: impl Fn(&Self) -> bool) -> f64 {
        let start = self.cycle;
        while !done(self) {
            assert!(self.cycle - start < time::cycles(5.0), "never: {what}");
            self.step();
        }
        1000.0 * time::seconds(self.cycle - start)
    }

    pub(crate) fn until(&mut self, name: &str, value: f64) -> f64 {
        self.time(&format!("{name} = {value}"), |rig| (rig.get(name) - value).abs() < 1e-9)
    }
}
