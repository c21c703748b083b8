//! Linear combinations, each checked at the worst values of its symbols.

use super::space::Space;
use crate::common::exact::Dyadic;
use crate::common::random::{Numbers, for_each_seed, one_in, pick};
use crate::form::{Bounds, Form, Linear, Symbol};
use crate::num::Interval;

#[test]
fn sums_enclose_the_exact_combination() {
    for_each_seed("sums", 600, |rng| {
        let space = Space::new(rng);
        let forms = [(); 3].map(|()| space.form(rng));
        let (mut sum, mut parts) = (Linear::from(&forms[0]), vec![(1.0, &forms[0])]);
        for form in &forms[1..] {
            let factor = if one_in(rng, 3) { pick(rng, &[1.0, -1.0]) } else { space.numbers.number(rng) };
            if rng.bool() {
                sum.add_form(factor, form, &space.bounds);
            } else {
                sum.add_linear(factor, &Linear::from(form), &space.bounds);
            }
            parts.push((factor, form));
            space.assert_encloses(&sum, &parts, 1.0);
        }
        assert!(space.numbers != Numbers::Small || sum.constant.is_point(), "exact steps have no error");
        sum.absorb(&space.bounds, |_, _| rng.bool());
        space.assert_encloses(&sum, &parts, 1.0);
    });
}

#[test]
fn multiples_and_quotients_enclose_the_exact_ones() {
    for_each_seed("multiples", 600, |rng| {
        let space = Space::new(rng);
        let (form, factor) = (space.form(rng), space.numbers.number(rng));
        let [mut negated, mut scaled, mut divided] = [(); 3].map(|()| Linear::from(&form));
        negated.negate();
        space.assert_encloses(&negated, &[(-1.0, &form)], 1.0);
        scaled.scale(factor, &space.bounds);
        space.assert_encloses(&scaled, &[(factor, &form)], 1.0);
        if factor != 0.0 {
            divided.divide(factor, &space.bounds);
            space.assert_encloses(&divided, &[(factor.signum(), &form)], factor.abs());
        }
    });
}

#[test]
fn a_factor_that_is_no_real_leaves_nothing_known() {
    let forms = [Form::single(1.0, 2.0, Symbol::fresh_unit()), Form::constant(1.0)];
    let factors = [f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    for (form, factor) in forms.iter().flat_map(|form| factors.map(|factor| (form, factor))) {
        let [mut scaled, mut sum] = [(); 2].map(|()| Linear::from(form));
        scaled.scale(factor, &Bounds::default());
        sum.add_form(factor, form, &Bounds::default());
        assert!(
            [scaled, sum]
                .iter()
                .all(|linear| linear.constant == Interval::ENTIRE && linear.terms().is_empty())
        );
    }
}

#[test]
fn ranges_hold_every_value() {
    for_each_seed("ranges", 600, |rng| {
        let space = Space::new(rng);
        let form = space.form(rng);
        for range in [form.range(&space.bounds), Linear::from(&form).range(&space.bounds)] {
            space.assert_within(&[(1.0, &form)], 1.0, range);
        }
    });
}

#[test]
fn finishing_gives_the_error_to_one_fresh_symbol() {
    for_each_seed("finish", 300, |rng| {
        let mut space = Space::new(rng);
        let (form, error) = (space.form(rng), space.numbers.interval(rng));
        let mut linear = Linear::from(&form);
        linear.constant = error;
        let finished = linear.finish(&mut space.bounds);
        let (old, fresh): (Vec<_>, Vec<_>) =
            finished.terms().iter().partition(|term| space.symbols.contains(&term.0));
        assert!(old.into_iter().eq(form.terms().iter()) && finished.symbols().is_sorted());
        assert_eq!(fresh.len(), usize::from(!error.is_point()));
        for (sign, end) in [(-1.0, error.lo), (1.0, error.hi)] {
            let furthest =
                |&(symbol, deviation): &(Symbol, f64)| (deviation, space.bounds.range(symbol).scale(sign).hi);
            let reach: Vec<(f64, f64)> =
                fresh.iter().map(furthest).chain([(sign, finished.center())]).collect();
            let is_reached =
                reach[0].1 == f64::INFINITY || Dyadic::of_products(reach).compare(sign * end).is_ge();
            assert!(is_reached, "{error} in {finished:?}");
        }
    });
}

#[test]
fn forms_are_equal_only_if_every_part_is() {
    let symbols: Vec<Symbol> = (0..6).map(|_| Symbol::fresh_unit()).collect();
    let mut shapes = Vec::new();
    for (center, length) in
        [0.0, 1.0].into_iter().flat_map(|center| (1..5).map(move |length| (center, length)))
    {
        shapes.extend(
            [(0, 1.0), (1, 1.0), (0, 2.0)]
                .map(|(skipped, deviation)| (center, &symbols[skipped..][..length], deviation)),
        );
    }
    let build = |&(center, symbols, deviation): &(f64, &[Symbol], f64)| {
        Form::collect(center, symbols.iter().map(|&symbol| (symbol, deviation)))
    };
    for a in &shapes {
        assert!(shapes.iter().all(|b| (build(a) == build(b)) == (a == b)));
        assert!(symbols.iter().all(|symbol| build(a).uses(*symbol) == a.1.contains(symbol)));
    }
}

#[test]
fn just_the_terms_that_are_picked_or_have_cancelled_go() {
    for_each_seed("dropped terms", 100, |rng| {
        let mut space = Space::cube(rng.usize(1..40), false);
        let form = space.form_of((0..40).map(|_| f64::from(rng.i32(1..9) * pick(rng, &[1, -1]))));
        let share = pick(rng, &[1, 3, 30]);
        let (gone, kept): (Vec<_>, Vec<_>) = form.terms().iter().partition(|_| one_in(rng, share));
        let (gone, kept) = (Form::collect(0.0, gone), Form::collect(0.0, kept));
        let [mut retained, mut absorbed, mut cancelled] = [(); 3].map(|()| Linear::from(&form));
        retained.retain(|symbol, _| kept.uses(symbol));
        absorbed.absorb(&space.bounds, |symbol, _| gone.uses(symbol));
        assert_eq!([retained.terms(), absorbed.terms()], [kept.terms(); 2]);
        cancelled.add_form(-1.0, &gone, &space.bounds);
        assert_eq!(cancelled.clone().finish_with(Symbol::fresh_unit()).as_ref(), Some(&kept));
        assert_eq!(cancelled.finish(&mut space.bounds), kept);
    });
}

#[test]
fn every_way_to_build_a_form_gives_the_same() {
    for_each_seed("built forms", 100, |rng| {
        let space = Space::new(rng);
        let form = space.form(rng);
        let mut terms: Vec<(Symbol, f64)> = form.terms().iter().collect();
        rng.shuffle(&mut terms);
        assert_eq!(Form::collect(form.center(), terms.iter().copied()), form);
        assert_eq!(form.len(), terms.len());
        for (symbol, deviation) in terms {
            let single = Form::single(form.center(), deviation, symbol);
            assert!(form.uses(symbol) && single.uses(symbol) && single.len() == 1);
            space.assert_within(&[(1.0, &single)], 1.0, single.range(&space.bounds));
        }
    });
}

#[test]
fn a_fresh_symbol_is_newer_and_of_the_kind_asked_for() {
    for old in [Symbol::fresh_unit(), Symbol::fresh_wide()] {
        let (new, newer) = (old.fresh_like(), old.fresh_like());
        assert!(old < new && new < newer && old.serial() < new.serial() && new.is_wide() == old.is_wide());
        assert!(newer.serial() < Symbol::fresh_wide().serial());
    }
}

/// The form of each subset of the symbols with these keys.
fn subsets(keys: [u64; 6]) -> Vec<Form> {
    let term = |set: u32, bit: usize| (bytemuck::cast(keys[bit]), f64::from(set >> bit & 1));
    (0..64).map(|set| Form::collect(0.0, (0..6).map(|bit| term(set, bit)))).collect()
}

#[test]
fn the_common_prefix_of_any_two_sets_of_symbols_is_found() {
    let forms = subsets([2, 3, 4, 5, 6, 7]);
    for (a, b) in forms.iter().flat_map(|a| forms.iter().map(move |b| (a, b))) {
        let shared = a.symbols().iter().zip(b.symbols()).take_while(|(a, b)| a == b).count();
        assert_eq!(a.terms().common_prefix(b.symbols()), shared, "{a:?} and {b:?}");
    }
}

#[test]
fn symbols_that_end_in_the_same_bits_are_told_apart() {
    let keys = [1, 2, 33, 65, (1 << 63) + 1, (1 << 63) + 34];
    for form in subsets(keys) {
        let symbols: [Symbol; 6] = keys.map(bytemuck::cast);
        assert!(
            symbols.iter().all(|symbol| form.uses(*symbol) == form.symbols().contains(symbol)),
            "{form:?}"
        );
    }
}
