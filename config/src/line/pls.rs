//! A limit switch and the machinery around it.

use lineshaft_control::drive::DriveDesign;
use lineshaft_control::node::Blueprint;
use lineshaft_control::pls::{
    GroupSetup, OUTPUTS, OutputSetup, PlsDesign, PlsSetup, SENSORS, SetupError, TOP_RPM,
};

use super::file::PlsEntry;
use super::machine::whole;
use super::model::{Actuator, CamShaft, Machine, MarkSensor};
use super::parameters;
use crate::scalar::Scalar;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

pub(super) fn design(
    source: &Source,
    entry: &PlsEntry,
    machine: &Machine,
    drives: &mut [(Blueprint, DriveDesign)],
) -> Result<(Blueprint, PlsDesign, CamShaft), Error> {
    let shaft = shaft(source, entry, machine)?;
    let mut blueprint = Blueprint::new(entry.name.get_ref());
    let refused = |error: SetupError| source.error(place_of(&error.setting, entry), error.to_string(), "");
    let mut design = PlsDesign::declare(&mut blueprint, &setup(source, entry)?).map_err(refused)?;
    let values = parameters::read(source, &entry.parameters, &blueprint.catalog, machine.web.width)?;
    design.set_defaults(&mut blueprint, &values).map_err(refused)?;
    if entry.stops_line {
        let (drive, drive_design) = &mut drives[shaft.follows];
        drive_design.hosts.relays.push(design.wire_relay(&mut blueprint, drive));
    }
    Ok((blueprint, design, shaft))
}

fn setup(source: &Source, entry: &PlsEntry) -> Result<PlsSetup, Error> {
    let usual = GroupSetup::default();
    let groups = entry.group.iter().map(Spanned::get_ref).map(|group| GroupSetup {
        scale: group.scale.unwrap_or(usual.scale),
        offset: group.offset.unwrap_or(usual.offset),
        outputs: group.outputs.clone(),
        inputs: group.inputs.clone(),
    });
    let dwell = |pair: &Spanned<Vec<f64>>| {
        <[f64; 2]>::try_from(pair.get_ref().as_slice())
            .map_err(|_| source.error(pair.span(), "a dwell is two positions", "write [on, off]"))
    };
    let outputs = entry.output.iter().map(Spanned::get_ref).map(|output| {
        Ok(OutputSetup {
            number: output.number,
            dwells: output.dwells.iter().map(dwell).collect::<Result<_, Error>>()?,
        })
    });
    Ok(PlsSetup {
        groups: groups.collect(),
        outputs: outputs.collect::<Result<_, Error>>()?,
        programs: entry.programs.as_ref().map_or(1, |programs| *programs.get_ref()),
    })
}

/// Where the file gives the setting of this name.
fn place_of(setting: &str, entry: &PlsEntry) -> std::ops::Range<usize> {
    let (kind, number) =
        setting.split('.').next().map_or((setting, ""), |head| head.split_once('_').unwrap_or((head, "")));
    let number: Option<usize> = number.parse().ok();
    let by_name = entry.parameters.0.iter().find(|(name, _)| name == setting).map(|(_, value)| value.span());
    let listed = match kind {
        "group" => {
            number.and_then(|number| entry.group.get(number - 1)).or(entry.group.last()).map(Spanned::span)
        }
        "output" => {
            entry.output.iter().rfind(|output| Some(output.get_ref().number) == number).map(Spanned::span)
        }
        "programs" => entry.programs.as_ref().map(Spanned::span),
        _ => None,
    };
    by_name.or(listed).unwrap_or(entry.name.span())
}

fn shaft(source: &Source, entry: &PlsEntry, machine: &Machine) -> Result<CamShaft, Error> {
    let follows = source.position(
        &entry.follows,
        "section",
        machine.sections.iter().map(|section| section.name.as_str()),
    )?;
    let repeat = source.measure(&entry.repeat, "m", 0.001..=1000.0)?;
    let rpm = machine.top_speed / repeat * 60.0;
    if rpm > TOP_RPM {
        let cause = format!("at top speed the resolver would turn at {rpm:.0} rpm, beyond its {TOP_RPM}");
        return Err(source.error(entry.repeat.span(), cause, "gear it to a longer repeat"));
    }
    let terminal = |value: &Spanned<Scalar>, most: usize, taken: &mut Vec<usize>| {
        let number = whole(source, &Some(value.clone()), 1, 1..=most)?;
        if taken.contains(&number) {
            return Err(source.error(
                value.span(),
                format!("number {number} is used twice"),
                "wire each terminal once",
            ));
        }
        taken.push(number);
        Ok(number)
    };
    let (mut outputs, mut inputs) = (Vec::new(), Vec::new());
    let actuators = entry.actuator.iter().map(|actuator| {
        let on_delay = source.measure_or(&actuator.on_delay, 0.0, "s", 0.0..=1.0)?;
        let off_delay = source.measure_or(&actuator.off_delay, on_delay, "s", 0.0..=1.0)?;
        Ok(Actuator { output: terminal(&actuator.output, OUTPUTS, &mut outputs)?, on_delay, off_delay })
    });
    let sensors = entry.sensor.iter().map(|sensor| {
        let pitch = source.measure_or(&sensor.pitch, repeat, "m", 0.001..=1000.0)?;
        Ok(MarkSensor {
            input: terminal(&sensor.input, SENSORS, &mut inputs)?,
            at: source.measure(&sensor.at, "m", 0.0..=pitch)?,
            length: source.measure(&sensor.length, "m", 1e-4 * pitch..=0.9999 * pitch)?,
            pitch,
        })
    });
    Ok(CamShaft {
        name: entry.name.get_ref().clone(),
        actuators: actuators.collect::<Result<_, Error>>()?,
        sensors: sensors.collect::<Result<_, Error>>()?,
        follows,
        repeat,
    })
}
