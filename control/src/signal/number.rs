//! Parameter numbers.

/// A parameter number: a group letter and an index, written `A000`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number {
    group: char,
    index: u32,
}

impl Number {
    /// The letters of the parameter groups.
    pub const GROUPS: &str = "XYCPADTZQR";

    /// Number `index` of `group`.
    pub const fn new(group: char, index: u32) -> Self {
        Self { group, index }
    }

    /// Reads `A000`, in either letter case.
    pub fn parse(text: &str) -> Option<Self> {
        let mut chars = text.chars();
        let group = chars.next()?.to_ascii_uppercase();
        let digits = chars.as_str();
        let well_formed = (3..=5).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
        (well_formed && Self::GROUPS.contains(group)).then_some(Self { group, index: digits.parse().ok()? })
    }

    /// The group's letter.
    pub fn group(self) -> char {
        self.group
    }

    /// Its place in the group.
    pub fn index(self) -> u32 {
        self.index
    }

    /// The number `steps` further on in the same group.
    pub fn plus(self, steps: usize) -> Self {
        Self { index: self.index + steps as u32, ..self }
    }
}

impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{:03}", self.group, self.index)
    }
}
