use super::*;
use crate::signal::{Signal, Wire};

crate::signals! {
    struct Signals {
        /// Received.
        level = Signal::analog("m").input(),
        /// Whether it is fresh.
        level_ok = Signal::bit().input(),
        /// Locks `offset`.
        running = Signal::bit().volatile(0.0),
        /// A setting.
        gain = Signal::analog("").live(1.0).range(0.0, 10.0),
        /// A setting for standstill.
        offset = Signal::analog("m").stopped(0.0),
        /// The input of the law.
        source = Signal::link(Wire::Analog).to("level"),
        /// The output of the law.
        out = Signal::analog("m"),
    }
}

struct Scaler(Signals);

impl Device for Scaler {
    fn scan(&mut self, scan: &mut Scan<'_>) {
        let s = self.0;
        scan.table[s.out] = scan.table.linked(s.source) * scan.table[s.gain] + scan.table[s.offset];
    }

    fn is_running(&self, table: &Table) -> bool {
        table.bit(self.0.running)
    }
}

struct Rig {
    node: Node,
    signals: Signals,
    mailbox: Mailbox,
    layout: u32,
    cycle: u64,
}

impl Rig {
    fn new(on_loss: OnLoss) -> Self {
        Self::with(|consumed| Consumed { on_loss, timeout: 3, ..consumed })
    }

    fn with(adjust: impl Fn(Consumed) -> Consumed) -> Self {
        let mut blueprint = Blueprint::new("tank");
        let signals = Signals::declare(&mut blueprint.catalog);
        let produced = Produced::new("other", "level", 1, &blueprint.catalog, vec![signals.out]);
        let consumed = produced.subscribe(signals.level_ok, [(signals.out, signals.level)]);
        blueprint.consumed.push(adjust(consumed));
        let node = Node::new(Arc::new(blueprint), Box::new(Scaler(signals)));
        Self { node, signals, mailbox: Mailbox::default(), layout: produced.exchange.layout, cycle: 0 }
    }

    fn deliver(&mut self, cycle: u64, value: f64) {
        self.mailbox.deliver(&Frame { sequence: cycle + 1, cycle, layout: self.layout, values: vec![value] });
    }

    fn run(&mut self, cycles: u64) -> f64 {
        for _ in 0..cycles {
            self.node.cycle(self.cycle, |_| &self.mailbox);
            self.cycle += 1;
        }
        self.node.table()[self.signals.out]
    }

    fn link_ok(&self) -> bool {
        self.node.table().bit(self.signals.level_ok)
    }

    fn events(&mut self) -> Vec<String> {
        let Ok(Reply::Events(events)) = self.node.request(&Request::Events { after: 0 }) else { panic!() };
        events.iter().map(|event| format!("{} {}", event.name, event.detail)).collect()
    }
}

#[test]
fn a_frame_is_consumed_in_the_cycle_after_its_own() {
    let mut rig = Rig::new(OnLoss::Hold);
    rig.deliver(0, 5.0);
    assert_eq!(rig.run(1), 0.0);
    rig.deliver(1, 6.0);
    assert_eq!(rig.run(1), 5.0);
    assert_eq!(rig.run(1), 6.0);
}

#[test]
fn values_hold_or_zero_once_the_timeout_has_passed() {
    for (on_loss, after_loss) in [(OnLoss::Hold, 5.0), (OnLoss::Zero, 0.0)] {
        let mut rig = Rig::new(on_loss);
        rig.deliver(0, 5.0);
        assert_eq!((rig.run(4), rig.link_ok()), (5.0, true));
        assert_eq!((rig.run(1), rig.link_ok()), (after_loss, false));
    }
}

#[test]
fn repeated_overtaken_and_stale_frames_never_act() {
    let mut rig = Rig::new(OnLoss::Hold);
    rig.deliver(2, 5.0);
    rig.deliver(2, 6.0);
    rig.deliver(1, 7.0);
    assert_eq!(rig.run(20), 5.0);
    rig.deliver(10, 8.0);
    assert_eq!((rig.run(1), rig.link_ok()), (5.0, false));
    let link = &rig.node.health().links[0];
    assert_eq!((link.received, link.lost), (1, 8));
}

#[test]
fn a_speed_loop_takes_a_frame_that_is_one_cycle_late_but_not_two() {
    let mut rig = Rig::with(Consumed::in_speed_loop);
    rig.run(3);
    rig.deliver(0, 5.0);
    assert_eq!((rig.run(1), rig.link_ok()), (0.0, false));
    rig.deliver(2, 6.0);
    assert_eq!((rig.run(1), rig.link_ok()), (6.0, true));
}

#[test]
fn a_link_reports_the_age_of_its_last_frame() {
    let mut rig = Rig::new(OnLoss::Hold);
    rig.run(1);
    assert_eq!(rig.node.health().links[0].age, None);
    rig.deliver(0, 5.0);
    rig.run(1);
    assert_eq!(rig.node.health().links[0].age, Some(1));
    rig.run(9);
    assert_eq!(rig.node.health().links[0].age, Some(10));
}

#[test]
fn a_producer_that_restarts_within_the_timeout_still_shows_as_lost() {
    let mut rig = Rig::new(OnLoss::Hold);
    rig.deliver(5, 5.0);
    rig.run(7);
    for (sequence, cycle, expected) in [(1, 6, (5.0, false)), (2, 7, (0.0, true))] {
        rig.mailbox.deliver(&Frame { sequence, cycle, layout: rig.layout, values: vec![0.0] });
        assert_eq!((rig.run(1), rig.link_ok()), expected);
    }
    assert_eq!(rig.node.health().links[0].lost, 0);
}

#[test]
fn a_wrong_layout_length_or_nan_is_reported_once_and_never_read() {
    let mut rig = Rig::new(OnLoss::Hold);
    rig.deliver(0, f64::NAN);
    rig.run(2);
    rig.mailbox.deliver(&Frame { sequence: 2, cycle: 1, layout: rig.layout, values: vec![1.0, 2.0] });
    rig.run(1);
    rig.layout += 1;
    rig.deliver(2, 5.0);
    assert_eq!((rig.run(1), rig.link_ok()), (0.0, false));
    assert_eq!(rig.node.health().links[0].mismatched, 3);
    assert_eq!(rig.events(), ["layout-mismatch level_ok"]);
}

#[test]
fn a_batch_applies_whole_or_not_at_all() {
    let mut rig = Rig::new(OnLoss::Hold);
    let s = rig.signals;
    let refusal = rig.node.request(&Request::Write(vec![(s.offset, 2.0), (s.gain, 11.0)])).unwrap_err();
    assert_eq!(refusal, Refusal::Invalid("tank.gain: 11 is out of range; allowed: 0 to 10".to_owned()));
    assert!(rig.node.request(&Request::Write(vec![(s.offset, 2.0), (Slot(9999), 1.0)])).is_err());
    assert_eq!(rig.run(1), 0.0);
}

#[test]
fn standstill_settings_are_locked_while_running() {
    let mut rig = Rig::new(OnLoss::Hold);
    let s = rig.signals;
    rig.node.request(&Request::Write(vec![(s.running, 1.0)])).unwrap();
    assert!(matches!(rig.node.request(&Request::Write(vec![(s.offset, 2.0)])), Err(Refusal::NotNow(_))));
    assert!(rig.node.request(&Request::Write(vec![(s.gain, 2.0)])).is_ok());
}

#[test]
fn a_force_overrides_an_input_or_a_pin_until_released() {
    let mut rig = Rig::new(OnLoss::Hold);
    let s = rig.signals;
    rig.deliver(0, 5.0);
    rig.node.request(&Request::Force(s.level, 7.0)).unwrap();
    assert_eq!(rig.run(2), 7.0);
    rig.node.request(&Request::Force(s.source, 9.0)).unwrap();
    assert_eq!(rig.run(1), 9.0);
    assert_eq!(rig.node.health().forces, [(s.level, 7.0), (s.source, 9.0)]);
    assert!(rig.node.request(&Request::Write(vec![(s.source, s.gain.as_link())])).is_err());
    rig.node.request(&Request::Release(None)).unwrap();
    assert_eq!(rig.run(1), 5.0);
    assert_eq!(
        rig.events(),
        ["forced level = 7 m", "forced source = 9", "force-released level", "force-released source"]
    );
}

#[test]
fn only_inputs_can_be_forced_and_only_to_numbers() {
    let mut rig = Rig::new(OnLoss::Hold);
    let s = rig.signals;
    for (slot, value) in
        [(s.out, 1.0), (s.gain, 1.0), (s.level, f64::NAN), (s.source, f64::INFINITY), (s.level_ok, 0.5)]
    {
        assert!(rig.node.request(&Request::Force(slot, value)).is_err(), "{slot:?}");
    }
}
