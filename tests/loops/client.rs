//! An analyzer that runs a loop's body once a turn, in each of the ways that APRON's clients do.

use fastrand::Rng;
use taylor1plus::{AffineSet, Constraint, Interval, Settings};

use crate::program::{GRID, Loop, Step};
use crate::x;

/// No loop of these tests needs more turns, whatever the habit.
const MOST_TURNS: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct Habit {
    /// The joins before the first widening.
    pub delay: usize,
    pub thresholds: Vec<Constraint>,
    pub joins_entry: bool,
    pub joins_head: bool,
    /// Whether it tests the value before that is joined with the head.
    pub tests_before_joining: bool,
    pub stops_on_equality: bool,
    pub descending_steps: usize,
}

impl Habit {
    /// Interproc's, and that of most others.
    pub fn plain(delay: usize) -> Self {
        Self {
            delay,
            joins_entry: true,
            joins_head: true,
            tests_before_joining: true,
            descending_steps: 1,
            ..Self::default()
        }
    }

    pub fn random(rng: &mut Rng, most_delay: usize, thresholds: Vec<Constraint>) -> Self {
        let joins_entry = rng.bool();
        Self {
            delay: rng.usize(..=most_delay),
            thresholds: if rng.bool() { thresholds } else { Vec::new() },
            joins_entry,
            joins_head: !joins_entry || rng.bool(),
            tests_before_joining: rng.bool(),
            stops_on_equality: rng.bool(),
            descending_steps: rng.usize(..3),
        }
    }
}

pub struct Client<'a> {
    pub habit: &'a Habit,
    pub settings: &'a Settings,
    /// The most turns that a loop has taken.
    pub turns: usize,
}

impl<'a> Client<'a> {
    pub fn new(habit: &'a Habit, settings: &'a Settings) -> Self {
        Self { habit, settings, turns: 0 }
    }

    pub fn analyze(&mut self, program: &Loop) -> AffineSet {
        self.invariant(&AffineSet::of_box(program.dimensions, &program.start).unwrap(), &program.body)
    }

    fn join(&self, a: &AffineSet, b: &AffineSet) -> AffineSet {
        a.join(b, self.settings).unwrap()
    }

    fn assume(&self, mut value: AffineSet, constraints: &[Constraint]) -> AffineSet {
        value.assume(constraints, self.settings).unwrap();
        value
    }

    /// As `ap_abstract0_widening_threshold`.
    fn widen(&self, head: &AffineSet, next: &AffineSet) -> AffineSet {
        let widened = head.widen(next, self.settings).unwrap();
        let thresholds =
            self.habit.thresholds.iter().filter(|each| next.satisfies(each, self.settings).unwrap());
        let thresholds: Vec<Constraint> = thresholds.cloned().collect();
        if thresholds.is_empty() { widened } else { self.assume(widened, &thresholds) }
    }

    pub fn invariant(&mut self, entry: &AffineSet, body: &[Step]) -> AffineSet {
        let (habit, mut head) = (self.habit, entry.clone());
        for turn in 0.. {
            assert!(turn < MOST_TURNS, "{habit:?} never ends on {body:?}, at {}", head.dump());
            self.turns = self.turns.max(turn + 1);
            let after = self.run(body, head.clone());
            let next = if habit.joins_entry { self.join(entry, &after) } else { after };
            let joined =
                if habit.joins_head || turn < habit.delay { self.join(&head, &next) } else { next.clone() };
            let tested = if habit.tests_before_joining { &next } else { &joined };
            if !habit.stops_on_equality && tested.is_leq(&head, self.settings).unwrap() {
                break;
            }
            let moved = if turn < habit.delay { joined } else { self.widen(&head, &joined) };
            if habit.stops_on_equality && moved.is_eq(&head, self.settings).unwrap() {
                break;
            }
            head = moved;
        }
        for _ in 0..habit.descending_steps {
            let after = self.run(body, head);
            head = self.join(entry, &after);
        }
        head
    }

    pub fn run(&mut self, steps: &[Step], mut value: AffineSet) -> AffineSet {
        for step in steps {
            match step {
                Step::Set(target, expr) => value.assign(*target, expr, self.settings).unwrap(),
                Step::Read(target, range) => {
                    value.forget(&[*target], false).unwrap();
                    value =
                        self.assume(value, &[x(*target).at_least(range.lo), x(*target).at_most(range.hi)]);
                }
                Step::Blur(target) => {
                    value.assign(*target, &(x(*target) + Interval::symmetric(GRID)), self.settings).unwrap()
                }
                Step::If(test, then, otherwise) => {
                    let [holds, fails] = match test {
                        Some(test) => [test.clone().at_least(0.0), test.clone().below(0.0)]
                            .map(|each| self.assume(value.clone(), &[each])),
                        None => [value.clone(), value],
                    };
                    let (then, otherwise) = (self.run(then, holds), self.run(otherwise, fails));
                    value = self.join(&then, &otherwise);
                }
                Step::Assume(test) => value = self.assume(value, &[test.clone().at_least(0.0)]),
                Step::Repeat(body) => value = self.invariant(&value, body),
            }
        }
        value
    }
}
