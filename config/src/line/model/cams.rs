//! The machinery around a limit switch.

/// The machinery around a limit switch.
#[derive(Debug, Clone)]
pub struct CamShaft {
    /// The limit switch's name.
    pub name: String,
    /// The section whose web turns the resolver.
    pub follows: usize,
    /// Web per turn of the resolver.
    pub repeat: f64,
    /// What its outputs work.
    pub actuators: Vec<Actuator>,
    /// What feeds its inputs.
    pub sensors: Vec<MarkSensor>,
}

/// Something that marks the web, such as a glue gun or a knife.
#[derive(Debug, Clone, Copy)]
pub struct Actuator {
    /// The output that works it, from 1.
    pub output: usize,
    /// Seconds from the output's on edge until it marks.
    pub on_delay: f64,
    /// Seconds from the off edge until it stops.
    pub off_delay: f64,
}

/// An eye that sees printed marks on the web.
#[derive(Debug, Clone, Copy)]
pub struct MarkSensor {
    /// The input that it feeds, from 1.
    pub input: usize,
    /// Web that passes before the first mark.
    pub at: f64,
    /// The length of a mark.
    pub length: f64,
    /// Web from one mark to the next.
    pub pitch: f64,
}
