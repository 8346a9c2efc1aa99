//! Signals: the named values of a device, which are also its parameters.
//!
//! A device keeps all its values in one [`Table`] of `f64`: bits as 0 and 1, choices as their
//! position, links as the slot they point to. Its [`Catalog`] says what each [`Slot`] means. Frames,
//! scenarios, gRPC and block programs therefore all reach a value in the same way.

mod catalog;
mod declare;
mod number;
mod pool;
mod table;

pub use catalog::Catalog;
pub use number::Number;
pub use pool::Pool;
pub(crate) use table::is_high;
pub use table::{Slot, Table};

/// What a wire between signals carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wire {
    /// A number.
    Analog,
    /// 0 or 1.
    Bit,
}

impl std::fmt::Display for Wire {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Analog => "analog",
            Self::Bit => "bit",
        })
    }
}

/// How to read the number in a signal's slot.
#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// A measure in the signal's unit.
    Analog,
    /// A whole number.
    Whole,
    /// 0 or 1.
    Bit,
    /// The position of one of these names.
    Choice(Vec<String>),
    /// The slot of another signal, which must carry this wire if one is given.
    Link(Option<Wire>),
}

/// Who may change a signal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Computed by the device.
    Output,
    /// Measured or received. It can be forced.
    Input,
    /// Never changes.
    Constant,
    /// Written at any time, and retained.
    Live,
    /// Written only while the device is stopped, and retained.
    Stopped,
    /// Written at any time, and forgotten at a restart.
    Volatile,
    /// The device's own bookkeeping, left out of listings.
    Hidden,
}

impl Access {
    /// Whether a user may write the signal.
    pub fn is_writable(self) -> bool {
        matches!(self, Self::Live | Self::Stopped | Self::Volatile)
    }

    /// Whether a written value outlives a restart.
    pub fn is_retained(self) -> bool {
        matches!(self, Self::Live | Self::Stopped)
    }
}

/// The description of one value of a device.
#[derive(Debug, Clone, PartialEq)]
pub struct Signal {
    /// The name within its node, such as `tension_setpoint`.
    pub name: String,
    /// The parameter number, such as `A000`.
    pub number: Option<Number>,
    /// The keypad label, where it is not the name in capitals.
    pub own_label: Option<String>,
    /// How to read the value.
    pub kind: Kind,
    /// The unit of the value; empty for none.
    pub unit: String,
    /// The least value that may be written.
    pub min: f64,
    /// The greatest value that may be written.
    pub max: f64,
    /// The value at power-up.
    pub default: f64,
    /// Who may change it.
    pub access: Access,
    /// One sentence of reference text.
    pub about: String,
    default_source: Option<&'static str>,
}

/// The bound of a signal that states none: far above any process value, yet safe to square.
pub const UNBOUNDED: f64 = 1e15;

impl Signal {
    fn new(kind: Kind, unit: &str, min: f64, max: f64) -> Self {
        Self {
            name: String::new(),
            number: None,
            own_label: None,
            kind,
            unit: unit.to_owned(),
            min,
            max,
            default: 0.0,
            access: Access::Output,
            about: String::new(),
            default_source: None,
        }
    }

    /// A computed measure in `unit`.
    pub fn analog(unit: &str) -> Self {
        Self::new(Kind::Analog, unit, -UNBOUNDED, UNBOUNDED)
    }

    /// A computed whole number.
    pub fn whole() -> Self {
        Self::new(Kind::Whole, "", -UNBOUNDED, UNBOUNDED)
    }

    /// A computed bit.
    pub fn bit() -> Self {
        Self::new(Kind::Bit, "", 0.0, 1.0)
    }

    /// A computed value that `wire` carries, without a unit.
    pub(crate) fn carrying(wire: Wire) -> Self {
        match wire {
            Wire::Analog => Self::analog(""),
            Wire::Bit => Self::bit(),
        }
    }

    /// A computed choice among `names`.
    pub fn choice<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let last = names.len().saturating_sub(1) as f64;
        Self::new(Kind::Choice(names), "", 0.0, last)
    }

    /// A setting, changed while stopped, that says which signal feeds an input.
    pub fn link(wire: impl Into<Option<Wire>>) -> Self {
        Self::new(Kind::Link(wire.into()), "", 0.0, UNBOUNDED).access(Access::Stopped)
    }

    /// A link's default source, which must be in the catalog before the link is.
    pub fn to(self, source: &'static str) -> Self {
        Self { default_source: Some(source), ..self }
    }

    /// Sets the name.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the reference text.
    pub fn about(self, about: impl Into<String>) -> Self {
        Self { about: about.into(), ..self }
    }

    /// Sets the parameter number.
    pub fn numbered(self, number: impl Into<Option<Number>>) -> Self {
        Self { number: number.into(), ..self }
    }

    /// Sets the keypad label.
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { own_label: Some(label.into()), ..self }
    }

    /// Sets the range of a write.
    pub fn range(self, min: f64, max: f64) -> Self {
        Self { min, max, ..self }
    }

    /// Sets the value at power-up.
    pub fn default(self, default: f64) -> Self {
        Self { default, ..self }
    }

    /// Sets who may change it.
    pub fn access(self, access: Access) -> Self {
        Self { access, ..self }
    }

    /// Makes it [`Access::Input`].
    pub fn input(self) -> Self {
        self.access(Access::Input)
    }

    /// Makes it [`Access::Constant`].
    pub fn constant(self, value: f64) -> Self {
        self.access(Access::Constant).default(value)
    }

    /// Makes it [`Access::Live`].
    pub fn live(self, default: f64) -> Self {
        self.access(Access::Live).default(default)
    }

    /// Makes it [`Access::Stopped`].
    pub fn stopped(self, default: f64) -> Self {
        self.access(Access::Stopped).default(default)
    }

    /// Makes it [`Access::Volatile`].
    pub fn volatile(self, default: f64) -> Self {
        self.access(Access::Volatile).default(default)
    }

    /// The keypad label, such as `FIL SPEED`.
    pub fn label(&self) -> String {
        self.own_label.clone().unwrap_or_else(|| self.name.replace('_', " ").to_uppercase())
    }

    /// Whether users see it.
    pub fn is_listed(&self) -> bool {
        self.access != Access::Hidden
    }

    /// What a wire from this signal carries. A link cannot be wired from.
    pub fn wire(&self) -> Option<Wire> {
        match self.kind {
            Kind::Analog | Kind::Whole | Kind::Choice(_) => Some(Wire::Analog),
            Kind::Bit => Some(Wire::Bit),
            Kind::Link(_) => None,
        }
    }

    /// `value` to six significant digits, with the unit.
    pub fn measure(&self, value: f64) -> String {
        format!("{} {}", rounded(value), self.unit).trim_end().to_owned()
    }

    /// What may be written, in words.
    pub fn allowed(&self) -> String {
        let bounded = self.min > -UNBOUNDED || self.max < UNBOUNDED;
        let span = || format!("{} to {}", rounded(self.min), self.measure(self.max));
        match &self.kind {
            Kind::Analog if bounded => span(),
            Kind::Analog => format!("any number within ±{UNBOUNDED:e}"),
            Kind::Whole if bounded => format!("whole numbers from {}", span()),
            Kind::Whole => "any whole number".to_owned(),
            Kind::Bit => "0 or 1".to_owned(),
            Kind::Choice(names) => names[..names.len().min(self.max as usize + 1)].join(", "),
            Kind::Link(Some(wire)) => format!("any {wire} signal"),
            Kind::Link(None) => "any signal".to_owned(),
        }
    }
}

/// `value` to six significant digits, without trailing zeros. Whole numbers keep all their digits.
pub fn rounded(value: f64) -> String {
    let short = if value.fract() == 0.0 {
        // Adding zero turns -0 into 0.
        value + 0.0
    } else {
        format!("{value:.5e}").parse().unwrap_or(value)
    };
    if short == 0.0 || (1e-6..1e15).contains(&short.abs()) { short.to_string() } else { format!("{short:e}") }
}
