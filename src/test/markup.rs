//! Users' text in XML and HTML.

use std::fmt::{self, Display, Write};

/// Shows its content as text, in an element or a quoted attribute. What XML cannot hold becomes a space.
pub(super) struct Text<T>(pub(super) T);

impl<T: Display> Display for Text<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\u{fffe}' | '\u{ffff}' => f.write_char(' '),
            _ if c.is_control() => f.write_char(' '),
            _ => f.write_char(c),
        })
    }
}
