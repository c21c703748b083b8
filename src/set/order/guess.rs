//! Guesses at a substitution, in plain floating point. The embedding verifies each.

use super::embedding::Embedding;
use super::equation::{Equation, Source, Substitution, free_symbols};
use crate::form::{Bounds, Linear, Symbol, Terms};
use crate::num::Interval;
use crate::num::simplex::{Program, Status};

/// A share shrinks by this if rounding pushes it out of bounds. What it gives up must be found elsewhere.
const SHARE_MARGIN: f64 = 1e-9;
/// Columns this close are the same but for rounding. More takes near matches for twins.
const TWIN_TOLERANCE: f64 = 1e-6;
/// A column with room for less than this share of another is not tried. Less finds a few more matches, slowly.
const LEAST_ROOM: f64 = 0.4;
/// Lighter columns of big, and of small, stay out of the linear program. Less makes it larger.
const LIGHTEST_SOURCE: f64 = 1e-7;
const LIGHTEST_TARGET: f64 = 1e-9;
/// What the program pays for big's fullest column, against 1 for what is left over. It buys room for rounding.
const LOAD_COST: f64 = 1e-3;
/// What it pays for each share. It buys sparse substitutions.
const SHARE_COST: f64 = 1e-7;
/// Smaller shares are the program's rounding.
const LEAST_SHARE: f64 = 1e-12;
/// A join pays this many times more for blurring each newer variable, over so many levels. More spares the newest.
const PENALTY_RATIO: f64 = 3.0;
const PENALTY_LEVELS: usize = 8;

/// The symbols to stand for themselves, sorted: each shared one that small has too, and each private one with
/// the same deviation.
pub(super) fn identity(embedding: &Embedding<'_>) -> Vec<Symbol> {
    let (mut symbols, related) = (Vec::new(), embedding.small.phi.related_symbols());
    for equation in &embedding.equations {
        for (symbol, theirs, mine) in equation.left.terms().union(equation.right.linear.terms()) {
            let is_row = matches!(equation.source, Source::Row(_)) && related.binary_search(&symbol).is_ok();
            if theirs != 0.0
                && (mine == theirs
                    || ((mine != 0.0 || is_row) && embedding.shared.binary_search(&symbol).is_ok()))
            {
                symbols.push(symbol);
            }
        }
    }
    symbols.sort();
    symbols.dedup();
    symbols
}

/// How a bounded symbol moves the equations as it goes from the middle of its range to the top.
struct Column {
    symbol: Symbol,
    mid: f64,
    radius: f64,
    entries: Vec<f64>,
    size: f64,
}

/// The equations, each scaled to the size of its two sides, as columns.
struct Columns {
    big: Vec<Column>,
    small: Vec<Column>,
    /// The right sides less the left, with every symbol at its middle.
    offset: Vec<f64>,
}

impl Columns {
    fn new(embedding: &Embedding<'_>, equations: &[Equation], symbols: &[Symbol]) -> Self {
        let (small_bounds, bounds) = (&embedding.small.phi.bounds, &embedding.big.phi.bounds);
        let scale = |equation: &Equation| {
            let original = embedding
                .equations
                .iter()
                .find(|original| original.source == equation.source)
                .unwrap_or(equation);
            let size =
                original.left.range(bounds).width() + original.right.linear.range(small_bounds).width();
            if size.is_normal() { 1.0 / size } else { 1.0 }
        };
        let scales: Vec<f64> = equations.iter().map(scale).collect();
        let mut offset: Vec<f64> = equations
            .iter()
            .zip(&scales)
            .map(|(equation, scale)| scale * equation.right.linear.constant.mid())
            .collect();
        let mut columns =
            |symbols: &[Symbol], bounds: &Bounds, sign: f64, side: fn(&Equation) -> Terms<'_>| {
                let column = |&symbol: &Symbol| {
                    let (mid, radius) = bounds.range(symbol).mid_radius();
                    let mut entries: Vec<f64> = equations
                        .iter()
                        .zip(&scales)
                        .map(|(equation, scale)| scale * side(equation).deviation(symbol))
                        .collect();
                    for (offset, entry) in offset.iter_mut().zip(&mut entries) {
                        *offset += sign * mid * *entry;
                        *entry *= radius;
                    }
                    let size: f64 = entries.iter().map(|entry| entry.abs()).sum();
                    size.is_normal().then_some(Column { symbol, mid, radius, entries, size })
                };
                let mut columns: Vec<Column> = symbols.iter().filter_map(column).collect();
                columns.sort_by(|a, b| b.size.total_cmp(&a.size));
                columns
            };
        let mut mine: Vec<Symbol> =
            equations.iter().flat_map(|equation| equation.right.linear.terms().symbols).copied().collect();
        mine.sort();
        mine.dedup();
        let big = columns(symbols, bounds, -1.0, |equation| equation.left.terms());
        let small = columns(&mine, small_bounds, 1.0, |equation| equation.right.linear.terms());
        Self { big, small, offset }
    }

    /// `shares[j]` lists how much of each of small's columns, or of the offset, big's column j takes.
    fn substitution(
        &self,
        embedding: &Embedding<'_>,
        shares: Vec<Vec<(Option<usize>, f64)>>,
    ) -> Substitution {
        let entry = |(column, shares): (&Column, Vec<(Option<usize>, f64)>)| {
            let used: f64 = shares.iter().map(|share| share.1.abs()).sum();
            // Rounding may push a full share out of bounds.
            [1.0, 1.0 - SHARE_MARGIN].into_iter().filter(|_| used > 0.0).find_map(|margin| {
                let (mut value, mut center) = (Linear::default(), column.mid);
                for &(source, share) in &shares {
                    let reach = column.radius * share * margin / used.max(1.0);
                    match source.map(|index| &self.small[index]) {
                        Some(source) => {
                            value.insert(source.symbol, reach / source.radius);
                            center -= reach / source.radius * source.mid;
                        }
                        None => center += reach,
                    }
                }
                value.constant = Interval::point(center);
                let is_finite = center.is_finite()
                    && value.terms().deviations.iter().all(|deviation| deviation.is_finite());
                let fits = || {
                    value
                        .range(&embedding.small.phi.bounds)
                        .is_subset(embedding.big.phi.bounds.range(column.symbol))
                };
                (is_finite && fits()).then_some((column.symbol, value))
            })
        };
        let mut substitution: Substitution = self.big.iter().zip(shares).filter_map(entry).collect();
        substitution.sort_by_key(|entry| entry.0);
        substitution
    }
}

/// How many numbers a guess may work through.
fn allowance(embedding: &Embedding<'_>, budget: usize) -> usize {
    if embedding.settings.is_overdue() { 0 } else { budget }
}

/// Pairs each of small's columns with one of `symbols` that accounts for it, but for a share `tolerance`.
pub(super) fn matching(embedding: &Embedding<'_>, symbols: &[Symbol], tolerance: f64) -> Substitution {
    let equations = &embedding.equations;
    let longest = equations.iter().map(|equation| equation.right.linear.terms().len()).max().unwrap_or(0);
    if symbols.is_empty()
        || equations.len() * symbols.len() * (longest + equations.len())
            > allowance(embedding, embedding.settings.budgets().matching_steps)
    {
        return Vec::new();
    }
    let columns = Columns::new(embedding, equations, symbols);
    let mut shares = vec![Vec::new(); columns.big.len()];
    let mut room = vec![1.0; columns.big.len()];
    let mut waiting: Vec<usize> = (0..columns.small.len()).collect();
    // Twins go first, so that no near match takes their place.
    for twins_only in [true, false].into_iter().take(if tolerance > TWIN_TOLERANCE { 2 } else { 1 }) {
        waiting.retain(|&index| {
            let mine = &columns.small[index];
            let candidate = |(place, theirs): (usize, &Column)| {
                let is_possible = if twins_only {
                    (theirs.size - mine.size).abs() <= TWIN_TOLERANCE * mine.size
                } else {
                    theirs.size * room[place] >= LEAST_ROOM * mine.size
                };
                if !is_possible || room[place] <= 0.0 {
                    return None;
                }
                let pairs = || mine.entries.iter().zip(&theirs.entries);
                let share =
                    pairs().map(|(a, b)| a * b).sum::<f64>() / pairs().map(|(_, b)| b * b).sum::<f64>();
                let share = if twins_only { share.signum() } else { share }.clamp(-room[place], room[place]);
                let miss = pairs().map(|(a, b)| (a - share * b).abs()).sum::<f64>() / mine.size;
                (miss <= if twins_only { TWIN_TOLERANCE } else { tolerance }).then_some((place, share, miss))
            };
            let best =
                columns.big.iter().enumerate().filter_map(candidate).min_by(|a, b| a.2.total_cmp(&b.2));
            best.map(|(place, share, _)| {
                room[place] -= share.abs();
                shares[place].push((Some(index), share));
            })
            .is_none()
        });
    }
    columns.substitution(embedding, shares)
}

/// What a substitution is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// To leave nothing over, with as much room to spare as possible.
    Inclusion,
    /// To leave as little over as possible.
    Join,
}

/// What it costs to leave something over in each equation. Recent values are the likeliest to be read again,
/// so a join would rather blur the old ones, such as the end of a delay line.
fn penalties(embedding: &Embedding<'_>, equations: &[Equation], goal: Goal) -> Vec<f64> {
    let newest = |equation: &Equation| match equation.source {
        Source::Variable(dimension) if goal == Goal::Join => {
            embedding.big.slots[dimension].form.symbols().last().copied()
        }
        _ => None,
    };
    let ages: Vec<Option<Symbol>> = equations.iter().map(newest).collect();
    let spread = ages.len().min(PENALTY_LEVELS) as f64 / ages.len() as f64;
    ages.iter()
        .map(|age| PENALTY_RATIO.powf(spread * ages.iter().filter(|other| *other < age).count() as f64))
        .collect()
}

/// Writes each of small's columns as a combination of big's, using none of those more than once in all
/// (Sadraddini and Tedrake's containment program).
pub(super) fn program(embedding: &Embedding<'_>, equations: &[Equation], goal: Goal) -> Option<Substitution> {
    let budgets = embedding.settings.budgets();
    let (symbols, most) = (
        free_symbols(equations),
        allowance(embedding, if goal == Goal::Join { budgets.join_cells } else { budgets.inclusion_cells }),
    );
    if symbols.len() * equations.len() > most {
        return None;
    }
    let mut columns = Columns::new(embedding, equations, &symbols);
    columns.big.retain(|column| column.size > LIGHTEST_SOURCE);
    columns.small.retain(|column| column.size > LIGHTEST_TARGET);
    let height = equations.len();
    let work =
        |sources: usize, targets: usize| (height * targets + sources) * 2 * (sources + height) * targets;
    // A join does well enough with the heaviest columns alone.
    while goal == Goal::Join && work(columns.big.len(), columns.small.len() + 1) > most {
        let side =
            if 3 * columns.small.len() > columns.big.len() { &mut columns.small } else { &mut columns.big };
        side.pop()?;
    }
    let targets: Vec<(Option<usize>, &[f64])> = columns
        .small
        .iter()
        .enumerate()
        .map(|(index, column)| (Some(index), &column.entries[..]))
        .chain([(None, &columns.offset[..])])
        .collect();
    let sources = columns.big.len();
    if sources == 0 || work(sources, targets.len()) > most {
        return None;
    }
    let (mut program, mut costs) = (Program::default(), Vec::new());
    let mut variable = |most: f64, cost: f64| {
        costs.push(cost);
        program.variable(Interval::new(0.0, most))
    };
    let load = variable(1.0, if goal == Goal::Join { 0.0 } else { LOAD_COST });
    let mut pair = |most: f64, cost: f64| [variable(most, cost), variable(most, cost)];
    // Uneven costs keep the search from stalling on ties.
    let shares: Vec<Vec<[usize; 2]>> = (0..sources)
        .map(|j| {
            (0..targets.len())
                .map(|k| pair(1.0, SHARE_COST * (1.0 + ((7 * j + 3 * k) % 11) as f64 / 11.0)))
                .collect()
        })
        .collect();
    let penalties = penalties(embedding, equations, goal);
    let mut rows: Vec<(Vec<(usize, f64)>, Interval)> = Vec::new();
    for (k, (_, target)) in targets.iter().enumerate() {
        for i in (0..height).filter(|&i| matches!(equations[i].source, Source::Variable(_))) {
            let [over, under] = pair(2.0 + target[i].abs(), penalties[i]);
            let used = columns.big.iter().zip(&shares).filter(|(column, _)| column.entries[i] != 0.0);
            let terms = used.flat_map(|(column, shares)| {
                [(shares[k][0], column.entries[i]), (shares[k][1], -column.entries[i])]
            });
            rows.push((terms.chain([(over, 1.0), (under, -1.0)]).collect(), Interval::point(target[i])));
        }
    }
    for shares in &shares {
        rows.push((
            shares.iter().flatten().map(|&share| (share, 1.0)).chain([(load, -1.0)]).collect(),
            -Interval::NON_NEGATIVE,
        ));
    }
    for (terms, range) in rows {
        program.row(terms, range);
    }
    let solution = Some(program.minimize_within(&costs, budgets.program_steps))
        .filter(|solution| solution.status == Status::Optimal)?;
    let amounts = |shares: &Vec<[usize; 2]>| {
        let amounts = targets
            .iter()
            .zip(shares)
            .map(|(target, share)| (target.0, solution.point[share[0]] - solution.point[share[1]]));
        amounts.filter(|amount| amount.1.abs() > LEAST_SHARE).collect()
    };
    Some(columns.substitution(embedding, shares.iter().map(amounts).collect()))
}
