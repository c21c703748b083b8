//! Random cores, against an evaluation of their text's tree in exact arithmetic.

use fastrand::Rng;
use num_traits::{Signed, Zero};

use super::core;
use crate::Interval;
use crate::command::range;
use crate::common::exact::{Exact, approximate, bits, holds, ratio};
use crate::common::random::{for_each_seed, one_in, pick};

/// So few that most bindings shadow one, and that subexpressions repeat.
const NAMES: [&str; 3] = ["x", "y", "z"];
/// A run whose numbers get longer is given up.
const MAX_BITS: u64 = 2_000;

#[derive(Clone)]
enum Term {
    Quarters(i64),
    Name(&'static str),
    Apply(&'static str, Vec<Term>),
    Let(bool, Vec<(&'static str, Term)>, Box<Term>),
    /// It has a counter `n` besides, and runs twice at most.
    While(bool, Box<Term>, Vec<(&'static str, Term, Term)>, Box<Term>),
}

fn names(rng: &mut Rng) -> Vec<&'static str> {
    let mut names = NAMES.to_vec();
    rng.shuffle(&mut names);
    names[..rng.usize(1..=2)].to_vec()
}

fn number(rng: &mut Rng, depth: u32) -> Term {
    let below = |rng: &mut Rng| number(rng, depth - 1);
    match rng.u32(..if depth == 0 { 3 } else { 12 }) {
        0 => Term::Quarters(rng.i64(-8..=8)),
        1 | 2 => Term::Name(pick(rng, &NAMES)),
        3 => Term::Apply(pick(rng, &["-", "fabs"]), vec![below(rng)]),
        4 => Term::Apply("if", vec![truth(rng, depth - 1), below(rng), below(rng)]),
        5 => Term::Let(rng.bool(), bindings(rng, depth - 1), below(rng).into()),
        6 => {
            let variables = names(rng).into_iter().map(|name| (name, below(rng), below(rng))).collect();
            Term::While(rng.bool(), truth(rng, depth - 1).into(), variables, below(rng).into())
        }
        7 => Term::Apply("+", vec![Term::Apply("*", vec![Term::Name("x"), Term::Name("y")]), below(rng)]),
        _ => Term::Apply(pick(rng, &["+", "-", "*", "fmin", "fmax"]), vec![below(rng), below(rng)]),
    }
}

fn bindings(rng: &mut Rng, depth: u32) -> Vec<(&'static str, Term)> {
    names(rng).into_iter().map(|name| (name, number(rng, depth))).collect()
}

fn truth(rng: &mut Rng, depth: u32) -> Term {
    let below = |rng: &mut Rng| truth(rng, depth - 1);
    match rng.u32(..if depth == 0 { 1 } else { 7 }) {
        3 => Term::Apply("not", vec![below(rng)]),
        4 => Term::Apply(pick(rng, &["and", "or"]), vec![below(rng), below(rng)]),
        5 => Term::Apply("if", vec![below(rng), below(rng), below(rng)]),
        6 => Term::Let(rng.bool(), bindings(rng, depth - 1), below(rng).into()),
        _ => {
            let operands =
                (0..2 + u32::from(one_in(rng, 4))).map(|_| number(rng, depth.saturating_sub(1))).collect();
            Term::Apply(pick(rng, &["<", "<=", ">", ">=", "==", "!="]), operands)
        }
    }
}

type Scope = Vec<(&'static str, Exact)>;

impl Term {
    fn text(&self) -> String {
        let star = |is_sequential: &bool| if *is_sequential { "*" } else { "" };
        match self {
            Self::Quarters(count) => format!("{count}/4"),
            Self::Name(name) => (*name).into(),
            Self::Apply(head, operands) => {
                format!("({head} {})", operands.iter().map(Self::text).collect::<Vec<_>>().join(" "))
            }
            Self::Let(is_sequential, bindings, body) => {
                let bindings: Vec<_> =
                    bindings.iter().map(|(name, value)| format!("[{name} {}]", value.text())).collect();
                format!("(let{} ({}) {})", star(is_sequential), bindings.concat(), body.text())
            }
            Self::While(is_sequential, guard, variables, body) => {
                let clause = |(name, first, next): &(_, Self, Self)| {
                    format!("[{name} {} {}]", first.text(), next.text())
                };
                let (clauses, guard) = (variables.iter().map(clause).collect::<String>(), guard.text());
                format!(
                    "(while{} (and (< n 2) {guard}) ([n 0 (+ n 1)] {clauses}) {})",
                    star(is_sequential),
                    body.text()
                )
            }
        }
    }

    /// A truth is 1 or 0.
    fn value(&self, scope: &Scope) -> Option<Exact> {
        let bind = |is_sequential: bool, scope: &Scope, bindings: Vec<(&'static str, &Self)>| {
            let mut inner = scope.clone();
            for (name, term) in bindings {
                inner.push((name, term.value(if is_sequential { &inner } else { scope })?));
            }
            Some(inner)
        };
        let value = match self {
            Self::Quarters(count) => ratio(*count, 4),
            Self::Name(name) => scope.iter().rfind(|(each, _)| each == name)?.1.clone(),
            Self::Apply(head, operands) => {
                apply(head, &operands.iter().map(|each| each.value(scope)).collect::<Option<Vec<_>>>()?)
            }
            Self::Let(is_sequential, bindings, body) => body.value(&bind(
                *is_sequential,
                scope,
                bindings.iter().map(|each| (each.0, &each.1)).collect(),
            )?)?,
            Self::While(is_sequential, guard, variables, body) => {
                let mut scope =
                    bind(*is_sequential, scope, variables.iter().map(|each| (each.0, &each.1)).collect())?;
                for _ in 0..2 {
                    if !guard.value(&scope)?.is_zero() {
                        scope = bind(
                            *is_sequential,
                            &scope,
                            variables.iter().map(|each| (each.0, &each.2)).collect(),
                        )?;
                    }
                }
                body.value(&scope)?
            }
        };
        (bits(&value) < MAX_BITS).then_some(value)
    }
}

fn apply(head: &str, operands: &[Exact]) -> Exact {
    let of = |truth: bool| ratio(truth.into(), 1);
    let chain =
        |holds: fn(&Exact, &Exact) -> bool| of(operands.windows(2).all(|pair| holds(&pair[0], &pair[1])));
    match (head, operands) {
        ("-", [a]) => -a,
        ("fabs", [a]) => a.abs(),
        ("not", [a]) => of(a.is_zero()),
        ("if", [a, b, c]) => if a.is_zero() { c } else { b }.clone(),
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("fmin" | "and", [a, b]) => a.min(b).clone(),
        ("fmax" | "or", [a, b]) => a.max(b).clone(),
        ("<", _) => chain(Exact::lt),
        ("<=", _) => chain(Exact::le),
        (">", _) => chain(Exact::gt),
        (">=", _) => chain(Exact::ge),
        ("==", _) => chain(Exact::eq),
        ("!=", _) => of((0..operands.len()).all(|index| !operands[..index].contains(&operands[index]))),
        _ => unreachable!("{head}"),
    }
}

/// With each argument between two counts of quarters.
fn text(body: &Term, ranges: [[i64; 2]; 3]) -> String {
    let bounds: Vec<_> =
        NAMES.iter().zip(ranges).map(|(name, [low, high])| format!("(<= {low}/4 {name} {high}/4)")).collect();
    format!("(FPCore (x y z) :pre (and {}) {})", bounds.concat(), body.text())
}

#[test]
fn at_a_point_the_result_is_the_exact_value() {
    let (mut cores, mut sharp) = (0, 0);
    for_each_seed("cores at a point", 150, |rng| {
        let (body, point) = (number(rng, 4), [(); 3].map(|()| rng.i64(-8..=8)));
        let Some(value) = body.value(&NAMES.into_iter().zip(point.map(|each| ratio(each, 4))).collect())
        else {
            return;
        };
        let text = text(&body, point.map(|each| [each; 2]));
        let [low, high] = range(&core(&text, "--effort fastest"), "result");
        assert!(holds(Interval::new(low, high), &value), "[{low}, {high}] lacks {value} in {text}");
        cores += 1;
        sharp += u64::from(high - low <= 1e-9 * approximate(&value).abs());
    });
    assert!(cores == 1 || 100 * sharp >= 95 * cores, "only {sharp} of {cores} are sharp");
}

#[test]
fn over_a_box_the_result_holds_every_value() {
    for_each_seed("cores over a box", 40, |rng| {
        let body = number(rng, 3);
        let ranges = [(); 3].map(|()| rng.i64(-8..=4)).map(|low| [low, low + rng.i64(0..=8)]);
        let text = text(&body, ranges);
        let [low, high] = range(&core(&text, ""), "result");
        for _ in 0..40 {
            let mut member = |[low, high]: [i64; 2]| {
                let inside = rng.i64(16 * low..=16 * high);
                ratio(pick(rng, &[16 * low, 16 * high, inside, inside]), 64)
            };
            let value = body.value(&NAMES.into_iter().zip(ranges.map(&mut member)).collect());
            let is_inside = value.as_ref().is_none_or(|value| holds(Interval::new(low, high), value));
            assert!(is_inside, "[{low}, {high}] lacks {value:?} in {text}");
        }
    });
}
