//! A mock drive: 50 Hz and 1500 rpm at top speed, 1 s of ramp, 0.25 s of quick stop, 4 s of coasting.

use std::sync::{Arc, Mutex};

use lineshaft_control::node::{Blueprint, Device, Mailbox, Node, Refusal, Reply, Request, Scan};
use lineshaft_control::profidrive::{Demand, Feedback, Motion, Profidrive, ProfidriveSignals, Ramp};
use lineshaft_control::signal::{Signal, Slot, Table, Wire};
use lineshaft_control::time::{self, CYCLE};

lineshaft_control::signals! {
    struct Signals {
        /// As a share of top speed.
        speed: A000 = Signal::analog(""),
        /// Scratch.
        location: A042 = Signal::analog("").volatile(0.0),
        /// Too large for a word.
        length: A098 = Signal::analog("m").constant(40.0),
        /// The motor is powered.
        contact: D005 = Signal::bit(),
        /// Scratch.
        loc_bit: D096 = Signal::bit().volatile(0.0),
        /// A live setting. The drive refuses it above `strength`.
        tension: C010 = Signal::analog("N").live(300.0).range(50.0, 2000.0),
        /// A signed setting.
        draw: C011 = Signal::analog("").live(0.0).range(-0.05, 0.05),
        /// A setting for standstill.
        stall_time: X040 = Signal::analog("s").stopped(10.0).range(0.1, 600.0),
        /// A link.
        run_input: Y000 = Signal::link(Wire::Bit).to("contact"),
        /// The limit of `tension`.
        strength = Signal::analog("N").constant(1500.0),
        /// The fault's number. Writing it trips the drive.
        fault = Signal::whole().volatile(0.0),
        /// Opens the contact and makes the drive not ready.
        estop = Signal::bit().volatile(0.0),
        /// Opens the contact.
        drop_out = Signal::bit().volatile(0.0),
        /// A warning stands.
        warning = Signal::bit().volatile(0.0),
        /// What the line asks for, at half speed.
        line = Signal::choice(["coast", "quick-stop", "ramp-stop", "run"]).volatile(0.0),
    }
}

struct MockDrive {
    own: Signals,
    front: Profidrive,
    demands: Arc<Mutex<Vec<Demand>>>,
}

impl Device for MockDrive {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        let (own, table) = (self.own, &mut *scan.table);
        let line = [Motion::Coast, Motion::QuickStop, Motion::RampStop, Motion::Run][table.choice(own.line)];
        let speed = table[own.speed];
        let feedback = Feedback {
            ready: !table.bit(own.estop),
            faulted: table.bit(own.fault),
            fault_code: table[own.fault] as u16,
            warning: table.bit(own.warning),
            contact_closed: table.bit(own.contact),
            at_zero_speed: speed == 0.0,
            speed,
            reference: 0.5,
            motion: line,
            rpm: 1500.0 * speed,
            current: 12.3,
            torque: -0.456,
            power: 0.228,
            voltage: 200.0,
            dc_link_voltage: 565.0,
        };
        let demand = self.front.scan(table, &feedback);
        self.demands.lock().unwrap().push(demand);
        if demand.written.is_some() && table[own.tension] > table[own.strength] {
            self.front.refuse_write(table);
        }
        if demand.fault_reset {
            table[own.fault] = 0.0;
        }
        if demand.host_lost.trips() {
            table[own.fault] = f64::from(Profidrive::FIELDBUS_FAULT);
        }
        let (motion, reference) =
            if demand.fieldbus_control { (demand.motion, demand.reference) } else { (line, 0.5) };
        let powered = motion != Motion::Coast && !table.bit(own.estop) && !table.bit(own.drop_out);
        table.set_bit(own.contact, powered);
        let (target, rate) = match (motion, demand.ramp) {
            _ if !powered => (0.0, 0.25),
            (Motion::Run, Ramp::Follow) => (reference, 1.0),
            (Motion::Run, Ramp::Hold) => (speed, 1.0),
            (Motion::RampStop, _) => (0.0, 1.0),
            _ => (0.0, 4.0),
        };
        table[own.speed] = target.clamp(speed - rate * CYCLE, speed + rate * CYCLE);
    }

    fn is_running(&self, table: &Table) -> bool {
        table.bit(self.own.contact)
    }

    fn check_write(&self, proposed: &Table, _written: &[(Slot, f64)]) -> Result<(), Refusal> {
        self.front.check_write(proposed)
    }

    fn settings_changed(&mut self, table: &mut Table, changed: &[(Slot, f64)]) {
        self.front.settings_changed(table, changed);
    }
}

pub(crate) struct Rig {
    pub(crate) node: Node,
    /// The front end as built.
    pub(crate) front: Profidrive,
    demands: Arc<Mutex<Vec<Demand>>>,
    cycle: u64,
}

impl Rig {
    /// Just powered up, in line control.
    pub(crate) fn line() -> Self {
        let mut blueprint = Blueprint::new("pull");
        let signals = ProfidriveSignals::declare(&mut blueprint.catalog, 50.0, std::f64::consts::FRAC_1_PI);
        let own = Signals::declare(&mut blueprint.catalog);
        let front = Profidrive::new(signals, &blueprint.catalog);
        let demands = Arc::default();
        let drive = MockDrive { own, front: front.clone(), demands: Arc::clone(&demands) };
        let mut rig =
            Self { node: Node::new(Arc::new(blueprint), Box::new(drive)), front, demands, cycle: 0 };
        rig.step();
        rig
    }

    /// Just powered up, in fieldbus control.
    pub(crate) fn fieldbus() -> Self {
        let mut rig = Self::line();
        rig.choose("control_place", "fieldbus");
        rig
    }

    /// Started by the host, and at half speed.
    pub(crate) fn running(mut self) -> Self {
        self.set("fieldbus_reference", 5000.0);
        self.command(0x047E);
        self.command(0x047F);
        self.run(1.0);
        assert_eq!(self.get("speed"), 0.5);
        self
    }

    pub(crate) fn slot(&self, name: &str) -> Slot {
        self.node.blueprint().catalog.find(name).expect(name)
    }

    pub(crate) fn get(&self, name: &str) -> f64 {
        self.node.table()[self.slot(name)]
    }

    pub(crate) fn state(&self) -> &str {
        self.node.blueprint().catalog.word(self.slot("fieldbus_state"), self.get("fieldbus_state")).unwrap()
    }

    pub(crate) fn status(&self) -> u16 {
        self.get("status_word") as u16
    }

    pub(crate) fn demand(&self) -> Demand {
        *self.demands.lock().unwrap().last().unwrap()
    }

    /// How many scans since power-up gave such a demand.
    pub(crate) fn count(&self, such: impl Fn(&Demand) -> bool) -> usize {
        self.demands.lock().unwrap().iter().filter(|demand| such(demand)).count()
    }

    pub(crate) fn try_set(&mut self, name: &str, value: f64) -> Result<Reply, Refusal> {
        self.node.request(&Request::Write(vec![(self.slot(name), value)]))
    }

    pub(crate) fn set(&mut self, name: &str, value: f64) {
        self.try_set(name, value).unwrap();
    }

    /// Sets a choice or a link, and scans.
    pub(crate) fn choose(&mut self, name: &str, word: &str) {
        self.set(name, self.node.blueprint().catalog.value_of_word(self.slot(name), word).expect(word));
        self.step();
    }

    /// Writes the control word, and scans until the drive's answer shows.
    pub(crate) fn command(&mut self, word: u16) {
        self.set("control_word", f64::from(word));
        self.step();
        self.step();
    }

    /// Sends the parameter field, and returns the reply.
    pub(crate) fn ask(&mut self, request: [u16; 4]) -> [u16; 4] {
        const WORDS: [&str; 4] = ["id", "index", "high", "value"];
        for (name, word) in WORDS.iter().zip(request) {
            self.set(&format!("request_{name}"), f64::from(word));
        }
        self.step();
        WORDS.map(|name| self.get(&format!("reply_{name}")) as u16)
    }

    pub(crate) fn step(&mut self) {
        self.node.cycle(self.cycle, |_| -> &Mailbox { unreachable!("it consumes nothing") });
        self.cycle += 1;
    }

    pub(crate) fn run(&mut self, seconds: f64) {
        (0..time::cycles(seconds)).for_each(|_| self.step());
    }
}
