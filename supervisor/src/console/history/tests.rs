use super::*;

/// A constant, a ramp, and a signal that is unknown in row 250 alone.
fn history(rows: i64, kept: usize) -> History {
    let mut history = History::new(kept);
    for row in 0..rows {
        history.add(row, &[7.0, row as f64, if row == 250 { f64::NAN } else { 1.0 }]);
    }
    history
}

#[test]
fn rows_come_back_across_pages_with_their_gaps() {
    let Trend { times, columns } = history(450, 1000).after(149, &[1, 0, 2]);
    assert_eq!(times, (150..450).collect::<Vec<_>>());
    assert_eq!(columns[0], (150..450).map(|row| row as f32).collect::<Vec<_>>());
    assert_eq!(columns[1], [7.0; 300]);
    let unknown: Vec<_> = times.iter().zip(&columns[2]).filter(|(_, value)| **value != 1.0).collect();
    assert!(matches!(unknown[..], [(250, value)] if value.is_nan()));
}

#[test]
fn it_keeps_what_it_promises_and_at_most_a_page_more() {
    for rows in [1000, 1001, 1199, 1200, 1201] {
        let kept = history(rows, 400).after(-1, &[]).times.len();
        assert!((400..=400 + PAGE_ROWS).contains(&kept), "{kept} of {rows}");
    }
}
