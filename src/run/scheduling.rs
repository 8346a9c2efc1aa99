//! How the system schedules the thread that scans.

use std::io;

use clap::Args;

use crate::failure::{Failure, Outcome};

#[derive(Args, Clone, Copy)]
pub(crate) struct Scheduling {
    /// Scan at this real-time priority (SCHED_FIFO), from 1 to 99
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=99))]
    priority: Option<u8>,
    /// Scan on this core only, counted from 0
    #[arg(long, value_name = "N")]
    core: Option<usize>,
}

impl Scheduling {
    /// Finds out on a spare thread whether the system allows it.
    pub(super) fn check(self) -> Outcome {
        std::thread::spawn(move || self.apply())
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    /// Applies it to the calling thread.
    pub(super) fn apply(self) -> Outcome {
        system::wake_punctually();
        if let Some(core) = self.core {
            system::pin(core)
                .map_err(|why| Failure::BadInput(format!("cannot scan on core {core}: {why}")))?;
        }
        let Some(priority) = self.priority else { return Ok(()) };
        system::raise(priority).map_err(|why| {
            let fix = match why.kind() {
                io::ErrorKind::PermissionDenied => {
                    format!("it takes CAP_SYS_NICE or a `ulimit -r` of {priority} or more")
                }
                _ => "leave out --priority".to_owned(),
            };
            Failure::BadInput(format!("the system refuses real-time priority {priority}: {why}; {fix}"))
        })
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::io;
    use std::num::NonZero;

    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity, set_current_timer_slack};
    use thread_priority::{RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};

    /// Linux lets a sleep run 50 µs over, so as to wake several threads at once. A refusal costs only that.
    pub(super) fn wake_punctually() {
        let _ = set_current_timer_slack(NonZero::new(1));
    }

    pub(super) fn pin(core: usize) -> io::Result<()> {
        let mut only = CpuSet::new();
        if core < CpuSet::MAX_CPU {
            only.set(core);
        }
        // It is tried rather than looked up: a core that is kept apart by `isolcpus` is allowed but not listed.
        sched_setaffinity(None, &only).or_else(|error| {
            let allowed = sched_getaffinity(None)?;
            let cores =
                (0..CpuSet::MAX_CPU).filter(|core| allowed.is_set(*core)).map(|core| core.to_string());
            let cores = cores.collect::<Vec<_>>().join(", ");
            Err(io::Error::other(format!("{error}; give --core one that this process may use: {cores}")))
        })
    }

    pub(super) fn raise(priority: u8) -> io::Result<()> {
        thread_priority::set_thread_priority_and_policy(
            thread_priority::thread_native_id(),
            ThreadPriority::Crossplatform(priority.try_into().map_err(io::Error::other)?),
            ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo),
        )
        .map_err(|error| match error {
            thread_priority::Error::OS(code) => io::Error::from_raw_os_error(code),
            other => io::Error::other(other),
        })
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::io;

    pub(super) fn wake_punctually() {}

    pub(super) fn pin(_: usize) -> io::Result<()> {
        Err(io::Error::other("it is offered only on Linux"))
    }

    pub(super) fn raise(_: u8) -> io::Result<()> {
        Err(io::Error::other("it is offered only on Linux"))
    }
}
