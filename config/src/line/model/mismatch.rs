//! How a simulated plant differs from what the line file tells its controllers.

/// One section's differences. An error is a share of the line file's value: 0.2 is a fifth more.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mismatch {
    /// Of all that turns with the roll.
    pub inertia_error: f64,
    /// Of its viscous and dry friction, and of the drag of its nip and of the idlers in its span.
    pub friction_error: f64,
    /// Of its diameter. On a winder, of each roll that it starts with.
    pub diameter_error: f64,
    /// The swing of its radius in a turn, as a share of the radius.
    pub out_of_round: f64,
    /// Of the thickness of wound web.
    pub caliper_error: f64,
    /// Of the modulus in the span that it holds.
    pub modulus_error: f64,
    /// The swing of that modulus in time, as a share of it.
    pub modulus_swing: f64,
    /// The seconds that one swing takes.
    pub modulus_period: f64,
    /// Of its load cell's gain.
    pub load_cell_error: f64,
    /// What its load cell reads with no tension.
    pub load_cell_offset: f64,
}

impl Default for Mismatch {
    fn default() -> Self {
        Self {
            inertia_error: 0.0,
            friction_error: 0.0,
            diameter_error: 0.0,
            out_of_round: 0.0,
            caliper_error: 0.0,
            modulus_error: 0.0,
            modulus_swing: 0.0,
            modulus_period: 60.0,
            load_cell_error: 0.0,
            load_cell_offset: 0.0,
        }
    }
}

/// What a section must have for a difference to apply to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// Any roll.
    Roll,
    /// A roll of web.
    Winder,
    /// A span that it holds.
    Span,
}

/// One field of a [`Mismatch`], as a key of a `plant` table and as a signal of the plant.
#[derive(Debug, Clone, Copy)]
pub struct MismatchKey {
    /// Its name.
    pub name: &'static str,
    /// What it means.
    pub about: &'static str,
    /// Its unit.
    pub unit: &'static str,
    /// Its limits in that unit.
    pub range: (f64, f64),
    /// What it belongs to.
    pub part: Part,
    field: fn(&mut Mismatch) -> &mut f64,
}

impl MismatchKey {
    fn scale(&self) -> f64 {
        if self.unit == "%" { 100.0 } else { 1.0 }
    }

    /// Its value in `mismatch`, in its unit.
    pub fn get(&self, mut mismatch: Mismatch) -> f64 {
        *(self.field)(&mut mismatch) * self.scale()
    }

    /// Sets it to a value in its unit.
    pub fn set(&self, mismatch: &mut Mismatch, value: f64) {
        *(self.field)(mismatch) = value / self.scale();
    }
}

macro_rules! keys {
    ($($name:ident: $part:ident, $unit:literal, $range:expr, $about:literal;)*) => {
        &[$(MismatchKey {
            name: stringify!($name),
            about: $about,
            unit: $unit,
            range: $range,
            part: Part::$part,
            field: |mismatch| &mut mismatch.$name,
        }),*]
    };
}

/// Every field of a [`Mismatch`].
pub const MISMATCH_KEYS: &[MismatchKey] = keys! {
    inertia_error: Roll, "%", (-75.0, 300.0), "How much more inertia it has than the line file says.";
    friction_error: Roll, "%", (-100.0, 2000.0), "How much more friction and drag it has.";
    diameter_error: Roll, "%", (-50.0, 50.0), "How much larger it is. On a winder, each roll that it starts with.";
    out_of_round: Roll, "%", (0.0, 10.0), "How far its radius swings in a turn.";
    caliper_error: Winder, "%", (-50.0, 100.0), "How much thicker the wound web is.";
    modulus_error: Span, "%", (-90.0, 300.0), "How much stiffer the web is in the span that it holds.";
    modulus_swing: Span, "%", (0.0, 50.0), "How far that modulus swings in time.";
    modulus_period: Span, "s", (0.1, 86_400.0), "The time of one such swing.";
    load_cell_error: Span, "%", (-100.0, 100.0), "How much too high its load cell reads. At -100 % it is dead.";
    load_cell_offset: Span, "N", (-1e6, 1e6), "What its load cell reads with no tension.";
};
