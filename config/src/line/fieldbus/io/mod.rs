//! `[[io]]`: racks of Modbus TCP remote I/O, wired in place of the simulated plant. See `docs/real-io.md`.

mod point;
mod terminal;

use std::net::SocketAddr;
use std::time::Duration;

use lineshaft_control::names;
use lineshaft_control::time::CYCLE;
use schemars::JsonSchema;
use serde::Deserialize;

use self::point::PointEntry;
pub use self::point::{Area, Coding, NumberType, Point};
pub use self::terminal::Terminal;
use self::terminal::Terminals;
use super::{WordOrder, network};
use crate::line::file::{Value, Word};
use crate::line::{Machine, RealParts, Tuning};
use crate::schema;
use crate::source::{Error, Source};
use crate::spanned::Spanned;

const MOST_RACKS: usize = 256;
/// In one rack. Each is checked against all the others.
const MOST_POINTS: usize = 2000;
const USUAL_TIMEOUT: f64 = 0.1;
const USUAL_DELAY: f64 = 0.01;
/// A reading waits a cycle for the plant and another for its drive. A simulated tach is half a cycle old.
const POLLING_DELAY: f64 = 1.5 * CYCLE;
/// In rad/s.
const SLOW_SPEED_LOOP: f64 = 3.0;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::line) struct RackEntry {
    /// What status and errors call it.
    name: Word,
    /// Its IP address. The default port is 502.
    address: Word,
    /// Its unit id. Default: 1.
    unit: Option<u8>,
    /// Which half of a 32-bit value has the lower address. Default: `low-first`.
    #[schemars(transform = schema::one_of(WordOrder::ALL))]
    word_order: Option<Word>,
    /// The age at which its inputs are stale. Default: "100 ms".
    timeout: Option<Value>,
    /// What it adds to a loop, in and out together. Default: "10 ms".
    delay: Option<Value>,
    /// Registers to write on each connection, as to reset a watchdog.
    #[serde(default)]
    on_connect: Vec<Preset>,
    /// Sensors that a real drive needs, but is to take from the model.
    #[serde(default)]
    simulated: Vec<Word>,
    /// Its inputs and outputs.
    points: Spanned<Vec<Spanned<PointEntry>>>,
}

/// A register that is written once on each connection, as to arm a watchdog.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Preset {
    /// Its address.
    pub holding: u16,
    /// What it gets.
    pub value: u16,
}

/// A Modbus TCP server with terminals of the line on it.
#[derive(Debug, Clone, PartialEq)]
pub struct Rack {
    /// Its name in the line file.
    pub name: String,
    /// Where it is.
    pub address: SocketAddr,
    /// Its unit id.
    pub unit: u8,
    /// The order of a 32-bit value's words.
    pub word_order: WordOrder,
    /// The age beyond which its inputs are stale.
    pub timeout: Duration,
    /// The seconds that it adds to a loop, on the way in and out together.
    pub delay: f64,
    /// What it is sent before anything else.
    pub on_connect: Vec<Preset>,
    /// What is wired to it.
    pub points: Vec<Point>,
}

impl Rack {
    /// How much later the speed loop of `drive` acts through `racks` than on a simulated converter.
    /// `drive` is a position in [`Machine::drives`].
    pub fn loop_delay(racks: &[Self], drive: usize) -> f64 {
        let in_loop = |point: &Point| point.terminal.is_in_speed_loop_of(drive);
        let used = racks.iter().filter(|rack| rack.points.iter().any(in_loop));
        used.map(|rack| POLLING_DELAY + rack.delay).fold(0.0, f64::max)
    }

    /// Reads every rack, and what is real because of them. `switches` are the names of the limit switches.
    pub(in crate::line) fn read_all(
        source: &Source,
        entries: &[RackEntry],
        machine: &Machine,
        switches: Vec<&str>,
    ) -> Result<(Vec<Self>, RealParts), Error> {
        if let Some(entry) = entries.get(MOST_RACKS) {
            let cause = format!("a line has {MOST_RACKS} racks at most");
            return Err(source.error(entry.name.span(), cause, "remove some"));
        }
        let (mut terminals, mut racks) = (Terminals::new(source, machine, switches), Vec::<Self>::new());
        for entry in entries {
            let rack = entry.read(source, &mut terminals)?;
            if names::position(&rack.name, racks.iter().map(|earlier| &earlier.name)).is_some() {
                let cause = format!("an earlier `[[io]]` is called `{}`", rack.name);
                return Err(source.error(entry.name.span(), cause, "choose another name"));
            }
            if racks.iter().any(|earlier| (earlier.address, earlier.unit) == (rack.address, rack.unit)) {
                let cause = "an earlier `[[io]]` has this address and unit";
                return Err(source.error(entry.address.span(), cause, "list all its points in one"));
            }
            racks.push(rack);
        }
        terminals.check_whole()?;
        let delays = (0..machine.drives().len()).map(|drive| Self::loop_delay(&racks, drive));
        let real = terminals.real_parts(delays.fold(0.0, f64::max))?;
        Ok((racks, real))
    }
}

impl RackEntry {
    /// A warning, if the I/O leaves the speed loops too slow to be trusted.
    pub(in crate::line) fn doubt(
        &self,
        source: &Source,
        machine: &Machine,
        tuning: &Tuning,
    ) -> Option<Error> {
        let (bandwidth, mode) = (tuning.speed_bandwidth, tuning.highest_mode);
        let cause = format!(
            "through real I/O the speed loops can have only {bandwidth} rad/s, with rolls that bounce at up to {mode:.0}"
        );
        let fix = "use gentle ramps, and rehearse them with `lineshaft test`; less `delay`, longer spans or heavier rolls help";
        (machine.real.delay > 0.0 && bandwidth < SLOW_SPEED_LOOP)
            .then(|| source.error(self.name.span(), cause, fix))
    }

    fn read(&self, source: &Source, terminals: &mut Terminals<'_>) -> Result<Rack, Error> {
        let name = source.identifier(&self.name)?;
        let address = network::socket_address(source, &self.address, 502)?;
        if address.port() == 0 || address.ip().is_unspecified() || address.ip().is_multicast() {
            return Err(source.error(self.address.span(), "no rack can be there", "give its own address"));
        }
        if let Some(entry) = self.points.get_ref().get(MOST_POINTS) {
            let cause = format!("a rack has {MOST_POINTS} points at most");
            return Err(source.error(entry.span(), cause, "remove some"));
        }
        let mut points: Vec<Point> = Vec::new();
        for entry in self.points.get_ref() {
            let point = PointEntry::read(entry, source, terminals)?;
            if let Some(earlier) = points.iter().find(|earlier| earlier.clashes_with(&point)) {
                let cause = format!("`{}` is at that address already", earlier.name);
                return Err(source.error(
                    entry.span(),
                    cause,
                    "move one; a 32-bit value takes two registers",
                ));
            }
            points.push(point);
        }
        if points.is_empty() {
            return Err(source.error(
                self.points.span(),
                "the list is empty",
                "add a point, or remove the rack",
            ));
        }
        self.simulated.iter().try_for_each(|word| terminals.leave_simulated(word))?;
        let timeout = source.measure_or(&self.timeout, USUAL_TIMEOUT, "s", 0.03..=10.0)?;
        Ok(Rack {
            name: name.to_owned(),
            address,
            unit: self.unit.unwrap_or(1),
            word_order: source.pick_or(&self.word_order, WordOrder::LowFirst, &WordOrder::ALL)?,
            timeout: Duration::from_secs_f64(timeout),
            delay: source.measure_or(&self.delay, USUAL_DELAY, "s", 0.0..=timeout.min(0.2))?,
            on_connect: self.on_connect.clone(),
            points,
        })
    }
}
