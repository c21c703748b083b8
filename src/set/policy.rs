//! The one table of policy: what each effort may spend. Any entry may change without harm to soundness.

use crate::form::Rule;

/// How much time to spend on precision. Every level is sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// One pass per test, and joins that treat each variable alone.
    Fastest,
    /// Precision that costs little.
    #[default]
    Default,
    /// Also splits ranges, linearises again after tests, and solves linear programs.
    Best,
}

/// Each entry buys precision with time. An operation reads these, and never the effort itself.
#[derive(Debug)]
pub(crate) struct Budgets {
    /// With more variables than this, no operation looks at those that it does not mention.
    pub scanned_variables: usize,

    /// The directions that a product tries on the zonogon of its operands.
    pub product_directions: usize,
    /// The pieces that one non-linear expression is evaluated in. With 1, it is evaluated whole.
    pub pieces: usize,
    /// The same for a variable that is updated by dividing by itself, as in Newton's iterations.
    pub recurrence_pieces: usize,
    /// The most nodes of an expression that is evaluated in pieces.
    pub split_nodes: usize,
    /// The non-linear assignments that a value remembers, to linearise them again after a test.
    pub definitions: usize,

    /// The passes over the constraints of a test, while some range shrinks.
    pub test_rounds: usize,
    /// The same for one constraint that is linear over reals, or has one variable.
    pub simple_test_rounds: usize,
    /// Whether what a test says of some symbols goes on to the variables that share them.
    pub propagates_tests: bool,
    /// Whether an inequality that is too long for a row first narrows each variable.
    pub narrows_by_cuts: bool,
    /// The symbols in a block of rows, and so in a row, whatever the noise domain.
    pub own_block_size: usize,
    /// Whether each range comes from a linear program over the rows and the variables' ranges.
    pub solves_ranges: bool,
    /// The symbols that get their exact intervals from that program after a test.
    pub tightened_symbols: usize,

    /// How `JoinKind::Auto` chooses the common part of two forms.
    pub join_rule: Rule,
    /// Whether a join looks for affine relations, and for a side that holds the other.
    pub relates_joins: bool,
    /// The integers between which a join or a widening looks for inequalities. With 0, it looks for none.
    pub related_variables: usize,
    /// The same for variables of which some are reals.
    pub related_reals: usize,
    /// The sides of joins that a value keeps apart.
    pub cases: usize,

    /// The numbers that the order may work through to match symbols.
    pub matching_steps: usize,
    /// The cells of the linear program by which the order looks for a substitution. With 0, it has none.
    pub inclusion_cells: usize,
    /// The same for a join that keeps one side whole.
    pub join_cells: usize,
    /// The cells that either program may visit in all its pivots.
    pub program_steps: usize,
    /// The pairs of enclosures that one inclusion test compares with its full effort.
    pub compared_pairs: usize,
    /// Whether the order tries again with an equation for each unchanged variable too.
    pub unpins_symbols: bool,

    /// The most real variables whose loop a widening models, or that a fork keeps.
    pub traced_variables: usize,
    /// Whether the joins before a loop's first widening keep their sides even if its state starts as no constant.
    pub probes_any_start: bool,
    /// The share of a variable's size below which a polytope's chain of rows ends. It bounds the width that is lost.
    pub last_row_weight: f64,
    /// The rows of a polytope for a body with one linear mode, and for each variable of one with several.
    pub chain_rows: usize,
    pub switched_rows: usize,
    /// The numbers that finding a polytope's bounds, or proving them, may work through.
    pub polytope_steps: usize,
    /// The same for one range.
    pub range_steps: usize,
    /// The paths that the widening and the order tell apart, and that a range does.
    pub branches: usize,
    pub queried_branches: usize,
    /// A join adds no fork to a value with this many probes and forks, or with this many regions at any depth.
    pub regions: usize,
    pub nested_regions: usize,
    /// The tests in a loop's body that its model knows of.
    pub noted_tests: usize,

    /// Whether exported constraints include the facets of small zonotopes.
    pub exports_facets: bool,
    /// The terms that the search for the directions of exported constraints may visit.
    pub elimination_steps: usize,
    /// The operations on big integers for exported generators. Past them, a group gets a simpler enclosure.
    pub generator_steps: u64,
}

const FASTEST: Budgets = Budgets {
    product_directions: 1,
    test_rounds: 1,
    propagates_tests: false,
    narrows_by_cuts: false,
    join_rule: Rule::Argmin,
    relates_joins: false,
    related_variables: 0,
    recurrence_pieces: 1,
    own_block_size: 4,
    inclusion_cells: 0,
    last_row_weight: 0.05,
    exports_facets: false,
    ..DEFAULT
};

const DEFAULT: Budgets = Budgets {
    scanned_variables: 32,
    product_directions: 8,
    pieces: 1,
    recurrence_pieces: 32,
    split_nodes: 256,
    definitions: 0,
    test_rounds: 8,
    simple_test_rounds: 1,
    propagates_tests: true,
    narrows_by_cuts: true,
    own_block_size: 32,
    solves_ranges: false,
    tightened_symbols: 0,
    join_rule: Rule::Descent(0.1),
    relates_joins: true,
    related_variables: 16,
    related_reals: 8,
    cases: 0,
    matching_steps: 4_000_000,
    inclusion_cells: 8_000,
    join_cells: 60_000,
    program_steps: 3_000_000,
    compared_pairs: 8,
    unpins_symbols: false,
    traced_variables: MOST_TRACED,
    probes_any_start: false,
    last_row_weight: 0.01,
    chain_rows: 1024,
    switched_rows: 48,
    polytope_steps: 200_000_000,
    range_steps: 1_000_000,
    branches: 96,
    queried_branches: 32,
    regions: 16,
    nested_regions: 256,
    noted_tests: 24,
    exports_facets: true,
    elimination_steps: 1 << 21,
    generator_steps: 400_000,
};

const BEST: Budgets = Budgets {
    product_directions: 64,
    pieces: 32,
    definitions: 12,
    test_rounds: 16,
    simple_test_rounds: 16,
    narrows_by_cuts: false,
    own_block_size: 96,
    solves_ranges: true,
    tightened_symbols: 24,
    join_rule: Rule::Optimum(0.02),
    cases: MOST_CASES,
    matching_steps: 64_000_000,
    inclusion_cells: 128_000,
    join_cells: 960_000,
    program_steps: 640_000_000,
    compared_pairs: 128,
    unpins_symbols: true,
    probes_any_start: true,
    last_row_weight: 0.003,
    switched_rows: 96,
    polytope_steps: 800_000_000,
    generator_steps: 40_000_000,
    ..DEFAULT
};

/// The most cases of any value, stored ones included.
pub(super) const MOST_CASES: usize = 8;

/// The most handles of a probe or a fork, and of a polytope, stored ones included.
pub(super) const MOST_TRACED: usize = 256;
pub(super) const MOST_CONFINED: usize = 48;

/// The most enclosures that a value keeps. More let the order see further back through a chain of meets.
pub(super) const MOST_ENCLOSURES: usize = 32;

impl Effort {
    #[inline(always)]
    pub(crate) const fn budgets(self) -> &'static Budgets {
        match self {
            Self::Fastest => &FASTEST,
            Self::Default => &DEFAULT,
            Self::Best => &BEST,
        }
    }
}
