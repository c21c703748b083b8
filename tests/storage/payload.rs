//! Payloads written from docs/stored-format.md, without the library's writer.

use taylor1plus::{AffineSet, Expr, Interval, Settings};

use crate::cause;

const INFINITY: f64 = f64::INFINITY;

pub fn header(version: u32, length: u64, payload: &[u8]) -> Vec<u8> {
    let checksum = |bytes: &[u8]| crc32fast::hash(bytes).to_le_bytes();
    let start = [&b"\x89T1P"[..], &version.to_le_bytes(), &length.to_le_bytes(), &checksum(payload)].concat();
    [&start[..], &checksum(&start)].concat()
}

pub fn sealed(payload: &[u8]) -> Vec<u8> {
    [&header(1, 24 + payload.len() as u64, payload), payload].concat()
}

fn list(items: &[Vec<u8>]) -> Vec<u8> {
    let count = items.len();
    let count = if count < 128 { vec![count as u8] } else { vec![count as u8 | 0x80, (count >> 7) as u8] };
    [count, items.concat()].concat()
}

fn range(lo: f64, hi: f64) -> Vec<u8> {
    [lo.to_le_bytes(), hi.to_le_bytes()].concat()
}

fn form(center: f64, terms: &[(u8, f64)]) -> Vec<u8> {
    let terms: Vec<Vec<u8>> =
        terms.iter().map(|term| [&[term.0][..], &term.1.to_le_bytes()].concat()).collect();
    [&center.to_le_bytes()[..], &list(&terms)].concat()
}

fn bound(symbol: u8, lo: f64, hi: f64) -> Vec<u8> {
    [vec![symbol], range(lo, hi)].concat()
}

fn relation(terms: &[(u8, f64)]) -> Vec<u8> {
    [form(0.0, terms), range(-INFINITY, 0.5)].concat()
}

/// Two real variables over the symbols 0 and 1, which are unit, and 2, which is wide.
struct Parts {
    dimensions: Vec<u8>,
    symbols: Vec<u8>,
    bodies: u8,
    form: Vec<u8>,
    range: Vec<u8>,
    bounds: Vec<Vec<u8>>,
    blocks: Vec<Vec<u8>>,
    nodes: Vec<Vec<u8>>,
    rest: Vec<u8>,
}

impl Parts {
    fn valid() -> Self {
        Self {
            dimensions: vec![2, 0, 0],
            symbols: vec![3, 0, 0, 1],
            bodies: 1,
            form: form(1.0, &[(0, 2.0), (1, 2.0), (2, 1.0)]),
            range: range(-INFINITY, INFINITY),
            bounds: vec![bound(0, 0.0, 1.0), bound(2, -INFINITY, 10.0)],
            blocks: vec![list(&[relation(&[(0, 1.0), (1, 1.0)])])],
            nodes: vec![vec![1, 0], vec![1, 0], vec![4, 2, 0, 0]],
            rest: Vec::new(),
        }
    }

    fn bytes(self) -> Vec<u8> {
        let variables =
            [self.form, self.range, vec![0], form(0.0, &[(2, 1.0)]), range(-INFINITY, 10.0), vec![3]];
        let input = [form(0.0, &[(1, 1.0)]), range(-1.0, 1.0), vec![0]].concat();
        let definition = [list(&[input]), list(&self.nodes), form(0.0, &[(0, 1.0)])].concat();
        let body = [variables.concat(), list(&self.bounds), list(&self.blocks), list(&[definition])].concat();
        sealed(
            &[self.dimensions, self.symbols, vec![self.bodies], body.repeat(self.bodies.into()), self.rest]
                .concat(),
        )
    }
}

#[test]
fn the_documented_layout_is_read_and_written() {
    let bytes = Parts::valid().bytes();
    let value = AffineSet::from_bytes(&bytes).unwrap().0;
    let difference =
        value.bound_expr(&(Expr::variable(0) - Expr::variable(1)), &Settings::default()).unwrap();
    assert!(
        Interval::new(-1.0, 2.0).is_subset(difference) && difference.width() < 3.0 + 1e-12,
        "{difference}"
    );
    assert_eq!(value.to_bytes(), bytes);
}

#[test]
fn each_broken_rule_is_named() {
    type Change = fn(&mut Parts);
    let cases: &[(&str, Change)] = &[
        ("integer dimension follows", |parts| parts.dimensions = vec![2, 0, 1]),
        ("2 is no flag", |parts| parts.symbols = vec![3, 0, 2, 1]),
        ("more items than", |parts| parts.dimensions = vec![0xFF, 0xFF, 0xFF, 0x7F]),
        ("more items than", |parts| parts.symbols = vec![0xFF, 0xFF, 0xFF, 0x7F]),
        ("count is too large", |parts| parts.dimensions = vec![0xFF; 11]),
        ("too many bodies", |parts| parts.bodies = 65),
        ("NaN", |parts| parts.form = form(f64::NAN, &[])),
        ("infinite", |parts| parts.form = form(INFINITY, &[])),
        ("infinite", |parts| parts.form = form(0.0, &[(0, -INFINITY)])),
        ("deviation is 0", |parts| parts.form = form(0.0, &[(0, -0.0)])),
        ("3 is no symbol", |parts| parts.form = form(0.0, &[(3, 1.0)])),
        ("repeated or out of order", |parts| parts.form = form(0.0, &[(1, 1.0), (1, 1.0)])),
        ("repeated or out of order", |parts| parts.form = form(0.0, &[(2, 1.0), (0, 1.0)])),
        ("NaN", |parts| parts.range = range(0.0, f64::NAN)),
        ("range is empty", |parts| parts.range = range(1.0, 0.0)),
        ("range is empty", |parts| parts.range = range(INFINITY, INFINITY)),
        ("range is empty", |parts| parts.bounds = vec![bound(2, -INFINITY, -INFINITY)]),
        ("exceeds [-1, 1]", |parts| parts.bounds = vec![bound(0, 0.0, 2.0)]),
        ("repeated or out of order", |parts| parts.bounds = vec![bound(0, 0.0, 1.0); 2]),
        ("no relation", |parts| parts.blocks = vec![list(&[])]),
        ("too many", |parts| parts.blocks = vec![list(&vec![relation(&[(0, 1.0)]); 1025])]),
        ("relation has no symbol", |parts| parts.blocks = vec![list(&[relation(&[])])]),
        ("share a symbol", |parts| parts.blocks.push(list(&[relation(&[(1, 1.0), (2, 1.0)])]))),
        ("5 is no kind of node", |parts| parts.nodes[0] = vec![5]),
        ("6 is no binary operator", |parts| parts.nodes[2] = vec![4, 6, 0, 0]),
        ("6 is no precision", |parts| parts.nodes[2] = vec![4, 2, 6, 0]),
        ("lacks an operand", |parts| parts.nodes.truncate(2)),
        ("lacks an operand", |parts| parts.nodes.rotate_right(1)),
        ("dimension 1 is out of range", |parts| parts.nodes[1] = vec![1, 1]),
        ("NaN", |parts| parts.nodes[1] = [vec![0], range(f64::NAN, 0.0), vec![0, 0]].concat()),
        ("left over", |parts| parts.rest = vec![0]),
    ];
    for (expected, change) in cases {
        let mut parts = Parts::valid();
        change(&mut parts);
        let found = cause(&parts.bytes());
        assert!(
            found.contains(expected) && found.contains(", at byte "),
            "{found:?} should say {expected:?}"
        );
    }
}

/// The valid value in version 2, with a call as its definition, and these sections.
fn second_version(call: Vec<u8>, sections: &[u8]) -> Vec<u8> {
    let first =
        Parts { nodes: vec![vec![1, 0], call, vec![6, 2]], rest: sections.into(), ..Parts::valid() }.bytes();
    [&header(2, first.len() as u64, &first[24..]), &first[24..]].concat()
}

fn norm(start: [u8; 3], lo: f64, hi: f64, slack: f64) -> Vec<u8> {
    [vec![0], list(&[[&start[..], &range(lo, hi), &slack.to_le_bytes()].concat()])].concat()
}

#[test]
fn version_2_has_calls_and_norms() {
    let (sine, floor) = (|| vec![5, 16, 0, 0], || norm([0, 1, 2], 2.0, INFINITY, 0.0));
    let bytes = second_version(sine(), &floor());
    let value = AffineSet::from_bytes(&bytes).unwrap().0;
    let ratio = value.bound_expr(&(Expr::variable(1) / Expr::variable(0)), &Settings::default());
    assert!(
        ratio == Ok(Interval::symmetric(0.5)) && value.to_bytes() == bytes && value.dump().contains("Sin")
    );
    let broken = [
        ("27 is no function", second_version(vec![5, 27, 0, 0], &[])),
        ("lacks an operand", second_version(vec![5, 3, 0, 0], &[])),
        ("dimension is out of range", second_version(sine(), &norm([0, 2, 2], 1.0, 1.0, 0.0))),
        ("4 is no power", second_version(sine(), &norm([0, 1, 4], 1.0, 1.0, 0.0))),
        ("impossible size", second_version(sine(), &norm([0, 1, 0], -1.0, 1.0, 0.0))),
        ("impossible size", second_version(sine(), &norm([0, 1, 2], 1.0, 1.0, -1.0))),
        ("impossible size", second_version(sine(), &norm([0, 1, 2], 1.0, 1.0, INFINITY))),
        ("left over", second_version(sine(), &floor().repeat(2))),
        ("left over", Parts { rest: floor(), ..Parts::valid() }.bytes()),
    ];
    for (expected, bytes) in broken {
        assert!(cause(&bytes).contains(expected), "{:?} should say {expected:?}", cause(&bytes));
    }
}
