//! Declares signals next to the code that uses them.

/// Declares a struct of slots, and `declare`, which adds their signals to a catalog.
///
/// A field's name and doc comment become the signal's name and reference text. The parameter number
/// and the label are optional. `name[N]` makes a row `name_1` to `name_N` with consecutive numbers;
/// `#` in its label stands for the position.
///
/// ```
/// use lineshaft_control::signal::{Catalog, Signal};
///
/// lineshaft_control::signals! {
///     struct Stall {
///         /// How long the motor may stall.
///         time: X052 "STALL TIME" = Signal::analog("s").live(10.0).range(0.1, 600.0),
///         /// Digital input.
///         user[2] = Signal::bit().input(),
///     }
/// }
///
/// let mut catalog = Catalog::default();
/// let stall = Stall::declare(&mut catalog);
/// assert_eq!(catalog.find("x052"), Some(stall.time));
/// assert_eq!(catalog.find("user_2"), Some(stall.user[1]));
/// ```
#[macro_export]
macro_rules! signals {
    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident {
            $(
                $(#[doc = $about:literal])+
                $field:ident $([$count:expr])? $(: $number:ident $($label:literal)?)? = $signal:expr
            ),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy)]
        #[allow(dead_code, reason = "some signals are reached only by name")]
        $vis struct $name {
            $($(#[doc = $about])+ $vis $field: $crate::signals!(@type $($count)?)),+
        }

        impl $name {
            /// Adds these signals to `catalog`.
            $vis fn declare(catalog: &mut $crate::signal::Catalog) -> Self {
                Self {$(
                    $field: {
                        let signal = $signal
                            .named(stringify!($field))
                            .about(concat!($($about),+).trim())
                            $(
                                .numbered($crate::signal::Number::parse(stringify!($number)))
                                $(.labelled($label))?
                            )?;
                        $crate::signals!(@add catalog, signal $(, $count)?)
                    }
                ),+}
            }

            /// Every slot, in the order declared.
            #[allow(dead_code, reason = "only groups that are exchanged need it")]
            $vis fn slots(&self) -> Vec<$crate::signal::Slot> {
                [$($crate::signals!(@slice self.$field $(, $count)?)),+].concat()
            }
        }
    };
    (@slice $slot:expr) => { std::slice::from_ref(&$slot) };
    (@slice $slots:expr, $count:expr) => { $slots.as_slice() };
    (@type) => { $crate::signal::Slot };
    (@type $count:expr) => { [$crate::signal::Slot; $count] };
    (@add $catalog:ident, $signal:ident) => { $catalog.add($signal) };
    (@add $catalog:ident, $signal:ident, $count:expr) => { $catalog.add_row(&$signal) };
}
