//! The rounding of processors that have no directed instructions, also where this one has them.

use super::{interval, round};
use crate::num::directed::IS_HIDDEN;

#[test]
fn bounds_hold_without_directed_instructions() {
    IS_HIDDEN.set(true);
    round::sums_and_products_round_to_the_neighbours();
    round::quotients_and_roots_round_to_the_neighbours();
    round::infinity_stands_for_an_unbounded_real();
    interval::every_sign_case_is_enclosed();
    interval::random_operands_are_enclosed();
    interval::exact_products_and_quotients_are_tight();
    interval::an_empty_operand_gives_an_empty_result();
    interval::inward_sums_stay_inside();
}
