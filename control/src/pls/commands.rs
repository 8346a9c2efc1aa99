//! The commands. Those that change settings return the writes, so that the caller retains them.

use super::device::Pls;
use super::program::stepped;
use super::rules::{self, Attribute, Code, OFFSET_ATTRIBUTE, PROGRAM_ATTRIBUTE, Violation};
use crate::signal::{Slot, Table};

type Writes = Result<Vec<(Slot, f64)>, Violation>;

#[derive(Debug, Clone, Copy)]
pub(super) enum Command {
    Reset,
    Home,
    TuneOffset,
    TuneOutput,
    Save,
    Restore,
    Initialize,
}

impl Command {
    pub(super) const ALL: [(&str, Self); 7] = [
        ("reset", Self::Reset),
        ("home", Self::Home),
        ("tune-offset", Self::TuneOffset),
        ("tune-output", Self::TuneOutput),
        ("save", Self::Save),
        ("restore", Self::Restore),
        ("initialize", Self::Initialize),
    ];

    pub(super) fn run(self, pls: &mut Pls, table: &Table) -> Writes {
        let (settings, common) = (&pls.layout.settings, &pls.layout.signals.common);
        let (group, step) = (table.choice(common.selected_group) - 1, table[common.tune_step]);
        match self {
            Self::Reset => {
                pls.acknowledge();
                Ok(Vec::new())
            }
            Self::Home => home(pls, group, table),
            Self::TuneOffset => {
                Attribute::new(table, OFFSET_ATTRIBUTE).step(common.tune_step, 2 + group)?;
                Ok(vec![stepped(table, settings.groups[group].offset, step, pls.program.groups[group].scale)])
            }
            Self::TuneOutput => {
                let output = table.choice(common.selected_output) - 1;
                Attribute::of_output(table, output).step(common.tune_step, 0)?;
                let (slots, scale) = pls.program.position_slots(settings, output);
                Ok(slots.iter().map(|slot| stepped(table, *slot, step, scale)).collect())
            }
            Self::Save => {
                let twins = settings.twins(table.choice(common.selected_program));
                Ok(twins.map(|(running, stored)| (stored, table[running])).collect())
            }
            Self::Restore => restore(pls, table),
            Self::Initialize => Ok(settings.blank.clone()),
        }
    }
}

fn home(pls: &mut Pls, index: usize, table: &Table) -> Writes {
    let (group, wanted) = (pls.program.groups[index], pls.layout.signals.common.home_position);
    let (offsets, offset) =
        (Attribute::new(table, OFFSET_ATTRIBUTE), pls.layout.settings.groups[index].offset);
    offsets.position(wanted, 2 + index, group.scale)?;
    let Some(shaft) = &pls.shaft else {
        let cause = "the resolver's position is not known".to_owned();
        return Err(offsets.violation(Code::Resolver, offset, 2 + index, cause));
    };
    let counts = table[wanted] - group.counts(shaft.motion().measured().rem_euclid(1.0));
    pls.inputs.unshift(index, group.outputs);
    Ok(vec![(offset, counts.rem_euclid(group.scale))])
}

fn restore(pls: &Pls, table: &Table) -> Writes {
    let (settings, selected) = (&pls.layout.settings, pls.layout.signals.common.selected_program);
    let twins = settings.twins(table.choice(selected));
    let writes: Vec<_> = twins.map(|(running, stored)| (running, table[stored])).collect();
    let mut restored = table.clone();
    for &(slot, value) in &writes {
        restored[slot] = value;
    }
    rules::check(settings, &restored, &[]).map_err(|violation| {
        let name = &pls.layout.blueprint.catalog[violation.slot].name;
        let cause = format!("program_{}.{name} is not valid: {}", table[selected], violation.cause);
        Attribute::new(table, PROGRAM_ATTRIBUTE).violation(Code::Memory, selected, 1, cause)
    })?;
    Ok(writes)
}
