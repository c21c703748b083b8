//! The inputs of an execution, in the order in which it reads them, and how the search varies them.

use fastrand::Rng;

use super::number::Number;
use super::quick::Quick;
use crate::Interval;
use crate::analyzer::roundoff::Roundoff;
use crate::expr::Direction;
use crate::roundoff::{Format, binade, power_up};

/// How far from its bound, or from 0, an input is drawn where its range has no end.
const UNBOUNDED_SPREAD: f64 = 1000.0;
/// A real input is this share of the way from a float to the midpoint with the next, so that it rounds back.
const LEAN: f64 = 1.0 - 1.0 / 1024.0;
/// The most halvings of a step. Short steps draw the roundings again and keep their weights.
const FINEST_STEP: i32 = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// By its number.
    Input(usize),
    /// A range inside an expression.
    Choice {
        statement: usize,
        offset: usize,
    },
    Toss {
        statement: usize,
        offset: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub source: Source,
    /// Where it is in its range, from 0 to 1.
    share: f64,
    /// Whether a real input is above the float that it rounds to.
    leans_up: bool,
    /// The input is the sum of the two.
    pub value: [f64; 2],
}

pub struct Tape<'a> {
    analysis: &'a Roundoff<'a>,
    /// The range of each input.
    ranges: &'a [Interval],
    /// Where new entries are drawn, if not in all of it.
    pub hints: Vec<Interval>,
    pub entries: Vec<Entry>,
    /// How many have been read.
    position: usize,
    /// The real run reads what the computed one did, and nothing else.
    is_replaying: bool,
    pub rng: Rng,
    /// How often a new entry is at an end of its range, and how often a toss is true.
    tastes: [f64; 2],
}

fn finite(range: Interval) -> Interval {
    if range.is_bounded() {
        range
    } else {
        range.meet(Interval::point(range.mid()).inflate(UNBOUNDED_SPREAD))
    }
}

impl<'a> Tape<'a> {
    pub fn new(analysis: &'a Roundoff<'a>, ranges: &'a [Interval]) -> Self {
        let (hints, entries, rng) = (Vec::new(), Vec::new(), Rng::with_seed(0));
        Self { analysis, ranges, hints, entries, position: 0, is_replaying: false, rng, tastes: [0.0, 0.5] }
    }

    /// Drops every entry, so that new ones are drawn.
    pub fn clear(&mut self) {
        self.entries.clear();
        self.tastes = [[0.0, 0.5, 0.9][self.rng.usize(..3)], [0.03, 0.5, 0.97][self.rng.usize(..3)]];
    }

    /// Starts a run. The computed one comes first, and leaves the entries that it read.
    pub fn rewind(&mut self, is_real: bool) {
        if is_real {
            self.entries.truncate(self.position);
        }
        (self.position, self.is_replaying) = (0, is_real);
    }

    /// Changes one entry, or a few. In a long execution the last ones tend to matter most.
    pub fn vary(&mut self) {
        let (count, rng) = (self.entries.len(), &mut self.rng);
        for _ in 0..count.min(if rng.bool() { 1 } else { 2 }) {
            let reach = if rng.bool() { count } else { (count >> rng.u32(..4)).max(count.min(8)) };
            let entry = &mut self.entries[count - 1 - rng.usize(..reach)];
            match rng.u32(..16) {
                0..3 => entry.leans_up = !entry.leans_up,
                3 => entry.share = rng.f64().round(),
                _ => {
                    let moved = entry.share + (2.0 * rng.f64() - 1.0) * power_up(-rng.i32(0..FINEST_STEP));
                    entry.share = 1.0 - (1.0 - moved.abs()).abs();
                }
            }
        }
    }

    fn draw(&mut self, source: Source, range: Interval) -> Entry {
        let rng = &mut self.rng;
        let hint = if let Source::Input(input) = source { self.hints.get(input) } else { None };
        let share =
            match (source, hint.filter(|hint| !hint.is_empty() && hint.is_bounded() && **hint != range)) {
                (Source::Toss { .. }, _) => f64::from(rng.f64() < self.tastes[1]),
                (_, Some(hint)) if range.is_bounded() => {
                    (hint.lo - range.lo + rng.f64() * hint.width()) / range.width()
                }
                _ if rng.f64() < self.tastes[0] => (rng.f64().round() - rng.f64() / 64.0).abs(),
                _ => rng.f64(),
            };
        Entry {
            source,
            share: if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) },
            leans_up: rng.bool(),
            value: [0.0; 2],
        }
    }

    /// The next value, within `range`. None if there is no such value.
    pub fn read(&mut self, source: Source, range: Interval) -> Option<[f64; 2]> {
        let known = self.entries.get(self.position).copied().filter(|entry| entry.source == source);
        self.position += 1;
        if self.is_replaying {
            return known.map(|entry| entry.value);
        }
        let range = if let Source::Input(input) = source { self.ranges[input].meet(range) } else { range };
        let mut entry = known.unwrap_or_else(|| self.draw(source, range));
        let value = self.value(&entry, range);
        entry.value = value.unwrap_or_default();
        self.entries.splice(self.position - 1..self.position.min(self.entries.len()), [entry]);
        value
    }

    fn value(&self, entry: &Entry, range: Interval) -> Option<[f64; 2]> {
        let Interval { lo, hi } = finite(range.intersect(Interval::ENTIRE)?);
        let point = (lo * (1.0 - entry.share) + hi * entry.share).clamp(lo, hi);
        let format = match entry.source {
            Source::Toss { .. } => None,
            Source::Choice { .. } => return Some([point, 0.0]),
            Source::Input(input) => self.analysis.plan.inputs[input].format,
        };
        let round = |direction| Some(Quick::of_sum(point, 0.0).round(format, direction)?.enclosure().lo);
        let ways = [Direction::Nearest, Direction::Up, Direction::Down];
        let float = ways.into_iter().filter_map(round).find(|&float| range.contains(float))?;
        let Some(format) = format.filter(|_| self.analysis.model.has_real_inputs && float != 0.0) else {
            return Some([float, 0.0]);
        };
        let leans_up = if float == lo || float == hi { float == lo } else { entry.leans_up };
        // The gap on the side of 0 is half as large at a power of two.
        let beside = if leans_up { float.next_up() } else { float.next_down() };
        let size = float.abs().min(beside.abs()).max(f64::from_bits(1));
        let half_gap = if format.gap(binade(size)) > Format::DOUBLE.least {
            power_up(format.gap(binade(size)) - 1)
        } else {
            0.0
        };
        // The range may end before the midpoint, and the ends that assumptions give it are rounded outward.
        let room = if leans_up { hi.next_down() - float } else { float - lo.next_up() };
        let lean = LEAN * half_gap.min(room).max(0.0);
        Some([float, if leans_up { lean } else { -lean }])
    }
}
