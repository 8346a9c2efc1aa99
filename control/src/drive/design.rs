//! Putting a drive together: its signals, its application and its exchanges.

use super::analyzer::{Analyzer, AnalyzerSignals, LEVELS, SLOPES};
use super::faults::Latch;
use super::feedback::{Feedback, FeedbackSignals, SOURCES, TACH_TYPES};
use super::io::IoSignals;
use super::motor::MotorSignals;
use super::protection::{ProtectionSignals, Protections};
use super::reference::{Reference, ReferenceSignals, Watched};
use super::sequence::{Sequence, SequenceSignals};
use super::signals::{Application, Fixtures, Machine, Neighbours, Status};
use super::terminals::{References, Sensors};
use super::tune::{TuneSignals, Tuner};
use super::{Common, Drive, Hosts, Peer, Spindle};
use crate::line::{Memo, Orders};
use crate::node::{Blueprint, Device, Produced};
use crate::program::{Listing, Program, declare_tables};
use crate::signal::{Access, Catalog, Number, Signal, Slot};

/// The signals of the core. They have the same slots in every drive.
#[derive(Debug, Clone)]
pub struct Core {
    /// Those that its parts share.
    pub common: Common,
    /// Speed feedback.
    pub feedback: FeedbackSignals,
    /// The ramp.
    pub reference: ReferenceSignals,
    /// Self tune.
    pub tune: TuneSignals,
    /// T000.
    pub tables: Slot,
    pub(super) sequence: SequenceSignals,
    pub(super) motor: MotorSignals,
    pub(super) io: IoSignals,
    protection: ProtectionSignals,
    analyzer: AnalyzerSignals,
    watched: Watched,
}

impl Core {
    /// The position of the converter's exchange in a drive's [`Blueprint::produced`].
    pub const CONVERTER: usize = 0;
    /// The position of Autoscan, the exchange that every drive offers to all other nodes.
    pub const AUTOSCAN: usize = 1;

    /// Adds the core's signals and its two exchanges to a new blueprint.
    pub fn declare(blueprint: &mut Blueprint) -> Self {
        blueprint.commands = super::commands(false);
        let catalog = &mut blueprint.catalog;
        Fixtures::declare(catalog);
        let common = Common {
            sensors: Sensors::declare(catalog),
            references: References::declare(catalog),
            machine: Machine::declare(catalog),
            status: Status::declare(catalog),
            application: Application::declare(catalog),
            neighbours: Neighbours::declare(catalog),
            orders: Orders::declare(catalog),
            memo: catalog.mirror(Memo::declare),
        };
        let (feedback, protection) = (FeedbackSignals::declare(catalog), ProtectionSignals::declare(catalog));
        let recorded = fault_signals(&common, &feedback, &protection);
        let core = Self {
            common,
            feedback,
            protection,
            sequence: SequenceSignals::declare(catalog),
            reference: ReferenceSignals::declare(catalog),
            motor: MotorSignals::declare(catalog),
            io: IoSignals::declare(catalog),
            tune: TuneSignals::declare(catalog),
            analyzer: AnalyzerSignals::declare(catalog, common.status.faulted, recorded),
            tables: declare_tables(catalog),
            watched: Watched::default(),
        };
        declare_choices(catalog);
        let produce = |name, sources| Produced::new(&blueprint.name, name, 1, &blueprint.catalog, sources);
        blueprint.produced = vec![
            produce("converter", common.references.slots()),
            produce("autoscan", core.autoscan(blueprint)),
        ];
        core
    }

    fn autoscan(&self, blueprint: &Blueprint) -> Vec<Slot> {
        let Common { sensors, status: s, application: a, neighbours, memo, .. } = &self.common;
        let motion = [
            s.speed,
            s.ramp_speed,
            s.ramp_acceleration,
            a.speed_ratio,
            a.speed_trim,
            a.diameter,
            a.length_to_stop,
            s.stop_distance,
            sensors.current,
        ];
        let tension = [sensors.tension, a.tension_demand, a.tension_correction, a.tension_ready];
        let state = [
            s.fault,
            s.fault_cycle,
            s.faulted,
            s.ready,
            s.run_request,
            s.runx,
            s.arm_enable,
            s.at_zero_speed,
            s.estopped,
            s.diameter_known,
            s.measuring,
            neighbours.supervisor_ok,
            blueprint.signals().force_count,
        ];
        [&motion[..], &tension, &state, &memo.slots(), &self.io.autoscan_value].concat()
    }

    /// Subscribes to another drive's Autoscan, and stops the line if that drive faults or falls silent.
    ///
    /// Each of `pairs` is a slot in that drive and the slot here that receives it.
    pub fn listen_to(
        &mut self,
        blueprint: &mut Blueprint,
        autoscan: &Produced,
        is_master: bool,
        mut pairs: Vec<(Slot, Slot)>,
    ) {
        let producer = &autoscan.exchange.producer;
        let ok = Signal::bit()
            .input()
            .named(format!("drive.{producer}.ok"))
            .about(format!("Frames arrive from {producer}."));
        let ok = blueprint.catalog.add(ok);
        if *producer != blueprint.name {
            let Common { status, neighbours, application, .. } = &self.common;
            let corrections = [application.tension_correction, application.speed_trim];
            let received = pairs.iter().filter(|(theirs, _)| corrections.contains(theirs));
            self.watched.corrections.extend(received.map(|(_, here)| (ok, *here)));
            let [faulted, estopped, supervised, measuring] =
                [status.faulted, status.estopped, neighbours.supervisor_ok, status.measuring].map(|theirs| {
                    let copy =
                        Signal::bit().named(format!("drive.{producer}.{}", blueprint.catalog[theirs].name));
                    let copy = blueprint.catalog.mirror(|catalog| catalog.add(copy));
                    pairs.push((theirs, copy));
                    copy
                });
            self.watched.peers.push(Peer { ok, faulted, estopped, supervised, measuring });
            if is_master {
                self.watched.master_ok = Some(ok);
            }
        }
        blueprint.consumed.push(autoscan.subscribe(ok, pairs));
    }

    /// Raises `exchange-lost` when the bit `ok` is low while the drive is on.
    pub fn trip_without(&mut self, ok: Slot) {
        self.watched.vital_exchanges.push(ok);
    }
}

/// The Q parameters: the options of the Y and Z parameters, which can be written by these numbers.
fn declare_choices(catalog: &mut Catalog) {
    for (index, option) in (0..).zip([&TACH_TYPES[..], &SOURCES, &SLOPES, &LEVELS].concat()) {
        let choice = Signal::choice([option]).access(Access::Constant).named(format!("option.{option}"));
        let label = option.replace('-', " ").to_uppercase();
        catalog.add(
            choice
                .numbered(Number::new('Q', index))
                .labelled(label)
                .about("An option of a Y or Z parameter."),
        );
    }
}

/// What is recorded around a fault: the cause of every protection, and what the loops were doing.
fn fault_signals(common: &Common, feedback: &FeedbackSignals, protection: &ProtectionSignals) -> Vec<Slot> {
    let Common { sensors: m, references: r, status: s, application: a, .. } = common;
    let speeds = [a.speed_reference, s.speed, s.motor_speed, feedback.speed_in[0], feedback.cemf_speed];
    let web = [a.tension_demand, m.tension, a.diameter];
    let motor = [r.current_reference, m.current, m.armature_volts, r.field_reference, m.field_current];
    let converter = [
        protection.iir_integr,
        protection.bridge_integr,
        m.heat_sink,
        m.supply_volts,
        m.line_freq,
        m.control_power,
    ];
    [&[s.fault, s.runx][..], &speeds, &web, &motor, &converter].concat()
}

/// A drive, ready to be powered up any number of times.
#[derive(Debug, Clone)]
pub struct DriveDesign {
    /// Its core.
    pub core: Core,
    /// Its application.
    pub listing: Listing,
    /// Its ways in for hosts.
    pub hosts: Hosts,
    /// Its part in a change of rolls, on a two-spindle winder.
    pub spindle: Option<Spindle>,
}

impl DriveDesign {
    /// The drive at power-up. `catalog` is that of its blueprint.
    pub fn device(&self, catalog: &Catalog) -> Box<dyn Device> {
        let core = self.core.clone();
        Box::new(Drive {
            latch: Latch::new(core.common.status),
            feedback: Feedback::new(core.feedback),
            protections: Protections::new(core.protection),
            sequence: Sequence::new(core.sequence),
            reference: Reference::new(core.reference, core.sequence, core.watched.clone()),
            program: Program::new(self.listing.clone(), &catalog.defaults()),
            tuner: Tuner::new(core.tune),
            analyzer: Analyzer::new(core.analyzer.clone()),
            hosts: self.hosts.clone(),
            spindle: self.spindle.clone(),
            written_by_hosts: Vec::with_capacity(self.hosts.most_writes()),
            powered_up: false,
            diameter_entered: false,
            forgets_diameter: !catalog[core.common.machine.entered_diameter].access.is_retained(),
            core,
        })
    }
}
