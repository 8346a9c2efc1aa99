//! Numbers as people and spreadsheets write them: `1250.5`, `1250,5`, `1 250,5`, `1,250.5`.

use crate::units::Problem;

/// A number, and what its spelling shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Number {
    value: f64,
    /// The point or comma that was taken to mark its decimals.
    mark: Option<char>,
    /// Whether that could also mark thousands, as in `1,200`.
    is_doubtful: bool,
}

impl Number {
    /// Reads all of `text`, which [`plain`] has cleaned.
    pub(crate) fn read(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let sign = &text[..text.len() - unsigned.len()];
        let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let last_mark = mantissa.chars().rfind(|c| matches!(c, '.' | ','));
        let mark = last_mark.filter(|mark| mantissa.matches(*mark).count() == 1);
        let (whole, decimals) = mark.and_then(|mark| mantissa.split_once(mark)).unwrap_or((mantissa, ""));
        let digits = match whole.chars().find(|c| !c.is_ascii_digit()) {
            Some(separator) if is_grouped(whole, separator) => &whole.replace(separator, ""),
            Some(_) => return None,
            None => whole,
        };
        Some(Self {
            value: format!("{sign}{digits}.{decimals}{exponent}").parse().ok()?,
            mark,
            is_doubtful: exponent.is_empty() && mark.is_some_and(|mark| is_grouped(mantissa, mark)),
        })
    }

    /// The mark that it certainly uses for decimals.
    pub(crate) fn decimal_mark(self) -> Option<char> {
        self.mark.filter(|_| !self.is_doubtful)
    }

    /// Its value, where `usual` is known to mark decimals. `text` is how it was written.
    pub(crate) fn value(self, usual: Option<char>, text: &str) -> Result<f64, Problem> {
        match self.mark.filter(|_| self.is_doubtful && self.mark != usual) {
            None => Ok(self.value),
            Some(mark) => Err(Problem {
                cause: format!("`{text}` is ambiguous: its `{mark}` could mark decimals or thousands"),
                fix: format!(
                    "write {} or {:.0}",
                    format!("{:.*}", if usual.is_some() { 3 } else { 4 }, self.value)
                        .replace('.', &usual.unwrap_or('.').to_string()),
                    1e3 * self.value
                ),
            }),
        }
    }
}

/// Whether `text` is digits with `separator` between their thousands.
fn is_grouped(text: &str, separator: char) -> bool {
    let lengths = std::iter::once(1..=3).chain(std::iter::repeat(3..=3));
    let fits = |(group, length): (&str, std::ops::RangeInclusive<usize>)| {
        length.contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    ".,' ".contains(separator) && !text.starts_with('0') && text.split(separator).zip(lengths).all(fits)
}

/// `text` without what a word processor, a web page or an Asian keyboard makes of plain characters.
pub(crate) fn plain(text: &str) -> String {
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;
    let folded = text.chars().filter(|c| !is_invisible(*c)).map(|c| match c {
        '！'..='～' => char::from_u32(c as u32 - FULL_WIDTH_OFFSET).unwrap_or(c),
        '−' | '–' | '‐' | '‑' => '-',
        '’' | '′' => '\'',
        '”' | '″' => '"',
        _ if c.is_whitespace() => ' ',
        _ => c,
    });
    folded.collect::<String>().trim().to_owned()
}

/// Whether `c` takes no room: a soft hyphen, a joiner, a mark of direction or a stray byte-order mark.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str, usual: char) -> Option<f64> {
        Number::read(&plain(text))?.value(Some(usual), text).ok()
    }

    #[test]
    fn what_has_one_meaning_has_it_in_any_country() {
        for (text, expected) in [
            ("1250.5", 1250.5),
            ("1250,500", 1250.5),
            ("0,125", 0.125),
            ("−1,5E3", -1500.0),
            (".5", 0.5),
            ("1,250.500", 1250.5),
            ("1.250,500", 1250.5),
            ("1\u{202f}250,5", 1250.5),
            ("1’250", 1250.0),
            ("1.234.567", 1_234_567.0),
            ("１２．５", 12.5),
        ] {
            assert_eq!([value(text, '.'), value(text, ',')], [Some(expected); 2], "{text}");
        }
    }

    #[test]
    fn three_decimals_need_a_mark_that_is_known() {
        assert_eq!([value("1,200", ','), value("1.200", '.')], [Some(1.2); 2]);
        assert_eq!([value("1,200", '.'), value("-12.200", ',')], [None; 2]);
    }

    #[test]
    fn the_rest_is_no_number() {
        for text in
            ["", ".", "-", "e3", "1e", "nan", "inf", "1,2,3", "12 34", "1.2.2024", "1,23.5", "5-", "--5"]
        {
            assert_eq!(Number::read(text), None, "{text}");
        }
    }
}
