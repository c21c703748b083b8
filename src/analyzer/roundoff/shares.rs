//! Which operations an error comes from. The program is analyzed again with only some roundings counted, on the piece
//! of the inputs where the bound is largest. That follows an error through products, joins and widenings alike.

use super::pairs::Focus;
use super::plan::Site;
use super::{Alarm, Bounds, Roundoff};

/// What the passes may cost together, in [`crate::analyzer::Findings::work`]. More tells smaller shares apart.
const WORK: u64 = 20_000_000;
/// The fewest and the most passes, whatever each costs.
const PASSES: [u64; 2] = [48, 2000];

/// The part of an error that one operation accounts for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ErrorShare {
    /// Where it is. None for the operations that are too many and too small to tell apart.
    pub offset: Option<usize>,
    /// What it is, such as `product`, `input x` or `unstable test`.
    pub cause: String,
    /// The size of the error if it were the only one.
    pub error: f64,
    /// That size over the sum of them all. Errors with no bound share the whole.
    pub share: f64,
}

impl Roundoff<'_> {
    /// The operations behind the error of a declared variable, the largest share first.
    pub fn shares(&self, bounds: &Bounds, variable: usize) -> Vec<ErrorShare> {
        let Some(at) = bounds.variables.iter().position(|each| each.variable == variable) else {
            return Vec::new();
        };
        let piece = bounds.variables[at].worst_piece.as_deref();
        let size = |focus| self.run(bounds.strategy, piece, focus).variables[at].error.magnitude().max(0.0);
        let sites: Vec<Site> = self.plan.sites.keys().copied().collect();
        let size_of = |group: &[Site]| size(Focus::Sites(group[0]..=group[group.len() - 1]));

        // The largest group is halved first, so that a long program still shows its worst operations.
        let mut groups: Vec<(&[Site], f64)> =
            sites.chunks(sites.len().max(1)).map(|all| (all, size_of(all))).collect();
        let passes = (WORK / bounds.work).clamp(PASSES[0], PASSES[1]);
        for _ in (0..passes / 2).take_while(|_| !self.strategies[0].is_overdue()) {
            let divisible =
                groups.iter().enumerate().filter(|(_, (group, size))| group.len() > 1 && *size > 0.0);
            let Some((index, _)) = divisible.max_by(|a, b| a.1.1.total_cmp(&b.1.1)) else { break };
            let group = groups.swap_remove(index).0;
            groups.extend(group.chunks(group.len().div_ceil(2)).map(|half| (half, size_of(half))));
        }
        let share =
            |offset, cause: &str, error| ErrorShare { offset, cause: cause.into(), error, share: 0.0 };
        let (single, several): (Vec<_>, Vec<_>) = groups.into_iter().partition(|(group, _)| group.len() == 1);
        let mut shares: Vec<ErrorShare> = single
            .iter()
            .map(|(group, error)| share(Some(group[0].offset), &self.plan.sites[&group[0]], *error))
            .collect();
        shares.push(share(None, "other operations", several.iter().map(|(_, error)| error).sum()));

        let mut together = None;
        for &(offset, _) in
            bounds.alarms.iter().filter(|(_, alarm)| *alarm == Alarm::UnstableTest).take(passes as usize)
        {
            let together = *together.get_or_insert_with(|| size(Focus::Parting(None)));
            shares.push(share(Some(offset), "unstable test", size(Focus::Parting(Some(offset))) - together));
        }
        shares.retain(|each| each.error > 0.0);
        let is_lost = shares.iter().any(|each| each.error.is_infinite());
        let weight = |error: f64| if is_lost { f64::from(error.is_infinite()) } else { error };
        let total: f64 = shares.iter().map(|each| weight(each.error)).sum();
        shares.iter_mut().for_each(|each| each.share = weight(each.error) / total);
        shares.sort_by(|a, b| b.error.total_cmp(&a.error).then(a.offset.cmp(&b.offset)));
        shares
    }
}
