//! Quantities as people type them: `600 m/min`, `1.5pli`, `47 lb·ft²`.

use std::f64::consts::{PI, TAU};

use crate::number::{self, Number};

/// What is wrong with a quantity, and what to do about it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}; {fix}")]
pub struct Problem {
    pub(crate) cause: String,
    pub(crate) fix: String,
}

/// Exponents of metre, kilogram, second, ampere, radian and degree Celsius.
type Dimension = [i32; 6];

#[derive(Debug, Clone, Copy, PartialEq)]
struct Unit {
    /// Its size in SI units.
    size: f64,
    dimension: Dimension,
}

const RATIO: Dimension = [0; 6];
const LENGTH: Dimension = [1, 0, 0, 0, 0, 0];
const MASS: Dimension = [0, 1, 0, 0, 0, 0];
const TIME: Dimension = [0, 0, 1, 0, 0, 0];
const CURRENT: Dimension = [0, 0, 0, 1, 0, 0];
const ANGLE: Dimension = [0, 0, 0, 0, 1, 0];
const TEMPERATURE: Dimension = [0, 0, 0, 0, 0, 1];
const AREA: Dimension = [2, 0, 0, 0, 0, 0];
const SPEED: Dimension = [1, 0, -1, 0, 0, 0];
const FREQUENCY: Dimension = [0, 0, -1, 0, 0, 0];
const ROTATION: Dimension = [0, 0, -1, 0, 1, 0];
const FORCE: Dimension = [1, 1, -2, 0, 0, 0];
const FORCE_PER_WIDTH: Dimension = [0, 1, -2, 0, 0, 0];
const PRESSURE: Dimension = [-1, 1, -2, 0, 0, 0];
const TORQUE: Dimension = [2, 1, -2, 0, 0, 0];
const POWER: Dimension = [2, 1, -3, 0, 0, 0];
const INERTIA: Dimension = [2, 1, 0, 0, 0, 0];
const MASS_PER_AREA: Dimension = [-2, 1, 0, 0, 0, 0];
const VOLTAGE: Dimension = [2, 1, -3, -1, 0, 0];
const RESISTANCE: Dimension = [2, 1, -3, -2, 0, 0];
const INDUCTANCE: Dimension = [2, 1, -2, -2, 0, 0];

const DAY: f64 = 86_400.0;
const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;
const POUND: f64 = 0.453_592_37;
const GRAVITY: f64 = 9.806_65;
const POUND_FORCE: f64 = POUND * GRAVITY;
const PSI: f64 = POUND_FORCE / (INCH * INCH);

/// Every unit that can be multiplied, divided and raised to a power, with its spellings.
const UNITS: &[(&str, f64, Dimension)] = &[
    ("% percent", 0.01, RATIO),
    ("m meter meters metre metres", 1.0, LENGTH),
    ("km", 1e3, LENGTH),
    ("cm", 1e-2, LENGTH),
    ("mm", 1e-3, LENGTH),
    ("um µm μm micron microns", 1e-6, LENGTH),
    ("nm", 1e-9, LENGTH),
    ("in inch inches \"", INCH, LENGTH),
    ("ft foot feet '", FOOT, LENGTH),
    ("yd", 3.0 * FOOT, LENGTH),
    ("mil mils pt", INCH / 1e3, LENGTH),
    ("gauge ga", INCH / 1e5, LENGTH),
    ("ream", 3000.0 * FOOT * FOOT, AREA),
    ("msf", 1000.0 * FOOT * FOOT, AREA),
    ("kg", 1.0, MASS),
    ("g", 1e-3, MASS),
    ("lb lbs", POUND, MASS),
    ("s sec secs second seconds", 1.0, TIME),
    ("ms msec", 1e-3, TIME),
    ("us µs μs", 1e-6, TIME),
    ("min mins minute minutes", 60.0, TIME),
    ("h hr hrs hour hours", 3600.0, TIME),
    ("d day days", DAY, TIME),
    ("week weeks", 7.0 * DAY, TIME),
    ("year years", 365.25 * DAY, TIME),
    ("A amp amps", 1.0, CURRENT),
    ("mA", 1e-3, CURRENT),
    ("rad", 1.0, ANGLE),
    ("deg ° degree degrees", PI / 180.0, ANGLE),
    ("rev", TAU, ANGLE),
    ("degC °C ºC ℃", 1.0, TEMPERATURE),
    ("mpm", 1.0 / 60.0, SPEED),
    ("fpm", FOOT / 60.0, SPEED),
    ("Hz", 1.0, FREQUENCY),
    ("kHz", 1e3, FREQUENCY),
    ("rpm", TAU / 60.0, ROTATION),
    ("N newton newtons", 1.0, FORCE),
    ("mN", 1e-3, FORCE),
    ("daN", 10.0, FORCE),
    ("kN", 1e3, FORCE),
    ("MN", 1e6, FORCE),
    ("kgf kp", GRAVITY, FORCE),
    ("lbf", POUND_FORCE, FORCE),
    ("pli", POUND_FORCE / INCH, FORCE_PER_WIDTH),
    ("Pa", 1.0, PRESSURE),
    ("kPa", 1e3, PRESSURE),
    ("MPa", 1e6, PRESSURE),
    ("GPa", 1e9, PRESSURE),
    ("bar", 1e5, PRESSURE),
    ("psi", PSI, PRESSURE),
    ("ksi kpsi", 1e3 * PSI, PRESSURE),
    ("Mpsi", 1e6 * PSI, PRESSURE),
    ("Nm", 1.0, TORQUE),
    ("W", 1.0, POWER),
    ("mW", 1e-3, POWER),
    ("kW", 1e3, POWER),
    ("MW", 1e6, POWER),
    ("hp", 550.0 * FOOT * POUND_FORCE, POWER),
    ("gsm", 1e-3, MASS_PER_AREA),
    ("V volt volts", 1.0, VOLTAGE),
    ("mV", 1e-3, VOLTAGE),
    ("kV", 1e3, VOLTAGE),
    ("ohm ohms Ω Ω", 1.0, RESISTANCE),
    ("mohm mOhm mΩ", 1e-3, RESISTANCE),
    ("Mohm MOhm MΩ", 1e6, RESISTANCE),
    ("H", 1.0, INDUCTANCE),
    ("mH", 1e-3, INDUCTANCE),
];

/// What nameplates write for revolutions per minute.
const RPM: [&str; 6] = ["1/min", "/min", "min-1", "min⁻¹", "r/min", "u/min"];

/// What to call a dimension in a message, and the units to suggest for it.
const KINDS: &[(Dimension, &str, &str)] = &[
    (RATIO, "a plain number", "no unit, or %"),
    (LENGTH, "a length", "m, mm, um, in, ft or mil"),
    (MASS, "a mass", "kg or lb"),
    (TIME, "a time", "s, ms or min"),
    (SPEED, "a speed", "m/min, m/s or fpm"),
    (ROTATION, "a speed of rotation", "rpm or rad/s"),
    (FORCE, "a force", "N, kgf or lbf"),
    (FORCE_PER_WIDTH, "a force per width", "N/m, kN/m or pli"),
    (PRESSURE, "a modulus", "GPa, MPa or psi"),
    (TORQUE, "a torque", "N*m or lbf*ft"),
    (POWER, "a power", "kW or hp"),
    (INERTIA, "an inertia", "kg*m2 or lb*ft2"),
    (MASS_PER_AREA, "a basis weight", "g/m2, lb/ream (3000 ft2) or lb/msf"),
];

/// Reads `text`, a number and its unit, as a value in `wanted`.
///
/// With the web's `width` in metres, a force and a force per width stand for each other.
pub fn parse(text: &str, wanted: &str, width: Option<f64>) -> Result<f64, Problem> {
    let (number, given) = split(text)?;
    if given.is_empty() && !wanted.is_empty() {
        let fix = format!("write it with its unit, such as \"{} {wanted}\"", text.trim());
        return Err(Problem { cause: format!("`{text}` has no unit"), fix });
    }
    let value = convert(number, &given, wanted, width)?;
    if !value.is_finite() {
        return Err(Problem {
            cause: format!("`{text}` is too large"),
            fix: "check the exponent".to_owned(),
        });
    }
    Ok(value)
}

/// `value` in the unit `from`, as a value in the unit `to`.
pub(crate) fn convert(value: f64, from: &str, to: &str, width: Option<f64>) -> Result<f64, Problem> {
    if from == to {
        return Ok(value);
    }
    let factor = |from: &str, to: &str, pound_is_force| {
        let (from, to) = (unit(from, pound_is_force).ok()?, unit(to, pound_is_force).ok()?);
        let across = match (from.dimension, to.dimension, width) {
            (from, to, _) if from == to => 1.0,
            (FORCE_PER_WIDTH, FORCE, Some(width)) => width,
            (FORCE, FORCE_PER_WIDTH, Some(width)) => 1.0 / width,
            _ => return None,
        };
        Some(value * from.size * across / to.size)
    };
    // A pound is a mass or a force, whichever fits.
    let fitting = |from: &String| factor(from, to, false).or_else(|| factor(from, to, true));
    if let Some(value) = readings(from).iter().find_map(fitting) {
        return Ok(value);
    }
    [from, to].into_iter().try_for_each(check)?;
    let kind = |symbol: &str| {
        let dimension = unit(symbol, false).map(|unit| unit.dimension);
        KINDS.iter().find(|(known, ..)| Ok(*known) == dimension).map(|(_, name, units)| (*name, *units))
    };
    let given = kind(from).map_or("something else", |(name, _)| name);
    let (needed, units) =
        kind(to).map_or((format!("a value in {to}"), to), |(name, units)| (name.to_owned(), units));
    Err(Problem {
        cause: format!("`{from}` is {given}, but {needed} is needed"),
        fix: format!("use {units}"),
    })
}

/// The unit of the quantity `text`, as written, if it has one.
pub(crate) fn written(text: &str) -> Option<String> {
    split(text).ok().map(|(_, unit)| unit).filter(|unit| !unit.is_empty())
}

/// If the unit of the quantity `text` would be another in other letter case, a note that says so.
pub(crate) fn note_on_case(text: &str) -> Option<String> {
    let symbol = written(text)?;
    let name = symbol.split(|c: char| !c.is_alphabetic()).next()?;
    let own = named(name).ok()?;
    let (twin, other) = spellings().find(|(known, other)| {
        known.eq_ignore_ascii_case(name) && other.dimension == own.dimension && other.size != own.size
    })?;
    let (larger, smaller) = if own.size > other.size { (name, twin) } else { (twin, name) };
    Some(format!("`{larger}` is mega and `{smaller}` is milli"))
}

/// Checks that `text` is a unit.
pub(crate) fn check(text: &str) -> Result<(), Problem> {
    unit(text, false).map(drop)
}

/// The number at the start of `text`, and the unit after it.
fn split(text: &str) -> Result<(f64, String), Problem> {
    const MOST_BYTES: usize = 100;
    let plain = number::plain(text);
    let refuse =
        |cause: &str, fix: &str| Problem { cause: format!("`{}` {cause}", text.trim()), fix: fix.to_owned() };
    if plain.len() > MOST_BYTES {
        return Err(refuse("is too long for a quantity", "write a number, then its unit"));
    }
    let longest = plain.find(|c: char| !c.is_ascii_digit() && !"+-.,' eE".contains(c)).unwrap_or(plain.len());
    let (number, rest) = (1..=longest)
        .rev()
        .find_map(|end| Some((Number::read(&plain[..end])?, plain[end..].trim())))
        .ok_or_else(|| refuse("does not start with a number", "write a number, then its unit"))?;
    let rest = if RPM.contains(&rest.to_lowercase().as_str()) { "rpm" } else { rest };
    if rest.starts_with(|c: char| c.is_ascii_digit() || ",.".contains(c)) {
        return Err(refuse("is not one number", "use a point for decimals, and no separator for thousands"));
    }
    Ok((number.value(Some('.'), text.trim())?, rest.to_owned()))
}

/// The ways to read the unit `text`, the most literal first: in capitals, `H` and `NM` may be `h` and `N*m`.
fn readings(text: &str) -> Vec<String> {
    const RUN_TOGETHER: [(&str, &str); 7] = [
        (" per ", "/"),
        ("nm", "n*m*"),
        ("kgm", "kg*m"),
        ("lbft", "lb*ft"),
        ("lbin", "lb*in"),
        ("ftlb", "ft*lb"),
        ("sqm", "m2"),
    ];
    if text.contains(char::is_lowercase) && text.contains(char::is_uppercase) && check(text).is_ok() {
        return vec![text.to_owned()];
    }
    let lower = text.to_lowercase();
    let parted = RUN_TOGETHER.iter().fold(lower.clone(), |text, (from, to)| text.replace(from, to));
    vec![text.to_owned(), lower, parted]
}

/// A product of powers of [`UNITS`]. Everything after a `/` divides.
fn unit(text: &str, pound_is_force: bool) -> Result<Unit, Problem> {
    const MOST_BYTES: usize = 64;
    if text.len() > MOST_BYTES {
        return Err(Problem {
            cause: format!("`{text}` is too long for a unit"),
            fix: "write it like m/min".to_owned(),
        });
    }
    let mut product = Unit { size: 1.0, dimension: RATIO };
    let text = text.replace('²', "2").replace('³', "3").replace('^', "");
    for (position, part) in text.split('/').enumerate() {
        let separator = |c: char| c.is_whitespace() || "*·⋅×.-".contains(c);
        let mut factors = part.split(separator).filter(|factor| !factor.is_empty()).peekable();
        if factors.peek().is_none() && !text.is_empty() {
            return Err(Problem {
                cause: format!("the unit `{text}` is incomplete"),
                fix: "write it like m/min".to_owned(),
            });
        }
        for factor in factors {
            let (name, power) = match factor.split_at(factor.floor_char_boundary(factor.len() - 1)) {
                (name, digit @ ("2" | "3" | "4")) => (name, digit.parse().unwrap_or(1)),
                _ => (factor, 1),
            };
            let power = if position == 0 { power } else { -power };
            let mut base = named(name)?;
            if pound_is_force && base.size == POUND {
                base = Unit { size: POUND_FORCE, dimension: FORCE };
            }
            product.size *= base.size.powi(power);
            product.dimension = std::array::from_fn(|i| product.dimension[i] + power * base.dimension[i]);
        }
    }
    Ok(product)
}

fn spellings() -> impl Iterator<Item = (&'static str, Unit)> {
    UNITS.iter().flat_map(|&(names, size, dimension)| {
        names.split(' ').map(move |name| (name, Unit { size, dimension }))
    })
}

/// Letter case matters only where it tells two units apart.
fn named(name: &str) -> Result<Unit, Problem> {
    if let Some((_, unit)) = spellings().find(|(known, _)| *known == name) {
        return Ok(unit);
    }
    let alike: Vec<_> =
        spellings().filter(|(known, _)| known.to_uppercase() == name.to_uppercase()).collect();
    match alike[..] {
        [(_, unit), ..] if alike.iter().all(|(_, other)| *other == unit) => Ok(unit),
        [(first, _), (second, _), ..] => Err(Problem {
            cause: format!("the unit `{name}` is ambiguous"),
            fix: format!("write `{first}` or `{second}`"),
        }),
        _ => Err(Problem {
            cause: format!("unknown unit `{name}`"),
            fix: lineshaft_control::names::advice(name, spellings().map(|(known, _)| known)),
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_by_their_definitions() {
        for (text, unit, expected) in [
            ("600 m/min", "m/s", 10.0),
            ("600M/MIN", "m/s", 10.0),
            ("600\u{a0}mpm", "m/s", 10.0),
            ("2000 FPM", "m/s", 10.16),
            ("1 pli", "N/m", 175.1268),
            ("1 mil", "m", 25.4e-6),
            ("100 µm", "m", 1e-4),
            ("1 lbf", "N", 4.448222),
            ("1 lb", "N", 4.448222),
            ("1 kgf", "N", 9.80665),
            ("1 hp", "W", 745.6999),
            ("1 psi", "Pa", 6894.757),
            ("1 lb*ft2", "kg*m2", 0.04214011),
            ("1 lb-ft^2", "kg·m²", 0.04214011),
            ("1 lb*ft", "N*m", 1.355818),
            ("2 kgm²", "kg*m2", 2.0),
            ("75 gsm", "kg/m2", 0.075),
            ("30 lb/ream", "kg/m2", 0.04882428),
            ("1750 rpm", "rad/s", 183.2596),
            ("−1.5e-2 %", "", -1.5e-4),
            ("2.5", "", 2.5),
            ("1 200 mm", "m", 1.2),
            ("1,5 m", "m", 1.5),
            ("\u{200b}６００ｍ／ｍｉｎ", "m/s", 10.0),
            ("600 metres per minute", "m/s", 10.0),
            ("1450 1/min", "rpm", 1450.0),
            ("2 H", "s", 7200.0),
            ("2 KNM", "N*m", 2000.0),
            ("2 Nms/rad", "N*m*s/rad", 2.0),
            ("2 KGM2", "kg*m2", 2.0),
            ("4'", "m", 1.2192),
            ("48 gauge", "m", 12.192e-6),
            ("500 mW", "W", 0.5),
        ] {
            let value = parse(text, unit, None).unwrap();
            assert!((value / expected - 1.0).abs() < 1e-6, "{text} gave {value}");
        }
    }

    #[test]
    fn tension_may_be_given_per_width() {
        assert!((parse("250 N/m", "N", Some(1.2)).unwrap() - 300.0).abs() < 1e-9);
        assert!(parse("250 N/m", "N", None).is_err());
    }

    #[test]
    fn what_is_wrong_or_ambiguous_is_named() {
        for (text, unit, cause) in [
            ("300", "N", "has no unit"),
            ("1,200 mm", "m", "could mark decimals or thousands; write 1.200 or 1200"),
            ("2 1/2 in", "m", "not one number"),
            ("5 mw", "W", "write `mW` or `MW`"),
            ("5 mn", "N", "write `mN` or `MN`"),
            ("4 kg", "m", "`kg` is a mass, but a length is needed"),
            ("30 Hz", "rad/s", "a speed of rotation is needed"),
            ("4 furlong", "m", "unknown unit `furlong`"),
            ("4 m/", "m", "incomplete"),
            ("NaN N", "N", "does not start with a number"),
            ("-inf N", "N", "does not start with a number"),
            ("1e999 N", "N", "too large"),
            ("", "N", "does not start with a number"),
        ] {
            let problem = parse(text, unit, None).unwrap_err().to_string();
            assert!(problem.contains(cause), "{text}: {problem}");
        }
    }
}
