//! The recent past of every signal. Most stand still, and those cost one number for each page of rows.

use std::collections::VecDeque;

const PAGE_ROWS: usize = 200;

enum Column {
    Steady(f32),
    Varying(Box<[f32; PAGE_ROWS]>),
}

impl Column {
    fn put(&mut self, row: usize, value: f32) {
        match self {
            Self::Steady(steady) if steady.to_bits() == value.to_bits() => {}
            Self::Steady(steady) => {
                let mut values = Box::new([*steady; PAGE_ROWS]);
                values[row] = value;
                *self = Self::Varying(values);
            }
            Self::Varying(values) => values[row] = value,
        }
    }

    fn get(&self, row: usize) -> f32 {
        match self {
            Self::Steady(value) => *value,
            Self::Varying(values) => values[row],
        }
    }
}

struct Page {
    times: Vec<i64>,
    columns: Vec<Column>,
}

/// Some signals over some time. NaN stands for a value that was not known.
#[derive(Debug, serde::Serialize)]
pub(super) struct Trend {
    times: Vec<i64>,
    columns: Vec<Vec<f32>>,
}

pub(super) struct History {
    pages: VecDeque<Page>,
    most_pages: usize,
}

impl History {
    /// A history that holds at least the last `rows`.
    pub(super) fn new(rows: usize) -> Self {
        Self { pages: VecDeque::new(), most_pages: rows.div_ceil(PAGE_ROWS) + 1 }
    }

    /// Adds a row, with a value for every signal.
    pub(super) fn add(&mut self, time: i64, values: &[f64]) {
        match self.pages.back_mut().filter(|page| page.times.len() < PAGE_ROWS) {
            Some(Page { times, columns }) => {
                for (column, value) in columns.iter_mut().zip(values) {
                    column.put(times.len(), *value as f32);
                }
                times.push(time);
            }
            None => {
                if self.pages.len() == self.most_pages {
                    self.pages.pop_front();
                }
                let columns = values.iter().map(|value| Column::Steady(*value as f32)).collect();
                self.pages.push_back(Page { times: vec![time], columns });
            }
        }
    }

    /// The rows of `signals` that are later than `time`.
    pub(super) fn after(&self, time: i64, signals: &[usize]) -> Trend {
        let mut trend = Trend { times: Vec::new(), columns: vec![Vec::new(); signals.len()] };
        for page in &self.pages {
            let rows = page.times.partition_point(|earlier| *earlier <= time)..page.times.len();
            trend.times.extend(&page.times[rows.clone()]);
            for (column, signal) in trend.columns.iter_mut().zip(signals) {
                column.extend(rows.clone().map(|row| page.columns[*signal].get(row)));
            }
        }
        trend
    }
}

#[cfg(test)]
mod tests;
