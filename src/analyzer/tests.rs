//! The work of the iterator, which the command does not show. It is counted in statements, so no clock is read.

use super::{Interpreter, Requests, Strategy, Zonotopes};
use crate::frontend::simple;
use crate::{AffineSet, Effort, Settings};

fn steps(statements: &str) -> u64 {
    let text = format!("var i:int, n:int, x:real; begin n = [0, 1000000]; {statements} end");
    let program = simple::parse(&text).unwrap();
    Interpreter::proving(&program, &Zonotopes::default(), &Strategy::default(), &Requests::default())
        .run(&[])
        .steps
}

#[test]
fn a_counter_does_not_keep_a_settled_loop_going() {
    for guard in ["brandom", "i < n", "i != n", "i < 1000000 and brandom"] {
        for body in ["i = i + 1;", "i = i + 1; x = 0.5*x + [0, 1];", "i = i + 1; x = x - [1, 2];"] {
            let looping = format!("i = 0; x = 0; while {guard} do {body} done;");
            assert!(steps(&looping) < 2000, "{} steps in {looping}", steps(&looping));
        }
    }
}

#[test]
fn the_work_grows_in_step_with_the_program() {
    let part = "i = 0; while i < 1000 do if x > 1 then x = x/2; else x = x + [0, 1]; endif; i = i + 1; done;";
    // Only the first loop starts from a constant, which makes it much cheaper than the others.
    let [first, short, long] = [1, 4, 31].map(|count| steps(&format!("x = 0; {}", part.repeat(count))));
    let (short, long) = (short - first, long - first);
    assert!(long <= 12 * short, "{short} steps, then {long}");
}

/// The memory and the time of a long descent go into its forms, which no count of statements sees.
#[test]
fn a_slow_filter_stays_small_at_every_effort() {
    let text = "var u:real, t:real, x:real, y:real; begin x = 0; y = 0;
        while true do u = [-1, 1]; t = 0.499*x - 0.05*y + u; y = 0.01*x + y; x = t; done; end";
    let program = simple::parse(text).unwrap();
    for effort in [Effort::Fastest, Effort::Default, Effort::Best] {
        let (domain, strategy) =
            (Zonotopes::new(Settings::with_effort(effort)), Strategy::with_effort(effort));
        let requests = Requests::default();
        let findings = Interpreter::proving(&program, &domain, &strategy, &requests).run(&[]);
        let size: usize = findings.finals.iter().map(AffineSet::size).sum();
        assert!(
            findings.finals.len() < 2_000 && size < 1_000_000,
            "{effort:?}: {} of {size}",
            findings.finals.len()
        );
        assert!(findings.final_range(&domain, 3).is_bounded(), "{effort:?}");
    }
}

#[test]
fn the_most_accurate_domain_does_not_unroll_a_long_counter() {
    for limit in [1_000, 100_000] {
        let text =
            format!("var i:int, n:int; begin n = [0, {limit}]; i = 0; while i < n do i = i + 1; done; end");
        let program = simple::parse(&text).unwrap();
        let (domain, strategy) =
            (Zonotopes::new(Settings::with_effort(Effort::Best)), Strategy::with_effort(Effort::Best));
        let steps = Interpreter::proving(&program, &domain, &strategy, &Requests::default()).run(&[]).steps;
        assert!(steps < 2_000, "{steps} steps up to {limit}");
    }
}
