//! The results that the papers and the slides give for their programs.

use num_traits::{Signed, Zero};

use crate::command::{assert_between, decimal, ends, example, list, range, report};
use crate::common::exact::{Exact, enclosure};

/// The extremes of the filter's second to fortieth outputs, from its response to an impulse.
fn filter_truth() -> [f64; 2] {
    let [a, b, c, feedback, damping] = ["0.7", "-1.3", "1.1", "1.4", "-0.7"].map(decimal);
    let mut response = vec![Exact::zero(); 2];
    // The first two inputs enter the filter late, so they have responses of their own.
    let mut respond = |gains: &[&Exact]| {
        response.truncate(2);
        for step in 0..40 {
            let direct = gains.get(step).map_or_else(Exact::zero, |&gain| gain.clone());
            response.push(direct + &feedback * &response[step + 1] + &damping * &response[step]);
        }
        response[2..].to_vec()
    };
    let [usual, second, first] = [&[&a, &b, &c][..], &[&b, &c], &[&c]].map(&mut respond);
    let extreme = |step: usize, is_high: bool| -> Exact {
        let weights = usual[..=step].iter().chain([&second[step], &first[step]]);
        weights.filter(|weight| weight.is_positive() == is_high).sum()
    };
    let low = (1..40).map(|step| extreme(step, false)).min().unwrap();
    let high = (1..40).map(|step| extreme(step, true)).max().unwrap();
    let truth = [enclosure(&low).lo, enclosure(&high).hi];
    // Goubault and Putot (2008), example 3.
    assert_between([-1.121_240, 2.824_318], truth, [-1.121_241, 2.824_319]);
    truth
}

#[test]
fn the_filter_is_within_a_millionth_of_the_truth_by_default() {
    let truth = filter_truth();
    assert_between(truth, range(&report(example("filter"), ""), "s"), truth.map(|end| end * 1.000_001));
}

#[test]
fn cyclic_iterations_of_the_filter_are_as_tight_as_the_papers() {
    let truth = filter_truth();
    for (cycle, published) in [(5, [-1.6328, 3.2995]), (16, [-1.3, 2.8244])] {
        for join in ["auto", "nabla"] {
            let options = format!("--unroll 0 --cycle {cycle} --join {join}");
            assert_between(truth, range(&report(example("filter"), &options), "s"), published);
        }
    }
}

#[test]
fn the_examples_hold_their_true_ranges_and_meet_the_published_ones() {
    let cases = [
        ("branches", "d", [1.0, 1.0], [1.0, 1.0]),
        ("contraction", "x", [-1.0, 1.0], [-1.0, 1.0]),
        ("cosine", "y", [-0.999_999, 1.0], [-1.000_001, 1.0]),
        ("counters", "y", [20_000.0, 20_000.0], [20_000.0, 20_000.0]),
        ("householder", "root", [4.0, 4.472_135], [3.97, 4.51]),
        ("mccarthy", "r", [91.0, f64::INFINITY], [91.0, f64::INFINITY]),
        ("roots", "z", [0.5412, 0.6387], [0.0, 4.7237]),
        ("running", "y", [0.0, 2.999_999], [0.0, 9.7161]),
    ];
    for (name, variable, truth, published) in cases {
        assert_between(truth, range(&report(example(name), ""), variable), published);
    }
}

#[test]
fn a_threshold_bounds_the_slides_counter_and_narrowing_its_double() {
    let program = "var x:int, y:int; begin x = 0; y = 2; while x < 1000 do x = x + 1; y = 2*x; done; end";
    let invariant = |options: &str| {
        let report = report(program, &format!("--invariants {options}"));
        let head = list(&report["invariants"]).iter().find(|each| each["kind"] == "loop").unwrap();
        [0, 1].map(|index| ends(&head["variables"][index]["range"]))
    };
    assert_eq!(invariant("--unroll 0 --cycle 1 --narrowing 0")[0], [0.0, 1000.0]);
    for options in ["", "--unroll 0 --cycle 1 --narrowing 1"] {
        assert_eq!(invariant(options), [[0.0, 1000.0], [2.0, 2000.0]], "{options}");
    }
}

#[test]
fn the_slides_loop_is_bounded_exactly() {
    assert_eq!(report(example("loop_bound"), "")["loops"][0]["max_iterations"], 46);
}
