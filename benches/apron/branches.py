"""Compares widths with the original Taylor1+ on seeded piecewise functions, each followed by a test on its result.

A function has 2 to 30 linear or quadratic pieces, in nested branches or in one after another. The width is that
of the inputs that may pass the test, as a share of all. Programs are set aside where the original crashes, or loses
an input that is known to pass. Those on which we are over 1% wider are kept in the output folder.
"""

import random
import statistics
import sys
from fractions import Fraction

from harness import ORIGINAL, Analysis, Failure, Harness, argument_parser, markdown_table, positive, program_text, width

# The most programs that may be over 1% wider, as a share.
MOST_WIDER = 1 / 20
NEGLIGIBLE_WIDTH = 1e-9


def decimal(number: Fraction) -> str:
    return f"{float(number):.9f}".rstrip("0").rstrip(".")


def generate(seed: int) -> tuple[str, float, Fraction]:
    """The program, the width of its input, and an input that passes."""
    rng = random.Random(seed)
    reach, count, degree = rng.choice([1, 1, 2, 10]), rng.randint(2, 30), rng.randint(1, 2)
    cuts = [Fraction(reach * cut, 100) for cut in sorted(rng.sample(range(-98, 99, 2), count - 1))]
    pieces = [[Fraction(rng.randint(-50, 50), 10) for _ in range(degree + 1)]]

    def value(piece: list[Fraction], x: Fraction) -> Fraction:
        return sum((factor * x**power for power, factor in enumerate(piece)), Fraction(0))

    is_continuous, jitter = rng.random() < 0.6, rng.choice([5, 20, 80])
    for cut in cuts:
        piece = [factor + Fraction(rng.randint(-jitter, jitter), 10) for factor in pieces[-1]]
        piece[0] += (value(pieces[-1], cut) - value(piece, cut)) * is_continuous
        pieces.append(piece)
    assignments = [
        "y = " + " + ".join("*".join([decimal(factor), *"x" * power]) for power, factor in enumerate(piece)) + ";"
        for piece in pieces
    ]
    shape = rng.randrange(3)
    if shape == 0:
        lines = [f"if (x <= {decimal(cut)}) then {line} else" for cut, line in zip(cuts, assignments, strict=False)]
        lines += [assignments[-1], "endif; " * len(cuts)]
    elif shape == 1:
        lines = [f"if (x >= {decimal(cut)}) then {line} else" for cut, line in zip(cuts, assignments[1:], strict=True)]
        lines = [*reversed(lines), assignments[0], "endif; " * len(cuts)]
    else:
        lines = [
            f"if (x >= {decimal(cut)}) then {line} endif;" for cut, line in zip(cuts, assignments[1:], strict=True)
        ]
        lines.insert(0, assignments[0])
    witness = Fraction(reach * rng.randrange(-99, 100, 2), 100)
    result = value(pieces[sum(cut < witness for cut in cuts)], witness)
    test = f"assume y {rng.choice(['==', '==', '<=', '>='])} {decimal(result)};"
    return program_text(["x", "y"], [f"assume x >= -{reach} and x <= {reach};", *lines, test]), 2 * reach, witness


def main() -> int:
    parser = argument_parser(__doc__, limit=10)
    parser.add_argument("--seed", type=int, default=1, help="the first program's seed (default: %(default)s)")
    parser.add_argument("--count", type=positive, default=200, help="how many programs (default: %(default)s)")
    args = parser.parse_args()
    harness = Harness(args)
    if not harness.has_original():
        sys.exit("This APRON does not have the original Taylor1+. Set APRON_PREFIX to one that does, such as 0.9.15.")
    for kept in harness.out.glob("seed-*.spl"):
        kept.unlink()

    seeds = range(args.seed, args.seed + args.count)
    widths, wider, faults = [], 0, []
    for seed in seeds:
        text, whole, witness = generate(seed)

        def share(result: Analysis | Failure, whole: float = whole, witness: Fraction = witness) -> float | None:
            is_sound = isinstance(result, Analysis) and result.ranges["x"][0] <= witness <= result.ranges["x"][1]
            return width(result.ranges["x"]) / whole if is_sound and isinstance(result, Analysis) else None

        ours, theirs = (share(harness.run(domain, text)) for domain in (harness.ours("default"), ORIGINAL))
        if ours is None:
            faults.append(f"FAULT on seed {seed}")
        elif theirs is not None:
            widths.append((ours, theirs))
            wider += ours > 1.01 * theirs + NEGLIGIBLE_WIDTH
        if ours is None or (theirs is not None and ours > 1.01 * theirs + NEGLIGIBLE_WIDTH):
            (harness.out / f"seed-{seed}.spl").write_text(text)

    ours_mean, theirs_mean = (statistics.mean(column) for column in zip(*widths, strict=True))
    rows = [
        ["programs compared", "our mean width", "the original's", "programs over 1% wider"],
        [str(len(widths)), f"{ours_mean:.4f}", f"{theirs_mean:.4f}", str(wider)],
    ]
    harness.report("branches.md", "\n".join([f"Seeds {seeds[0]} to {seeds[-1]}.\n", markdown_table(rows), *faults]))
    return 0 if ours_mean <= theirs_mean and wider <= MOST_WIDER * len(widths) and not faults else 1


if __name__ == "__main__":
    sys.exit(main())
