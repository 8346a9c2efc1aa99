use super::*;
use crate::signal::{Catalog, Signal};

/// A GAIN block; an input that parses as a number is a constant.
fn gain(name: &str, task: Task, inputs: &[(&str, &str)]) -> BlockUse {
    let connection = |&(pin, to): &(&str, &str)| Connection {
        pin: pin.to_owned(),
        to: to.parse().map_or_else(|_| Source::Signal(to.to_owned()), Source::Number),
        origin: Origin(1),
    };
    BlockUse {
        name: name.to_owned(),
        spec: Spec::find("gain").unwrap(),
        task,
        unit: String::new(),
        about: None,
        inputs: inputs.iter().map(connection).collect(),
        outputs: Vec::new(),
        sheet: String::new(),
        numbered_from: 0,
        origin: Origin(0),
    }
}

struct Rig {
    catalog: Catalog,
    table: Table,
    program: Program,
}

impl Rig {
    fn new(blocks: Vec<BlockUse>) -> Result<Self, DiagramError> {
        let mut catalog = Catalog::default();
        let tables = declare_tables(&mut catalog);
        catalog.add(Signal::bit().named("running"));
        catalog.add(Signal::analog("m/s").named("speed"));
        let result = catalog.add(Signal::analog("").named("result"));
        let diagram = Diagram { calibrations: Vec::new(), blocks };
        let listing = Declared::new(&diagram, &mut catalog, &[result])?.wire(&mut catalog, tables)?;
        let table = catalog.defaults();
        Ok(Self { program: Program::new(listing, &table), catalog, table })
    }

    fn after(&mut self, cycles: usize, name: &str) -> f64 {
        (0..cycles).for_each(|_| self.program.cycle(&mut self.table));
        self.table[self.catalog.find(name).unwrap()]
    }
}

fn refusal(blocks: Vec<BlockUse>) -> String {
    Rig::new(blocks).err().unwrap().to_string()
}

#[test]
fn a_block_runs_after_those_it_reads_whatever_the_written_order() {
    let blocks = vec![
        gain("result", Task::Speed, &[("INP", "middle.OUT"), ("GAIN", "-2")]),
        gain("middle", Task::Speed, &[("INP", "first"), ("GAIN", "2")]),
        gain("first", Task::Speed, &[("OFF", "5")]),
    ];
    assert_eq!(Rig::new(blocks).unwrap().after(1, "result"), -20.0);
}

#[test]
fn a_feedback_loop_runs_in_written_order() {
    let blocks = vec![
        gain("a", Task::Speed, &[("INP", "b"), ("OFF", "1")]),
        gain("b", Task::Speed, &[("INP", "a"), ("GAIN", "10")]),
    ];
    let mut rig = Rig::new(blocks).unwrap();
    assert_eq!((rig.after(1, "a"), rig.after(0, "b")), (1.0, 10.0));
    assert_eq!((rig.after(1, "a"), rig.after(0, "b")), (11.0, 110.0));
}

#[test]
fn tasks_run_every_1_3_and_6_ticks() {
    let counter = |name, task| gain(name, task, &[("INP", name), ("OFF", "1")]);
    let mut rig =
        Rig::new(vec![counter("fast", Task::Fast), counter("mid", Task::Speed), counter("slow", Task::Slow)])
            .unwrap();
    assert_eq!([rig.after(120, "fast"), rig.after(0, "mid"), rig.after(0, "slow")], [360.0, 120.0, 60.0]);
}

#[test]
fn a_p_parameter_rewires_and_reorders() {
    let blocks = vec![
        gain("a", Task::Speed, &[]),
        gain("b", Task::Speed, &[("OFF", "7")]),
        gain("c", Task::Speed, &[]),
    ];
    let mut rig = Rig::new(blocks).unwrap();
    let slot = |name| rig.catalog.find(name).unwrap();
    assert_eq!(slot("P000"), slot("a.INP"));
    rig.table[slot("P000")] = slot("b").as_link();
    rig.table[slot("c.INP")] = slot("b").as_link();
    rig.program.rewire(&rig.table);
    assert_eq!((rig.after(1, "a"), rig.after(0, "c")), (7.0, 7.0));
}

#[test]
fn a_runaway_loop_saturates() {
    let mut rig =
        Rig::new(vec![gain("a", Task::Fast, &[("INP", "a"), ("GAIN", "1e9"), ("OFF", "1")])]).unwrap();
    assert_eq!(rig.after(100, "a"), crate::signal::UNBOUNDED);
}

#[test]
fn wrong_diagrams_are_refused_with_cause_and_fix() {
    let one = |inputs| vec![gain("a", Task::Speed, inputs)];
    assert_eq!(refusal(one(&[("GIAN", "1")])), "a GAIN block has no input `GIAN`; did you mean `GAIN`?");
    assert_eq!(refusal(one(&[("INP", "sped")])), "there is no signal `sped`; did you mean `speed`?");
    assert!(
        refusal(one(&[("INP", "running")])).starts_with("`running` is a bit, but pin INP of `a` is analog")
    );
    assert!(refusal(one(&[("INP", "NaN")])).starts_with("pin INP of `a` cannot take NaN"));
    assert!(refusal(vec![gain("speed", Task::Speed, &[])]).contains("belongs to the drive"));
    assert!(refusal(vec![gain("A123", Task::Speed, &[])]).contains("parameter number"));

    let mut second = gain("b", Task::Speed, &[]);
    second.outputs.push(Connection { pin: "OUT".to_owned(), to: "result".to_owned(), origin: Origin(2) });
    assert!(
        refusal(vec![gain("result", Task::Speed, &[]), second])
            .starts_with("`result` has two writers: blocks `result` and `b`")
    );
}
