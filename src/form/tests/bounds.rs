//! The persistent map against an ordinary one.

use std::collections::BTreeMap;

use crate::common::random::{for_each_seed, one_in, pick};
use crate::form::{Bounds, Symbol};
use crate::num::Interval;

type Model = BTreeMap<Symbol, Interval>;

fn range_in(model: &Model, symbol: Symbol) -> Interval {
    model.get(&symbol).copied().unwrap_or(symbol.default_range())
}

fn assert_agrees((bounds, model): &(Bounds, Model), symbols: &[Symbol]) {
    assert!(bounds.entries().into_iter().eq(model.clone()));
    assert_eq!((bounds.len(), bounds.is_empty()), (model.len(), model.is_empty()));
    assert!(symbols.iter().all(|&symbol| bounds.range(symbol) == range_in(model, symbol)));
    let mut visited = Vec::new();
    bounds.visit(symbols, &mut |index, range| visited.push((symbols[index], range)));
    assert!(visited.into_iter().eq(symbols.iter().filter_map(|symbol| Some((*symbol, *model.get(symbol)?)))));
}

#[test]
fn every_version_agrees_with_an_ordinary_map() {
    for_each_seed("bounds", 40, |rng| {
        // Clusters of neighbours, of both kinds, so that the tree has branches at every depth.
        let clusters = [0, 64, 4096, 1 << 40, 1 << 63, (1 << 63) + 128, u64::MAX - 63];
        let mut symbols: Vec<Symbol> =
            (0..200).map(|_| bytemuck::cast(pick(rng, &clusters) + rng.u64(..64))).collect();
        symbols.sort();
        symbols.dedup();
        let mut versions = vec![(Bounds::default(), Model::new())];
        for _ in 0..15 {
            let (mut bounds, mut model) = pick(rng, &versions);
            let (start, is_removing) = (rng.usize(..symbols.len()), one_in(rng, 3));
            let mut changed: Vec<Symbol> =
                symbols[start..].iter().copied().take(pick(rng, &[1, 14, 30, 90])).collect();
            rng.shuffle(&mut changed);
            for symbol in changed {
                let range = if is_removing { symbol.default_range() } else { Interval::new(-0.5, rng.f64()) };
                bounds.set(symbol, range);
                model.insert(symbol, range);
            }
            if one_in(rng, 5) {
                bounds = model.clone().into_iter().rev().collect();
            }
            model.retain(|symbol, range| *range != symbol.default_range());
            for (other, other_model) in &versions {
                let mut found = Vec::new();
                bounds.differences(other, &mut |symbol, mine, theirs| found.push((symbol, mine, theirs)));
                let both = symbols
                    .iter()
                    .map(|&symbol| (symbol, range_in(&model, symbol), range_in(other_model, symbol)));
                assert_eq!(found, both.filter(|entry| entry.1 != entry.2).collect::<Vec<_>>());
            }
            versions.push((bounds, model));
        }
        let some: Vec<Symbol> = symbols.iter().copied().filter(|_| rng.bool()).collect();
        versions.iter().for_each(|version| {
            [&symbols, &some].into_iter().for_each(|asked| assert_agrees(version, asked))
        });
    });
}
