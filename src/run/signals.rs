//! The signals that ask the process to stop.

/// Ctrl-C and SIGTERM. They are caught from the moment this is made.
#[cfg(unix)]
pub(super) struct StopSignals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl StopSignals {
    fn new() -> std::io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    pub(super) async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

/// Ctrl-C. It is caught from the moment this is made.
#[cfg(windows)]
pub(super) struct StopSignals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl StopSignals {
    fn new() -> std::io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    pub(super) async fn next(&mut self) {
        self.0.recv().await;
    }
}

impl StopSignals {
    /// Starts catching the signals, and does `wait`. A signal meanwhile ends the process: there is
    /// nothing to wind down yet, and `wait` may never return.
    pub(super) fn while_waiting<T>(
        runtime: &tokio::runtime::Runtime,
        wait: impl FnOnce() -> T,
    ) -> std::io::Result<(T, Self)> {
        let (mut early, signals) =
            runtime.block_on(async { std::io::Result::Ok((Self::new()?, Self::new()?)) })?;
        let leaving = runtime.spawn(async move {
            early.next().await;
            std::process::exit(0)
        });
        let waited = wait();
        leaving.abort();
        Ok((waited, signals))
    }
}
