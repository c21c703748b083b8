//! The most accurate level evaluates a non-linear expression in pieces of its inputs' ranges.

use std::cell::OnceCell;

use super::machine::Evaluator;
use super::scope::{Scope, Variable};
use crate::expr::{Binary, Expr, Op};
use crate::form::{BOUNDLESS, Bounds, Form, Linear, Operand, Symbol, Unreachable};
use crate::noise::{Polytope, Row, propagate};
use crate::num::Interval;
use crate::set::policy::Budgets;
use crate::set::settings::Settings;
use crate::set::value::{Body, Definition, Input};

/// A piece is not split for an error below this share of the range that is asked for. Less spends pieces on little.
const LEAST_GAIN: f64 = 0.005;
/// The same for a recurrence, in which a small error grows.
const LEAST_GAIN_IN_A_RECURRENCE: f64 = 1e-9;

/// The next piece to split has the largest error times its size to this power. More splits evenly, less greedily.
const SIZE_EXPONENT: f64 = 0.25;

/// Below this, the double after a whole number is less than the next whole number.
const LARGEST_DENSE_WHOLE: f64 = 1e15;

pub(in crate::set) fn is_worth_refining(expr: &Expr, settings: &Settings) -> bool {
    settings.budgets().pieces > 1
        && expr.ops().len() <= settings.budgets().split_nodes
        && !expr.is_linear()
        && !settings.is_overdue()
}

/// Whether `dimension := expr` divides by that variable and reads it elsewhere too. The error of one line through
/// such a function feeds on itself from turn to turn, until the divisor reaches 0.
#[inline]
pub(in crate::set) fn is_dividing_recurrence(dimension: usize, expr: &Expr, settings: &Settings) -> bool {
    let divides =
        |pair: &[Op]| matches!(*pair, [Op::Variable(own), Op::Binary(Binary::Div, _)] if own == dimension);
    expr.ops().windows(2).any(divides)
        && expr.variables().filter(|&own| own == dimension).count() > 1
        && settings.budgets().recurrence_pieces > 1
        && expr.ops().len() <= settings.budgets().split_nodes
        && !settings.is_overdue()
}

pub(in crate::set) fn distinct_variables(expr: &Expr) -> Vec<usize> {
    let mut dimensions: Vec<usize> = expr.variables().collect();
    dimensions.sort_unstable();
    dimensions.dedup();
    dimensions
}

/// A part of the inputs' ranges, with the symbols' intervals that follow.
#[derive(Clone)]
struct Piece<'a> {
    inputs: &'a [Input],
    ranges: Vec<Interval>,
    bounds: Bounds,
    /// The relations between symbols, if the evaluation is to use them throughout.
    polytope: Option<&'a Polytope>,
    budgets: &'static Budgets,
}

impl Scope for Piece<'_> {
    fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    fn form(&self, index: usize) -> &Form {
        &self.inputs[index].form
    }

    fn variable(&self, index: usize) -> Result<Variable<'_>, Unreachable> {
        let Input { form, is_integer, .. } = &self.inputs[index];
        let range = self.ranges[index].meet(form.range(&self.bounds));
        let range = if *is_integer { range.integers() } else { range };
        if range.is_empty() {
            Err(Unreachable)
        } else {
            Ok(Variable { form, range, is_integer: *is_integer })
        }
    }

    fn range(&self, linear: &Linear) -> Interval {
        match self.polytope {
            Some(polytope) => polytope.range(linear.constant, linear.terms(), &self.bounds),
            None => linear.range(&self.bounds),
        }
    }

    fn budgets(&self) -> &'static Budgets {
        self.budgets
    }
}

impl Piece<'_> {
    /// The input, among the `splittable`, that has the largest share of its range left.
    fn widest(&self, splittable: &[bool]) -> Option<usize> {
        let share =
            |index: usize| Some(self.variable(index).ok()?.range.width() / self.inputs[index].range.width());
        let shares = (0..self.inputs.len())
            .filter(|&index| splittable[index])
            .filter_map(|index| Some((index, share(index)?)));
        shares.filter(|share| share.1 > 0.0).min_by(|a, b| b.1.total_cmp(&a.1)).map(|share| share.0)
    }

    fn half(&self, index: usize, is_upper: bool) -> Result<Self, Unreachable> {
        let (Variable { form, range, is_integer }, mut half) = (self.variable(index)?, self.clone());
        let mid = range.mid();
        // An integer in the middle belongs to the lower half.
        let above = if is_integer && mid.abs() < LARGEST_DENSE_WHOLE { mid.next_up() } else { mid };
        half.ranges[index] =
            if is_upper { Interval::new(above, range.hi) } else { Interval::new(range.lo, mid) };
        half.polytope = None;
        let part = half.variable(index)?.range;
        propagate(Interval::point(form.center()), form.terms(), part, &mut half.bounds, &mut Vec::new())?;
        Ok(half)
    }

    /// `relations`, cut to this piece.
    fn cut(&self, relations: &Polytope, bounds: &Bounds) -> Polytope {
        let mut polytope = relations.clone();
        for (input, &range) in
            self.inputs.iter().zip(&self.ranges).filter(|(input, range)| input.range != **range)
        {
            polytope.add(&Row { form: input.form.clone(), range }, bounds);
        }
        polytope
    }
}

impl Definition {
    /// Reads the variables of `expr`. The result is yet to be set.
    pub(in crate::set) fn new(body: &Body, expr: &Expr, settings: &Settings) -> Result<Self, Unreachable> {
        let dimensions = distinct_variables(expr);
        let input = |&dimension: &usize| {
            let (form, is_integer) = (body.slots[dimension].form.clone(), dimension < body.integers);
            Ok(Input { form, range: body.known_range(dimension, settings)?, is_integer })
        };
        Ok(Self {
            expr: expr.map_variables(|dimension| dimensions.partition_point(|&other| other < dimension)),
            inputs: dimensions.iter().map(input).collect::<Result<_, _>>()?,
            result: Form::constant(0.0),
        })
    }

    /// The value of the expression, evaluated whole and in pieces.
    pub(in crate::set) fn evaluate(
        &self,
        body: &Body,
        evaluator: &mut Evaluator,
        settings: &Settings,
    ) -> Result<Operand, Unreachable> {
        Ok(self.evaluate_within(Interval::ENTIRE, body, evaluator, settings)?.0)
    }

    /// [`Self::evaluate`], for an expression that [`is_dividing_recurrence`].
    pub(in crate::set) fn evaluate_recurrence(
        &self,
        body: &Body,
        evaluator: &mut Evaluator,
        settings: &Settings,
    ) -> Result<Operand, Unreachable> {
        Ok(self
            .evaluate_in_pieces(Interval::ENTIRE, LEAST_GAIN_IN_A_RECURRENCE, body, evaluator, settings)?
            .0)
    }

    /// The value of the expression and the ranges of its inputs, in the executions that give a value in `limit`.
    pub(in crate::set) fn evaluate_within(
        &self,
        limit: Interval,
        body: &Body,
        evaluator: &mut Evaluator,
        settings: &Settings,
    ) -> Result<(Operand, Vec<Interval>), Unreachable> {
        self.evaluate_in_pieces(limit, LEAST_GAIN, body, evaluator, settings)
    }

    fn evaluate_in_pieces(
        &self,
        limit: Interval,
        least_gain: f64,
        body: &Body,
        evaluator: &mut Evaluator,
        settings: &Settings,
    ) -> Result<(Operand, Vec<Interval>), Unreachable> {
        let bounds = &body.phi.bounds;
        let mut seeds: Vec<Symbol> =
            self.inputs.iter().flat_map(|input| input.form.symbols()).copied().collect();
        seeds.sort();
        seeds.dedup();
        let mut rows = body.rows_for(&seeds, settings);
        let cuts =
            self.inputs.iter().filter_map(|input| Row::cutting(input.form.clone(), input.range, bounds));
        rows.extend(cuts);
        let relations = Polytope::around(&seeds, &rows, bounds);
        let ranges = self.inputs.iter().map(|input| input.range).collect();
        let whole = Piece {
            inputs: &self.inputs,
            ranges,
            bounds: bounds.clone(),
            polytope: Some(&relations),
            budgets: settings.budgets(),
        };
        let mut value = evaluator.run::<false>(&self.expr, &whole)?.clone();
        let asked = value.range.intersect(limit).ok_or(Unreachable)?;
        let negligible = if asked.is_bounded() { asked.width() * least_gain } else { 0.0 };
        let mut is_in_vain = || {
            value.linear.constant.width() <= negligible
                || relations.is_box()
                    && self.most_gain(&value, bounds, evaluator).is_some_and(|gain| gain <= negligible)
        };
        if asked == value.range && is_in_vain() {
            return Ok((value, whole.ranges));
        }
        let pieces = self.split(whole, &value, limit, negligible, evaluator, settings);
        let mut inputs = vec![Interval::EMPTY; self.inputs.len()];
        // The mean of the pieces' forms is close to a chord.
        let total: f64 = pieces.iter().map(|piece| piece.2).sum();
        let mut mean = Linear::default();
        pieces.iter().for_each(|(_, part, share)| {
            mean.add(share / total, Interval::ZERO, part.linear.terms(), bounds)
        });
        let (mut range, mut error) = (Interval::EMPTY, Interval::EMPTY);
        for (piece, mut part, _) in pieces {
            let polytope = OnceCell::new();
            // A side that is within the hull so far needs no linear program.
            let within = |linear: &Linear, known: Interval, hull: Interval| {
                let known = known.meet(linear.range(&piece.bounds));
                let side = |is_within: bool, open: f64| if is_within { open } else { 0.0 };
                let wanted = Interval::new(
                    side(known.lo >= hull.lo, f64::NEG_INFINITY),
                    side(known.hi <= hull.hi, f64::INFINITY),
                );
                if wanted == Interval::ENTIRE {
                    return known;
                }
                let polytope: &Polytope = polytope.get_or_init(|| piece.cut(&relations, bounds));
                known.meet(polytope.sides(linear.constant, linear.terms(), wanted, &piece.bounds))
            };
            // Under a limit, the program also tells whether the piece has any execution.
            let hull = if asked == value.range { range } else { Interval::EMPTY };
            let Some(own) = within(&part.linear, part.range, hull).intersect(limit) else { continue };
            inputs.iter_mut().zip(&piece.ranges).for_each(|(hull, &range)| *hull = hull.hull(range));
            part.linear.add(-1.0, Interval::ZERO, mean.terms(), bounds);
            let by_range = own - mean.terms().range(Interval::ZERO, &piece.bounds);
            (range, error) = (range.hull(own), error.hull(within(&part.linear, by_range, error)));
        }
        value.narrow(range)?;
        if !error.is_empty() && error.width() < value.linear.constant.width() {
            value.linear.set(error, mean.terms());
        }
        value.drop_useless_form();
        Ok((value, inputs))
    }

    /// Pieces that cover every execution with a value in `limit`, each with its value and its share of the whole.
    fn split<'a>(
        &self,
        whole: Piece<'a>,
        value: &Operand,
        limit: Interval,
        negligible: f64,
        evaluator: &mut Evaluator,
        settings: &Settings,
    ) -> Vec<(Piece<'a>, Operand, f64)> {
        let mut splittable = self.expr.nonlinear_variables(self.inputs.len());
        splittable.iter_mut().zip(&self.inputs).for_each(|(flag, input)| *flag &= input.range.is_bounded());
        // How much a piece deserves a split, and along which input.
        let claim = |piece: &Piece<'a>, part: &Operand, share: f64| {
            let error = part.linear.constant.width().min(BOUNDLESS);
            let input = piece.widest(&splittable).filter(|_| error > negligible)?;
            Some((error * share.powf(SIZE_EXPONENT), input))
        };
        let mut claims = vec![claim(&whole, value, 1.0)];
        let mut pieces = vec![(whole, value.clone(), 1f64)];
        for _ in 1..settings.budgets().pieces.max(settings.budgets().recurrence_pieces) {
            let open = claims.iter().enumerate().filter_map(|(index, claim)| Some((index, (*claim)?)));
            let worst = open.max_by(|a, b| a.1.0.total_cmp(&b.1.0));
            let Some((index, (_, input))) = worst.filter(|_| !settings.is_overdue()) else { break };
            claims.remove(index);
            let (piece, _, share): (Piece<'a>, Operand, f64) = pieces.remove(index);
            for half in [false, true].into_iter().filter_map(|is_upper| piece.half(input, is_upper).ok()) {
                if let Ok(part) = evaluator.run::<false>(&self.expr, &half)
                    && part.range.intersect(limit).is_some()
                {
                    claims.push(claim(&half, part, share / 2.0));
                    pieces.push((half, part.clone(), share / 2.0));
                }
            }
        }
        pieces
    }
}
