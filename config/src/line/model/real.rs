//! The parts of a machine that are on real I/O, as far as its control must know of them.

/// Which sections and spans are real. In a simulated line, none.
#[derive(Debug, Clone, Default)]
pub struct RealParts {
    /// The most seconds that real I/O adds to a speed loop.
    pub delay: f64,
    /// The sections whose motors are real.
    pub(crate) sections: Vec<usize>,
    /// The spans whose load cell or dancer is.
    pub(crate) spans: Vec<usize>,
}

impl RealParts {
    /// Whether the roll of `section` bears the tension of `span`. No simulated web pulls on a real roll.
    pub fn feels(&self, section: usize, span: usize) -> bool {
        !self.sections.contains(&section) || self.spans.contains(&span)
    }

    /// The part of [`RealParts::delay`] that bears on the bounce of the rolls on the web.
    pub(crate) fn delay_on_web(&self) -> f64 {
        if self.spans.is_empty() { 0.0 } else { self.delay }
    }
}
