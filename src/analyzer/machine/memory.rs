//! Reads and writes at an address that only the state tells.

use super::{address, any_of};
use crate::analyzer::{Domain, Interpreter, Origin, State};
use crate::program::HazardKind;
use crate::program::machine::{Access, Cell, Computation, Region};
use crate::{Constraint, Expr, Interval};

/// Up to this many cells, each is a case of its own, which relates the result to the index and costs a join.
const MAX_CASES: usize = 16;

/// The cells that an access may touch.
#[derive(Default)]
struct Reach<'p> {
    /// Those of its own type, with their objects.
    cells: Vec<(&'p Region, &'p Cell)>,
    /// Those of other types that share its bytes.
    foreign: Vec<&'p Cell>,
    /// Whether it may touch none of `cells`.
    may_miss: bool,
    /// Whether its address is one number.
    is_pinned: bool,
    object: Expr,
    bytes: Expr,
}

impl Reach<'_> {
    /// Whether it touches one whole cell at a time.
    fn has_cases(&self) -> bool {
        self.cells
            .iter()
            .all(|(region, cell)| !cell.is_summary && (!region.has_union || self.cells.len() == 1))
    }

    fn case(&self, region: &Region, cell: &Cell) -> Vec<Constraint> {
        if self.is_pinned {
            return Vec::new();
        }
        vec![self.object.clone().equals(region.number as f64), self.bytes.clone().equals(cell.start as f64)]
    }
}

/// The offsets `first`, `first + step`, … up to `last`. A step of 0 leaves the first alone.
#[derive(Clone, Copy)]
struct Offsets {
    first: i128,
    last: i128,
    step: i128,
}

impl Offsets {
    fn has_one_in(self, low: i128, high: i128) -> bool {
        let low = low.max(self.first);
        low + (self.first - low).rem_euclid(self.step.max(1)) <= high.min(self.last)
    }
}

/// Offsets are clamped to this, which is beyond every object.
const FAR: f64 = (1_u64 << 50) as f64;

impl<'p, D: Domain> Interpreter<'p, D> {
    /// Raises the alarms of an access. An index that is out of bounds is taken to touch nothing.
    fn reach(&mut self, access: &'p Access, offset: usize, value: &mut D::Value) -> Option<Reach<'p>> {
        let object = self.evaluate(&access.object, value)?;
        let objects = self.domain.bound_expr(value, &object).integers();
        let mut reach = Reach { object, bytes: Expr::constant(access.base), ..Reach::default() };
        let mut offsets = Offsets { first: access.base as i128, last: access.base as i128, step: 0 };
        let mut is_outside = objects.lo < 1.0;
        for index in &access.indices {
            let expr = self.evaluate(&index.value, value)?;
            let range = self.domain.bound_expr(value, &expr).integers();
            let allowed = index
                .length
                .map_or(Interval::symmetric(FAR), |length| Interval::new(0.0, length as f64 - 1.0));
            is_outside |= !range.is_subset(allowed);
            let (range, stride) = (range.meet(allowed), i128::from(index.stride));
            if range.is_empty() {
                offsets.last = i128::MIN / 2;
                break;
            }
            let ends = [range.lo, range.hi].map(|end| end as i128 * stride);
            offsets.first += ends[0].min(ends[1]);
            offsets.last += ends[0].max(ends[1]);
            offsets.step =
                if range.is_point() { offsets.step } else { num_integer::gcd(offsets.step, stride) };
            reach.bytes = reach.bytes + expr * index.stride as f64;
        }
        let (size, mut is_opaque) = (i128::from(access.size), false);
        for region in access.regions.iter().filter(|region| objects.contains(region.number as f64)) {
            let Some(length) = region.size else {
                is_opaque = true;
                continue;
            };
            is_outside |= offsets.first < 0 || offsets.last + size > length.into();
            let from =
                region.cells.partition_point(|cell| i128::from(cell.start + region.longest) <= offsets.first);
            for cell in
                region.cells[from..].iter().take_while(|cell| i128::from(cell.start) < offsets.last + size)
            {
                let (start, end) = (i128::from(cell.start), i128::from(cell.start + cell.size));
                if cell.scalar == access.scalar && offsets.has_one_in(start, end - size) {
                    reach.cells.push((region, cell));
                } else if (!access.is_typed || region.has_union)
                    && offsets.has_one_in(start - size + 1, end - 1)
                {
                    reach.foreign.push(cell);
                }
            }
        }
        reach.is_pinned = objects.is_point() && offsets.step == 0 && !is_outside;
        is_outside |= reach.cells.is_empty() && reach.foreign.is_empty() && !is_opaque;
        if is_outside && !self.trusts(address(access)) {
            self.raise(offset, HazardKind::OutOfBounds);
            self.distrust(address(access));
            reach.may_miss = true;
        }
        reach.may_miss |= is_opaque;
        Some(reach)
    }

    /// The join of `update` over the cases. An exploration follows only the first ones.
    fn by_cases(
        &mut self,
        reach: &Reach,
        value: &D::Value,
        update: impl Fn(&Self, &Cell, &mut D::Value),
    ) -> State<D> {
        reach.cells.iter().take(MAX_CASES).fold(None, |joined, (region, cell)| {
            let (mut part, case) = (value.clone(), reach.case(region, cell));
            if !case.is_empty() {
                self.domain.assume(&mut part, &case);
            }
            update(self, cell, &mut part);
            self.join(joined, self.unless_empty(part))
        })
    }

    pub(super) fn load(
        &mut self,
        access: &'p Access,
        target: usize,
        offset: usize,
        mut value: D::Value,
    ) -> State<D> {
        let reach = self.reach(access, offset, &mut value)?;
        let (domain, target) = (self.domain, self.frame.dimension(target));
        let content = |this: &Self, cell: &Cell| this.frame.expr(&cell.content.nodes);
        let is_free = |(_, cell): &(&Region, &Cell)| {
            domain.bound_expr(&value, &content(self, cell)) == Interval::ENTIRE
        };
        if access.may_be_unset && reach.cells.iter().any(is_free) {
            self.raise(offset, HazardKind::Unset);
        }
        // Every write keeps the cell of this very type right, or frees it.
        let is_own = reach.is_pinned && reach.cells.len() == 1 && reach.has_cases();
        let is_punned = !reach.foreign.is_empty() && !is_own;
        if is_punned {
            self.raise(offset, HazardKind::Punning);
        }
        self.note(Origin::Merge { offset });
        let is_known = !reach.may_miss && !is_punned;
        if reach.has_cases() && (!self.is_proving || (is_known && reach.cells.len() <= MAX_CASES)) {
            return self.by_cases(&reach, &value, |this, cell, part| {
                domain.assign(part, &[target], &[content(this, cell)])
            });
        }
        self.is_proving.then_some(())?;
        let sources: Vec<Expr> = match is_known {
            true => reach.cells.iter().map(|(_, cell)| content(self, cell)).collect(),
            false => vec![any_of(access.scalar.range())],
        };
        domain.blur(&mut value, target, &sources);
        self.unless_empty(value)
    }

    pub(super) fn store(
        &mut self,
        access: &'p Access,
        source: &'p Computation,
        offset: usize,
        mut value: D::Value,
    ) -> State<D> {
        let source = self.evaluate(source, &mut value)?;
        let mut reach = self.reach(access, offset, &mut value)?;
        let domain = self.domain;
        // A constant cannot be written.
        reach.may_miss |= reach.cells.iter().any(|(_, cell)| cell.variable().is_none());
        reach.cells.retain(|(_, cell)| cell.variable().is_some());
        let is_own = reach.is_pinned && reach.cells.len() == 1;
        reach.may_miss |= !reach.foreign.is_empty() && !is_own;
        let dimension =
            |this: &Self, cell: &Cell| cell.variable().map(|variable| this.frame.dimension(variable));
        self.note(Origin::Merge { offset });
        let mut value = if reach.has_cases() && (!self.is_proving || reach.cells.len() <= MAX_CASES) {
            let write = |this: &Self, cell: &Cell, part: &mut D::Value| {
                domain.assign(part, dimension(this, cell).as_slice(), std::slice::from_ref(&source));
            };
            let written = self.by_cases(&reach, &value, write);
            self.join(written, (reach.may_miss && self.is_proving).then_some(value))?
        } else {
            self.is_proving.then_some(())?;
            for target in reach.cells.iter().filter_map(|(_, cell)| dimension(self, cell)) {
                domain.blur(&mut value, target, &[Expr::variable(target), source.clone()]);
            }
            value
        };
        for cell in reach.foreign {
            self.is_proving.then_some(())?;
            self.raise(offset, HazardKind::Punning);
            if let Some(target) = dimension(self, cell) {
                domain.assign(&mut value, &[target], &[any_of(cell.scalar.range())]);
            }
        }
        self.unless_empty(value)
    }
}
