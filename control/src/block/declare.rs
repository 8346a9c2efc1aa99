//! The `block!` declaration.

use crate::signal::{UNBOUNDED, Wire};

/// The Rust type of a pin: `f64` for analog, `bool` for a bit.
pub(super) trait PinValue: Copy {
    const WIRE: Wire;

    fn load(value: f64, range: (f64, f64)) -> Self;
    fn store(self, slot: &mut f64);
}

impl PinValue for f64 {
    const WIRE: Wire = Wire::Analog;

    #[inline]
    fn load(value: f64, (min, max): (f64, f64)) -> Self {
        // Outputs and writes are bounded already, so most pins need no clamp of their own.
        if (min, max) == (-UNBOUNDED, UNBOUNDED) { value } else { value.clamp(min, max) }
    }

    /// An output saturates, and keeps its last value rather than become NaN.
    #[inline]
    fn store(self, slot: &mut f64) {
        if self.abs() <= UNBOUNDED {
            *slot = self;
        } else if !self.is_nan() {
            *slot = UNBOUNDED.copysign(self);
        }
    }
}

impl PinValue for bool {
    const WIRE: Wire = Wire::Bit;

    #[inline]
    fn load(value: f64, _: (f64, f64)) -> Self {
        value != 0.0
    }

    #[inline]
    fn store(self, slot: &mut f64) {
        *slot = f64::from(self);
    }
}

/// Declares a block: its reference text, names, memory and pins. Its behaviour follows in an
/// `impl Block`.
///
/// An input reads `field "PIN": type = default, in min..=max;`, where the range is optional.
macro_rules! block {
    (
        $(#[doc = $doc:literal])+
        $type:ident = $name:literal $(| $alias:literal)*;
        $(memory { $($(#[doc = $memory_doc:literal])* $memory:ident: $memory_type:ty;)+ })?
        inputs {$(
            $(#[doc = $in_doc:literal])+
            $in:ident $in_name:literal: $in_type:ty = $default:expr $(, in $min:literal ..= $max:literal)?;
        )*}
        outputs {$(
            $(#[doc = $out_doc:literal])+
            $out:ident $out_name:literal: $out_type:ty;
        )+}
    ) => {
        #[derive(Default)]
        struct $type {
            $($($(#[doc = $memory_doc])* $memory: $memory_type,)+)?
        }

        const _: () = {
            use $crate::block::declare::PinValue;
            use $crate::block::{Pin, Pins, Spec, Wired};
            use $crate::signal::{Slot, Table};

            struct Inputs { $($in: $in_type,)* }
            struct Outputs { $($out: $out_type,)+ }

            const INPUTS: &[Pin] = &[$(Pin {
                name: $in_name,
                wire: <$in_type>::WIRE,
                default: $default as f64,
                range: block!(@range $($min, $max)?),
                about: concat!($($in_doc),+).trim_ascii(),
            }),*];

            const OUTPUTS: &[Pin] = &[$(Pin {
                name: $out_name,
                wire: <$out_type>::WIRE,
                default: 0.0,
                range: block!(@range),
                about: concat!($($out_doc),+).trim_ascii(),
            }),+];

            impl $type {
                const SPEC: &Spec = &Spec {
                    name: $name,
                    aliases: &[$($alias),*],
                    inputs: INPUTS,
                    outputs: OUTPUTS,
                    doc: concat!($($doc, "\n"),+),
                    build: Wired::<$type, { INPUTS.len() }, { OUTPUTS.len() }>::boxed,
                };
            }

            impl Pins for $type {
                type Inputs = Inputs;
                type Outputs = Outputs;

                #[inline]
                fn read_inputs(table: &Table, slots: &[Slot]) -> Inputs {
                    let &[$($in),*] = slots else { unreachable!("one slot for each pin") };
                    Inputs { $($in: <$in_type>::load(table[$in], block!(@range $($min, $max)?)),)* }
                }

                #[inline]
                fn read_outputs(table: &Table, slots: &[Slot]) -> Outputs {
                    let &[$($out),+] = slots else { unreachable!("one slot for each pin") };
                    Outputs { $($out: <$out_type>::load(table[$out], block!(@range)),)+ }
                }

                #[inline]
                fn write_outputs(outputs: &Outputs, table: &mut Table, slots: &[Slot]) {
                    let &[$($out),+] = slots else { unreachable!("one slot for each pin") };
                    $(outputs.$out.store(&mut table[$out]);)+
                }
            }
        };
    };
    (@range) => { (-$crate::signal::UNBOUNDED, $crate::signal::UNBOUNDED) };
    (@range $min:literal, $max:literal) => { ($min as f64, $max as f64) };
}
