//! The `block!` declaration.

use super::Pin;
use crate::signal::{UNBOUNDED, Wire, is_high};

/// The Rust type of a pin: `f64` for analog, `bool` for a bit, or an array for a row of like pins.
pub(super) trait PinValue: Copy {
    const WIRE: Wire;
    /// How many pins it stands for.
    const COUNT: usize = 1;

    fn load(values: &[f64], range: (f64, f64)) -> Self;
    fn store(self, values: &mut [f64]);
}

impl PinValue for f64 {
    const WIRE: Wire = Wire::Analog;

    #[inline]
    fn load(values: &[f64], (min, max): (f64, f64)) -> Self {
        let value = values[0];
        // Outputs and writes are bounded already, so most pins need no clamp of their own.
        if (min, max) == (-UNBOUNDED, UNBOUNDED) { value } else { value.clamp(min, max) }
    }

    /// An output saturates, and keeps its last value rather than become NaN.
    #[inline]
    fn store(self, values: &mut [f64]) {
        if self.abs() <= UNBOUNDED {
            values[0] = self;
        } else {
            std::hint::cold_path();
            if !self.is_nan() {
                values[0] = UNBOUNDED.copysign(self);
            }
        }
    }
}

impl PinValue for bool {
    const WIRE: Wire = Wire::Bit;

    #[inline]
    fn load(values: &[f64], _: (f64, f64)) -> Self {
        is_high(values[0])
    }

    #[inline]
    fn store(self, values: &mut [f64]) {
        values[0] = f64::from(self);
    }
}

impl<T: PinValue + Default, const N: usize> PinValue for [T; N] {
    const WIRE: Wire = T::WIRE;
    const COUNT: usize = N;

    #[inline]
    fn load(values: &[f64], range: (f64, f64)) -> Self {
        // `array::from_fn` would be left as a call, which costs more than the pins.
        let mut row = [T::default(); N];
        for (i, pin) in row.iter_mut().enumerate() {
            *pin = T::load(&values[i..], range);
        }
        row
    }

    #[inline]
    fn store(self, values: &mut [f64]) {
        for (i, pin) in self.into_iter().enumerate() {
            pin.store(&mut values[i..]);
        }
    }
}

/// The position of the next field's first pin. `next` moves on past that field.
#[inline]
pub(super) fn advance<T: PinValue>(next: &mut usize) -> usize {
    std::mem::replace(next, *next + T::COUNT)
}

/// One field of a declaration: a pin, or a row of pins that differ only in name.
pub(super) struct Field {
    names: &'static [&'static str],
    pin: Pin,
}

impl Field {
    pub(super) const fn of<T: PinValue>(
        names: &'static [&'static str],
        default: f64,
        range: (f64, f64),
        about: &'static str,
    ) -> Self {
        assert!(names.len() == T::COUNT, "one name for each pin");
        Self { names, pin: Pin { name: "", wire: T::WIRE, default, range, about: about.trim_ascii() } }
    }

    /// The pins of `fields`, in order.
    pub(super) const fn pins<const N: usize>(fields: &[Self]) -> [Pin; N] {
        let mut pins = [Pin { name: "", wire: Wire::Bit, default: 0.0, range: (0.0, 0.0), about: "" }; N];
        let (mut position, mut field, mut within) = (0, 0, 0);
        while position < N {
            pins[position] = Pin { name: fields[field].names[within], ..fields[field].pin };
            position += 1;
            within += 1;
            if within == fields[field].names.len() {
                (field, within) = (field + 1, 0);
            }
        }
        pins
    }
}

/// Declares a block: its reference text, names, memory and pins. Its behaviour follows in an
/// `impl Block`.
///
/// An input reads `field "PIN": type = default, in min..=max;`, where the range is optional. A row of
/// like pins is one field: `field "PIN1" "PIN2": [type; 2]`. In place of its own inputs and outputs,
/// a block may take the `pins of Other;`.
macro_rules! block {
    (
        $(#[doc = $doc:literal])+
        $type:ident = $name:literal $(| $alias:literal)*;
        memory { $($memory:tt)* }
        $($pins:tt)+
    ) => {
        #[derive(Default)]
        struct $type { $($memory)* }

        impl $type {
            const SPEC: &$crate::block::Spec = {
                use $crate::block::{Pins, Spec, Wired};
                &Spec {
                    name: $name,
                    aliases: &[$($alias),*],
                    inputs: $type::INPUTS,
                    outputs: $type::OUTPUTS,
                    doc: concat!($($doc, "\n"),+),
                    build: Wired::<$type, { $type::INPUTS.len() }, { $type::OUTPUTS.len() }>::boxed,
                }
            };
        }

        const _: () = {
            use $crate::block::{Pin, Pins};

            block!(@pins $type $($pins)+);
        };
    };
    ($(#[doc = $doc:literal])+ $type:ident = $($name:literal)|+; inputs $($pins:tt)+) => {
        block! { $(#[doc = $doc])+ $type = $($name)|+; memory {} inputs $($pins)+ }
    };
    (
        @pins $type:ident
        inputs {$(
            $(#[doc = $in_doc:literal])+
            $in:ident $($in_name:literal)+: $in_type:ty = $default:expr $(, in $min:literal ..= $max:expr)?;
        )+}
        outputs {$(
            $(#[doc = $out_doc:literal])+
            $out:ident $($out_name:literal)+: $out_type:ty;
        )+}
    ) => {
        use $crate::block::declare::{Field, PinValue, advance};

        struct Inputs { $($in: $in_type,)+ }
        struct Outputs { $($out: $out_type,)+ }

        impl Pins for $type {
            type Inputs = Inputs;
            type Outputs = Outputs;

            const INPUTS: &[Pin] = &Field::pins::<{ 0 $(+ <$in_type>::COUNT)+ }>(&[$(Field::of::<$in_type>(
                &[$($in_name),+],
                $default as f64,
                block!(@range $($min, $max)?),
                concat!($($in_doc),+),
            )),+]);

            const OUTPUTS: &[Pin] = &Field::pins::<{ 0 $(+ <$out_type>::COUNT)+ }>(&[$(
                Field::of::<$out_type>(&[$($out_name),+], 0.0, block!(@range), concat!($($out_doc),+))
            ),+]);

            #[inline]
            fn read_inputs(values: &[f64]) -> Inputs {
                let next = &mut 0;
                Inputs {$(
                    $in: PinValue::load(&values[advance::<$in_type>(next)..], block!(@range $($min, $max)?)),
                )+}
            }

            #[inline]
            fn read_outputs(values: &[f64]) -> Outputs {
                let next = &mut 0;
                Outputs { $($out: PinValue::load(&values[advance::<$out_type>(next)..], block!(@range)),)+ }
            }

            #[inline]
            fn write_outputs(outputs: &Outputs, values: &mut [f64]) {
                let next = &mut 0;
                $(outputs.$out.store(&mut values[advance::<$out_type>(next)..]);)+
            }
        }
    };
    (@pins $type:ident pins of $other:ident;) => {
        impl Pins for $type {
            type Inputs = <$other as Pins>::Inputs;
            type Outputs = <$other as Pins>::Outputs;

            const INPUTS: &[Pin] = $other::INPUTS;
            const OUTPUTS: &[Pin] = $other::OUTPUTS;

            #[inline]
            fn read_inputs(values: &[f64]) -> Self::Inputs {
                $other::read_inputs(values)
            }

            #[inline]
            fn read_outputs(values: &[f64]) -> Self::Outputs {
                $other::read_outputs(values)
            }

            #[inline]
            fn write_outputs(outputs: &Self::Outputs, values: &mut [f64]) {
                $other::write_outputs(outputs, values);
            }
        }
    };
    (@range) => { (-$crate::signal::UNBOUNDED, $crate::signal::UNBOUNDED) };
    (@range $min:literal, $max:expr) => { ($min as f64, $max as f64) };
}
