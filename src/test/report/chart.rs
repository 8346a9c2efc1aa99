//! Plots as inline SVG.

use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::ops::Range;

use lineshaft_config::{Address, Directory};
use lineshaft_control::time::seconds;
use lineshaft_sim_plant::run::plot::{Bin, Curve, Extent, Marks, Numbers, Plot, Standing, Track};

use super::scale::Scale;
use crate::test::markup::Text;

const WIDTH: f64 = 1000.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = 984.0;
/// Above this are the names of steps.
const TOP: f64 = 20.0;
const CURVES_HEIGHT: f64 = 150.0;
const ROW: f64 = 22.0;
/// A generous width for one letter.
const LETTER: f64 = 6.4;
/// Curves are placed to this part of a pixel, so that a slow one shows no stairs.
const FINENESS: f64 = 5.0;
const COLOURS: usize = 8;
/// A chart of more signals shows those that missed their limit first, then the first of the rest.
const MOST_SIGNALS: usize = 24;

/// What every chart of one run shows besides its own signals.
pub(super) struct Run<'a> {
    pub(super) directory: &'a Directory,
    pub(super) last_cycle: u64,
    /// The cycle of each named step.
    pub(super) steps: Vec<(u64, &'a str)>,
    pub(super) first_failure: Option<u64>,
}

impl Run<'_> {
    pub(super) fn draw(&self, plot: &Plot, title: &str, out: &mut String) -> fmt::Result {
        let whole = 0..self.last_cycle.max(1);
        match plot {
            Plot::Numbers(numbers) => {
                let missed =
                    |track: &Track| track.whole.bins.iter().any(|bin| bin.standing == Standing::Missed);
                let first = numbers.miss.map(|(_, track, _)| numbers.tracks[track].signal);
                let tracks = chosen(&numbers.tracks, |track| (Some(track.signal) == first, missed(track)));
                self.curves(numbers, &tracks, |track| &track.whole, whole, title, out)?;
                let Curve { start, bins, .. } = &tracks[0].close_up;
                if numbers.miss.is_some() && self.last_cycle > 3 * bins.len() as u64 {
                    write!(out, "<p class=dim>Every cycle around its first miss</p>")?;
                    let close = *start..start + bins.len() as u64 - 1;
                    self.curves(numbers, &tracks, |track| &track.close_up, close, title, out)?;
                }
                self.legend(numbers, &tracks, out)
            }
            Plot::Words(all) => {
                let rows = chosen(all, |(_, marks)| {
                    (false, marks.changes.iter().any(|it| it.2 == Standing::Missed))
                });
                let frame = Frame::open(whole, ROW * rows.len() as f64, title, out)?;
                for (i, (signal, marks)) in rows.iter().enumerate() {
                    self.words(&frame, TOP + ROW * i as f64, *signal, marks, out)?;
                }
                frame.close(self, out)?;
                left_out(all.len(), out)
            }
            Plot::Events(marks) => {
                let frame = Frame::open(whole, ROW, title, out)?;
                self.events(&frame, marks, out)?;
                frame.close(self, out)
            }
        }
    }

    fn curves(
        &self,
        numbers: &Numbers,
        tracks: &[&Track],
        part: fn(&Track) -> &Curve,
        cycles: Range<u64>,
        title: &str,
        out: &mut String,
    ) -> fmt::Result {
        let frame = Frame::open(cycles, CURVES_HEIGHT, title, out)?;
        let bins = || tracks.iter().flat_map(|track| &part(track).bins);
        // What does not count may run off the chart, so that the limit can be seen.
        let any_counted = bins().any(|bin| bin.counted.get().is_some());
        let extents = bins().filter_map(|bin| if any_counted { bin.counted.get() } else { bin.all.get() });
        let values = extents.chain(tracks.iter().filter_map(|track| track.band)).flat_map(<[f64; 2]>::from);
        let scale = Scale::around(values, (frame.bottom, TOP));
        for (y, label) in scale.ticks(6.0) {
            write!(out, r#"<path class="grid" d="M{LEFT} {y}H{RIGHT}"/>"#)?;
            write!(out, r#"<text x="{}" y="{y}" dy="4" text-anchor="end">{label}</text>"#, LEFT - 6.0)?;
        }
        write!(out, r#"<text x="{}" y="12" text-anchor="end">{}</text>"#, LEFT - 6.0, Text(&numbers.unit))?;
        frame.bands(tracks, part, scale, out)?;
        for (colour, track) in self.colours(tracks).into_iter().zip(tracks) {
            let (curve, name) = (part(track), Text(self.directory.name(track.signal)));
            write!(out, r#"<g class="curve c{colour}"><title>{name}</title>"#)?;
            let is_on_chart = |(least, most): (f64, f64)| most >= scale.values.0 && least <= scale.values.1;
            let uncounted = |bin: &Bin| {
                Some(bin.all).filter(|all| *all != bin.counted && all.get().is_some_and(is_on_chart))
            };
            write!(out, r#"<path class="faint" d="{}"/>"#, frame.envelope(curve, scale, uncounted))?;
            write!(out, r#"<path d="{}"/></g>"#, frame.envelope(curve, scale, |bin| Some(bin.counted)))?;
        }
        for (left, right) in frame.stretches(tracks, part, |standing| standing == Standing::Missed) {
            let (y, width) = (frame.bottom - 4.0, (right - left).max(2.0));
            write!(out, r#"<rect class="missed-bar" x="{left}" y="{y}" width="{width:.1}" height="4"/>"#)?;
        }
        if let Some((cycle, _, value)) = numbers.miss {
            let (x, y) = (frame.x(cycle), scale.place(value));
            write!(
                out,
                r#"<circle class="miss" cx="{x}" cy="{y}" r="6"><title>first miss at {:.3} s</title></circle>"#,
                seconds(cycle)
            )?;
        }
        frame.close(self, out)
    }

    /// A section keeps its colour from chart to chart, unless two curves of one chart would then be alike.
    fn colours(&self, tracks: &[&Track]) -> Vec<usize> {
        let of_section = |track: &&Track| {
            let name = self.directory.name(track.signal);
            let node = self.directory.node(name.rsplit('.').nth(1)?).ok()?;
            Some(node.saturating_sub(1) % COLOURS)
        };
        let are_distinct = |colours: &Vec<usize>| BTreeSet::from_iter(colours).len() == colours.len();
        let own = tracks.iter().map(of_section).collect::<Option<_>>().filter(are_distinct);
        own.unwrap_or_else(|| (0..COLOURS).cycle().take(tracks.len()).collect())
    }

    fn legend(&self, numbers: &Numbers, tracks: &[&Track], out: &mut String) -> fmt::Result {
        write!(out, "<div class=legend>")?;
        if numbers.are_errors {
            write!(out, "<span class=dim>Error of</span>")?;
        }
        for (colour, track) in self.colours(tracks).into_iter().zip(tracks) {
            write!(out, "<span><i class=c{colour}></i>{}</span>", Text(self.directory.name(track.signal)))?;
        }
        write!(out, "</div>")?;
        left_out(numbers.tracks.len(), out)
    }

    /// Each stretch of `marks` with its cycles.
    fn spells<'m>(&self, marks: &'m Marks) -> impl Iterator<Item = (Range<u64>, f64, Standing)> + use<'m> {
        let ends = marks.changes.iter().skip(1).map(|(cycle, ..)| *cycle);
        let ends = ends.chain([marks.full_at.unwrap_or(self.last_cycle)]);
        marks.changes.iter().zip(ends).map(|(&(start, value, standing), end)| (start..end, value, standing))
    }

    fn words(&self, frame: &Frame, y: f64, signal: Address, marks: &Marks, out: &mut String) -> fmt::Result {
        let name = self.directory.name(signal);
        let node = name.rsplit('.').nth(1).unwrap_or_default();
        let short: String = node.chars().take((LEFT / LETTER) as usize - 1).collect();
        write!(out, r#"<text x="{}" y="{}" text-anchor="end">{}</text>"#, LEFT - 6.0, y + 15.0, Text(short))?;
        for (cycles, value, standing) in self.spells(marks) {
            let word = self.directory.show(signal, value);
            let tip = format!("{name} is {word} from {:.3} s", seconds(cycles.start));
            frame.spell(cycles, y, standing, &word, &tip, out)?;
        }
        self.overflow(frame, y, marks, out)
    }

    fn events(&self, frame: &Frame, marks: &Marks, out: &mut String) -> fmt::Result {
        for (cycles, _, standing) in self.spells(marks) {
            let tip = if standing == Standing::Ignored { "outside the window" } else { "inside the window" };
            frame.spell(cycles, TOP, standing, "", tip, out)?;
        }
        for (cycles, count, standing) in self.spells(marks).filter(|(_, count, _)| *count > 0.0) {
            let class = if standing == Standing::Missed { "missed-bar" } else { "event" };
            let (x, time) = (frame.x(cycles.start), seconds(cycles.start));
            write!(
                out,
                r#"<path class="{class}" d="M{x} {}l6 7-6 7-6-7z"><title>{count} at {time:.3} s</title></path>"#,
                TOP + 4.0
            )?;
        }
        self.overflow(frame, TOP, marks, out)
    }

    fn overflow(&self, frame: &Frame, y: f64, marks: &Marks, out: &mut String) -> fmt::Result {
        const NOTE: &str = "too many changes to draw";
        marks
            .full_at
            .map_or(Ok(()), |from| frame.spell(from..self.last_cycle, y, Standing::Ignored, NOTE, NOTE, out))
    }
}

/// The items to draw, in their own order: those of the highest `rank` if there are too many.
fn chosen<T>(items: &[T], rank: impl Fn(&T) -> (bool, bool)) -> Vec<&T> {
    let mut positions: Vec<usize> = (0..items.len()).collect();
    positions.sort_by_cached_key(|position| std::cmp::Reverse(rank(&items[*position])));
    positions.truncate(MOST_SIGNALS);
    positions.sort_unstable();
    positions.into_iter().map(|position| &items[position]).collect()
}

fn left_out(signals: usize, out: &mut String) -> fmt::Result {
    match signals.saturating_sub(MOST_SIGNALS) {
        0 => Ok(()),
        more => write!(out, "<p class=dim>{more} more signals are judged but not drawn.</p>"),
    }
}

/// The time axis of one chart.
struct Frame {
    cycles: Range<u64>,
    time: Scale,
    bottom: f64,
}

impl Frame {
    fn open(cycles: Range<u64>, height: f64, title: &str, out: &mut String) -> Result<Self, fmt::Error> {
        let values = (seconds(cycles.start), seconds(cycles.end));
        let frame = Self { cycles, time: Scale { values, places: (LEFT, RIGHT) }, bottom: TOP + height };
        let (bottom, title) = (frame.bottom, Text(title));
        write!(
            out,
            r#"<div class=wide><svg viewBox="0 0 {WIDTH} {}" role="img" aria-label="{title}">"#,
            bottom + 20.0
        )?;
        write!(
            out,
            r#"<rect class="grid" x="{LEFT}" y="{TOP}" width="{}" height="{height}"/>"#,
            RIGHT - LEFT
        )?;
        for (x, label) in frame.time.ticks(12.0) {
            write!(out, r#"<path class="grid" d="M{x} {TOP}V{}"/>"#, bottom + 3.0)?;
            write!(out, r#"<text x="{x}" y="{}" text-anchor="middle">{label} s</text>"#, bottom + 15.0)?;
        }
        Ok(frame)
    }

    /// Draws the first failure and the named steps, each with its name where there is room.
    fn close(&self, run: &Run<'_>, out: &mut String) -> fmt::Result {
        let failure = run.first_failure.map(|cycle| (cycle, "first failure", "failure"));
        let steps = run.steps.iter().map(|(cycle, name)| (*cycle, *name, "step"));
        let shown = failure
            .into_iter()
            .chain(steps)
            .filter(|(cycle, ..)| (self.cycles.start..=self.cycles.end).contains(cycle));
        let mut taken: Vec<Range<f64>> = Vec::new();
        for (cycle, name, class) in shown {
            let (x, width) = (self.x(cycle), LETTER * name.chars().count() as f64);
            let (name, time) = (Text(name), seconds(cycle));
            write!(
                out,
                r#"<path class="{class}" d="M{x} 5V{}"><title>{name} at {time:.3} s</title></path>"#,
                self.bottom
            )?;
            let is_free = |(room, ..): &(Range<f64>, _, _)| {
                room.start >= LEFT
                    && room.end <= WIDTH
                    && taken.iter().all(|it| it.end <= room.start || room.end <= it.start)
            };
            let sides = [(x..x + width + 4.0, 4, "start"), (x - width - 4.0..x, -4, "end")];
            if let Some((room, gap, anchor)) = sides.into_iter().find(is_free) {
                write!(
                    out,
                    r#"<text class="{class}-name" x="{x}" dx="{gap}" y="14" text-anchor="{anchor}">{name}</text>"#
                )?;
                taken.push(room);
            }
        }
        writeln!(out, "</svg></div>")
    }

    fn x(&self, cycle: u64) -> f64 {
        self.time.place(seconds(cycle))
    }

    fn spell(
        &self,
        cycles: Range<u64>,
        y: f64,
        standing: Standing,
        word: &str,
        tip: &str,
        out: &mut String,
    ) -> fmt::Result {
        let (left, right) = (self.x(cycles.start), self.x(cycles.end));
        let (class, width) = (format!("{standing:?}").to_lowercase(), (right - left).max(1.0));
        write!(
            out,
            r#"<rect class="{class}" x="{left}" y="{y}" width="{width:.1}" height="{ROW}"><title>{}</title></rect>"#,
            Text(tip)
        )?;
        if !word.is_empty() && LETTER * word.chars().count() as f64 <= width - 4.0 {
            write!(out, r#"<text class="word" x="{left}" dx="4" y="{}">{}</text>"#, y + 15.0, Text(word))?;
        }
        Ok(())
    }

    /// From where to where any of `tracks` has a standing that is `meant`.
    fn stretches(
        &self,
        tracks: &[&Track],
        part: fn(&Track) -> &Curve,
        meant: fn(Standing) -> bool,
    ) -> Vec<(f64, f64)> {
        let Curve { start, width, bins } = part(tracks[0]);
        let is_meant = |i: &usize| tracks.iter().any(|track| meant(part(track).bins[*i].standing));
        let positions: Vec<usize> = (0..bins.len()).filter(is_meant).collect();
        let x = |position: usize| self.x(start + width * position as u64);
        positions.chunk_by(|a, b| a + 1 == *b).map(|run| (x(run[0]), x(run[run.len() - 1] + 1))).collect()
    }

    /// Shades what was allowed, for as long as it was asked for.
    fn bands(
        &self,
        tracks: &[&Track],
        part: fn(&Track) -> &Curve,
        scale: Scale,
        out: &mut String,
    ) -> fmt::Result {
        let mut drawn = Vec::new();
        for band @ (least, most) in tracks.iter().filter_map(|track| track.band) {
            if drawn.contains(&band) {
                continue;
            }
            drawn.push(band);
            let alike: Vec<&Track> =
                tracks.iter().copied().filter(|track| track.band == Some(band)).collect();
            let (mut area, mut edges) = (String::new(), String::new());
            for (left, right) in self.stretches(&alike, part, |standing| standing >= Standing::Kept) {
                let right = right.max(left.ceil() + 3.0);
                write!(area, "M{left} {}H{right}V{}H{left}z", scale.place(most), scale.place(least))?;
                for bound in [least, most].into_iter().filter(|bound| bound.is_finite()) {
                    write!(edges, "M{left} {}H{right}", scale.place(bound))?;
                }
            }
            write!(out, r#"<path class="band" d="{area}"/><path class="edge" d="{edges}"/>"#)?;
        }
        Ok(())
    }

    /// The outline of a curve: along its greatest values, and back along its least.
    fn envelope(&self, curve: &Curve, scale: Scale, extent: impl Fn(&Bin) -> Option<Extent>) -> String {
        let column = |(i, bin): (usize, &Bin)| {
            let (least, most) = extent(bin)?.get()?;
            let x = self.x(curve.start + curve.width * i as u64 + curve.width / 2);
            Some(
                [x, FINENESS * scale.place(most), FINENESS * scale.place(least)]
                    .map(|place| place.round() as i32),
            )
        };
        let columns: Vec<Option<[i32; 3]>> = curve.bins.iter().enumerate().map(column).collect();
        let outline = |run: &[Option<[i32; 3]>]| {
            let run = || run.iter().flatten();
            path(run().map(|[x, top, _]| (*x, *top)).chain(run().rev().map(|[x, _, bottom]| (*x, *bottom))))
        };
        columns.split(Option::is_none).map(outline).collect()
    }
}

/// A closed path in relative moves, with those in one direction joined. Heights are times [`FINENESS`].
fn path(mut points: impl Iterator<Item = (i32, i32)>) -> String {
    let Some(start) = points.next() else { return String::new() };
    let (mut moves, mut here) = (Vec::<(i32, i32)>::new(), start);
    for point in points {
        let (dx, dy) = (point.0 - here.0, point.1 - here.1);
        here = point;
        match moves.last_mut() {
            Some((x, y)) if *x * dy == *y * dx && *x * dx + *y * dy >= 0 => (*x, *y) = (*x + dx, *y + dy),
            _ => moves.push((dx, dy)),
        }
    }
    let moves: Vec<String> =
        moves.iter().map(|(dx, dy)| format!("{dx} {}", f64::from(*dy) / FINENESS)).collect();
    format!("M{} {}l{}z", start.0, f64::from(start.1) / FINENESS, moves.join(" ").replace(" -", "-"))
}
