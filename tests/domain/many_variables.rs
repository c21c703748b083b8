//! Searches for the users of a symbol skip parts of a large value, and must miss none.

use crate::common::random::for_each_seed;
use crate::{DEFAULT, assigned, assumed, real_box, x};

#[test]
fn a_distant_user_of_a_symbol_is_found() {
    for_each_seed("distant users", 40, |rng| {
        let mut places: Vec<usize> = (0..600).collect();
        rng.shuffle(&mut places);
        let [input, copy, other] = [places[0], places[1], places[2]];
        let mut value = real_box(&[(0.0, 1.0); 600]);
        if rng.bool() {
            value = assigned(&value, input, x(input) * x(other), &DEFAULT);
        }
        let linked = assigned(&value, copy, x(input), &DEFAULT);
        // The copy's symbols are the input's too, so they are not free to reach its mirror image.
        let mirrored = assigned(&linked, copy, 1.0 - x(copy), &DEFAULT);
        assert!(!mirrored.is_leq(&linked, &DEFAULT).unwrap() && !linked.is_leq(&mirrored, &DEFAULT).unwrap());
        let equal = assumed(&linked, &[x(input).equals(x(places[3]))], &DEFAULT);
        assert!(equal.bound_expr(&(x(copy) - x(places[3])), &DEFAULT).unwrap().magnitude() < 1e-12);
    });
}
