//! Line files: the machine that one describes, and the nodes that control it.

mod derived;
mod drive;
mod exchanges;
pub mod fieldbus;
mod file;
mod followers;
mod interface;
mod machine;
mod model;
mod parameters;
mod pls;
mod retune;
mod sizing;
mod tuning;
pub(crate) mod web;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lineshaft_control::drive::{Core, DriveDesign, Hosts};
use lineshaft_control::interface::InterfaceDesign;
use lineshaft_control::line::LineDesign;
use lineshaft_control::node::{Blueprint, Device, Produced, Refusal};
use lineshaft_control::pls::PlsDesign;
use lineshaft_control::profidrive::{Profidrive, ProfidriveSignals};
use lineshaft_control::program::Declared;
use lineshaft_control::signal::{Pool, Signal};

pub(crate) use file::{LineFile, WebEntry};
pub use model::*;
pub(crate) use retune::web_settings;
pub use sizing::Sizing;
pub use tuning::Tuning;
pub use web::{WEB_KEYS, WebKey};

use self::drive::{Draft, Pace, Plan};
use self::fieldbus::{Fieldbuses, Rack};
use crate::application;
use crate::directory::Directory;
use crate::source::{Error, Source};

/// What a node is.
#[derive(Debug, Clone)]
pub enum Design {
    /// The supervisor.
    Supervisor(Box<LineDesign>),
    /// A drive.
    Drive(Box<DriveDesign>),
    /// A limit switch, and the machinery around it.
    Pls(PlsDesign, CamShaft),
    /// An interface module.
    Interface(Box<InterfaceDesign>),
}

impl Design {
    /// The device at power-up.
    pub fn device(&self, blueprint: &Blueprint) -> Box<dyn Device> {
        match self {
            Self::Supervisor(design) => design.device(),
            Self::Drive(design) => design.device(&blueprint.catalog),
            Self::Pls(design, _) => design.device(),
            Self::Interface(design) => design.device(),
        }
    }
}

/// A line that has passed every check.
#[derive(Debug, Clone)]
pub struct Line {
    /// The machine.
    pub machine: Machine,
    /// What is asked of each of [`Machine::drives`].
    pub sizing: Vec<Sizing>,
    /// The derived bandwidths.
    pub tuning: Tuning,
    /// The supervisor, then [`Machine::drives`], then the other nodes. They are wired to each
    /// other, but not yet to a plant.
    pub nodes: Vec<(Blueprint, Design)>,
    /// Its fieldbuses.
    pub fieldbuses: Fieldbuses,
    /// What is doubtful but does not keep the line from running.
    pub warnings: Vec<Error>,
    /// The same for two files that mean the same, whatever their comments and layout.
    pub signature: u32,
    /// Each mention of an application file: where its quoted name stands in the text, and its path.
    pub application_files: Vec<(Range<usize>, PathBuf)>,
}

impl Line {
    /// Reads the line file at `path`.
    pub fn load(path: &Path) -> Result<Self, Error> {
        Self::parse(Source::read(path)?)
    }

    /// Reads a line file's text.
    pub fn parse(source: Source) -> Result<Self, Error> {
        let source = &Rc::new(source);
        let file: LineFile = source.parse()?;
        let mut reader = machine::Reader { source, warnings: Vec::new() };
        let mut machine = reader.machine(&file)?;
        let switches = file.pls.iter().map(|entry| entry.name.get_ref().as_str()).collect();
        let racks;
        (racks, machine.real) = Rack::read_all(source, &file.io, &machine, switches)?;
        let mut warnings = reader.warnings;
        let tuning = Tuning::of(&machine);
        warnings.extend(file.io.first().and_then(|rack| rack.doubt(source, &machine, &tuning)));
        let sizing: Vec<Sizing> = machine.drives().iter().map(|drive| Sizing::of(&machine, drive)).collect();
        for (sizing, drive) in sizing.iter().zip(machine.drives()) {
            let (shortfalls, motor) =
                (sizing.shortfalls(&machine, &tuning, &drive), file.keys_of(&drive).motor);
            warnings
                .extend(shortfalls.into_iter().map(|(cause, fix)| source.error(motor.span(), cause, fix)));
        }
        let top = machine.top_speed;
        let pace = Pace {
            thread_speed: source.measure_or(&file.thread_speed, 0.05 * top, "m/s", 0.0..=top)?,
            jog_speed: source.measure_or(&file.jog_speed, 0.02 * top, "m/s", 0.0..=top)?,
            tension_time: source.measure_or(&file.tension_time, 2.0, "s", 0.1..=15.0)?,
        };

        let mut fieldbuses = Fieldbuses { racks, ..Fieldbuses::default() };
        let nodes = nodes(source, &file, &Plan { machine: &machine, tuning, pace }, &mut fieldbuses)?;
        fieldbuses.read(source, &file.listen, &nodes)?;
        let signature = signature(&machine, &nodes);
        let application_files = file
            .section
            .iter()
            .filter_map(|section| section.application.as_ref())
            .filter_map(|name| Some((name.span(), application::file_named(name.get_ref(), source)?)))
            .collect();
        Ok(Self { machine, sizing, tuning, nodes, fieldbuses, warnings, signature, application_files })
    }
}

fn signature(machine: &Machine, nodes: &[(Blueprint, Design)]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(format!("{machine:?}").as_bytes());
    for (blueprint, design) in nodes {
        // Derived values are rounded, since two computers may differ in the last bit of a logarithm.
        for (slot, signal) in blueprint.catalog.listed() {
            let default = blueprint.catalog.show(slot, signal.default);
            hasher.update(format!("{} {default} {}", signal.name, signal.about).as_bytes());
        }
        let particular = match design {
            Design::Drive(drive) => {
                format!("{:?} {:?}", drive.listing.tasks().collect::<Vec<_>>(), drive.hosts.port)
            }
            Design::Pls(_, shaft) => format!("{shaft:?}"),
            Design::Supervisor(_) | Design::Interface(_) => String::new(),
        };
        hasher.update(format!("{:?} {:?} {particular}", blueprint.produced, blueprint.consumed).as_bytes());
    }
    hasher.finalize()
}

fn nodes(
    source: &Rc<Source>,
    file: &LineFile,
    plan: &Plan<'_>,
    fieldbuses: &mut Fieldbuses,
) -> Result<Vec<(Blueprint, Design)>, Error> {
    let (machine, width) = (plan.machine, plan.machine.web.width);
    let (mut drives, profidrives) = drives(source, file, plan, fieldbuses)?;
    let modules = file
        .interface
        .iter()
        .map(|entry| interface::design(source, entry, &mut drives, width))
        .collect::<Result<Vec<_>, _>>()?;
    let switches = file
        .pls
        .iter()
        .map(|entry| pls::design(source, entry, machine, &mut drives))
        .collect::<Result<Vec<_>, _>>()?;
    let (supervisor, sequence) = supervisor(source, file, plan, &drives)?;

    let mut nodes = Vec::new();
    for (((mut blueprint, mut design), fieldbus), drive) in
        drives.into_iter().zip(profidrives).zip(machine.drives())
    {
        let (entry, catalog) = (file.keys_of(&drive), &mut blueprint.catalog);
        let given = parameters::apply(source, entry.parameters, catalog, width)?;
        // The tach's scaling follows a type given here, unless it is given too.
        design.core.feedback.calibrate(catalog, drive.motor.encoder_pulses);
        given.iter().for_each(|(slot, value)| catalog[*slot].default = *value);
        design.hosts.fieldbus = fieldbus.map(|signals| Profidrive::new(signals, catalog));
        let refused =
            |why: Refusal| source.error(entry.name.span(), why.to_string(), "correct its `parameters`");
        design.device(catalog).check_write(&catalog.defaults(), &given).map_err(refused)?;
        blueprint.consumed.push(sequence.orders_for(&supervisor, &blueprint.name, &design.core.common));
        nodes.push((blueprint, Design::Drive(Box::new(design))));
    }
    let switches =
        switches.into_iter().map(|(node, design, shaft)| (node, design.orders(), Design::Pls(design, shaft)));
    let modules = modules
        .into_iter()
        .map(|(node, design)| (node, design.orders(), Design::Interface(Box::new(design))));
    for (mut blueprint, orders, design) in switches.chain(modules) {
        let ok = blueprint.catalog.mirror(|catalog| catalog.add(Signal::bit()));
        blueprint.consumed.push(sequence.orders_to(&supervisor, ok, &orders));
        nodes.push((blueprint, design));
    }
    nodes.insert(0, (supervisor, Design::Supervisor(Box::new(sequence))));
    Ok(nodes)
}

/// The drives, and the PROFIdrive signals of each that has them.
type Drives = (Vec<(Blueprint, DriveDesign)>, Vec<Option<ProfidriveSignals>>);

/// Every drive's outputs are declared before any input is wired, so that drives can read each other's.
fn drives(
    source: &Rc<Source>,
    file: &LineFile,
    plan: &Plan<'_>,
    fieldbuses: &mut Fieldbuses,
) -> Result<Drives, Error> {
    let planned = plan.machine.drives();
    let pool = Pool::default();
    let mut drafts: Vec<Draft> = planned.iter().map(|drive| plan.draft(drive, &pool)).collect();
    let autoscans: Vec<Produced> =
        drafts.iter().map(|draft| draft.blueprint.produced[Core::AUTOSCAN].clone()).collect();
    let mut applications = Vec::new();
    for drive in &planned {
        let entry = &file.section[drive.section];
        applications.push(plan.application(drive, entry, source)?);
        application::check_total_size(&applications).map_err(|excess| {
            let cause = format!("with this section, the line's drives have {excess}");
            source.error(entry.name.span(), cause, "shorten their applications, or split the line")
        })?;
    }
    let mut declared = Vec::new();
    for ((draft, application), drive) in drafts.iter_mut().zip(&applications).zip(&planned) {
        plan.link(drive, draft, &autoscans);
        let (catalog, writable) = (&mut draft.blueprint.catalog, draft.core.common.application_outputs());
        declared.push(
            Declared::new(&application.diagram, catalog, &writable)
                .map_err(|error| application.locate(error))?,
        );
        if catalog.find("tension_setpoint").is_none() {
            catalog.add(
                Signal::analog("N")
                    .constant(0.0)
                    .named("tension_setpoint")
                    .about("This section holds no tension."),
            );
        }
    }
    let application_place = |section: usize| {
        let entry = &file.section[section];
        entry.application.as_ref().unwrap_or(&entry.name).span()
    };
    followers::join(plan.machine, &mut drafts).map_err(|(section, lacked)| {
        let cause = format!("this application has no `{lacked}`, which the section's other drives follow");
        source.error(
            application_place(section),
            cause,
            "include the standard one: \"turret\", \"roll\" or \"master\"",
        )
    })?;
    exchanges::add(source, &file.exchange, &mut drafts, fieldbuses)?;

    let mut drives = (Vec::new(), Vec::new());
    for (((Draft { mut blueprint, core, fieldbus, spindle }, declared), application), drive) in
        drafts.into_iter().zip(declared).zip(&applications).zip(&planned)
    {
        let listing =
            declared.wire(&mut blueprint.catalog, core.tables).map_err(|error| application.locate(error))?;
        if !listing.writes(core.common.application.torque_reference) {
            return Err(source.error(
                application_place(drive.section),
                "no block of this application writes `torque_reference`",
                "name one so, or include \"speed-loop\"",
            ));
        }
        drives.0.push((blueprint, DriveDesign { core, listing, hosts: Hosts::default(), spindle }));
        drives.1.push(fieldbus);
    }
    Ok(drives)
}

fn supervisor(
    source: &Source,
    file: &LineFile,
    plan: &Plan<'_>,
    drives: &[(Blueprint, DriveDesign)],
) -> Result<(Blueprint, LineDesign), Error> {
    let machine = plan.machine;
    let mut blueprint = Blueprint::new(Directory::LINE);
    let drive_blueprints: Vec<&Blueprint> = drives.iter().map(|(drive, _)| drive).collect();
    let design = LineDesign::declare(
        &mut blueprint,
        &drive_blueprints,
        machine.master,
        &drives[machine.master].1.core.common,
    );
    let setpoint = &mut blueprint.catalog[design.signals.speed_setpoint];
    (setpoint.min, setpoint.max) = (0.0, machine.top_speed);
    setpoint.default =
        source.measure_or(&file.speed_setpoint, plan.pace.thread_speed, "m/s", 0.0..=machine.top_speed)?;
    parameters::apply(source, &file.parameters, &mut blueprint.catalog, machine.web.width)?;
    web::declare(&mut blueprint.catalog, machine.web);
    Ok((blueprint, design))
}
