"""Compares widths with the original Taylor1+ on seeded random programs.

A program's ratio is the geometric mean, over its variables, of our width over the original's.
A variable that only one side bounds has no ratio and is counted apart. If the original is that
side, the program counts as wider. Programs are set aside where the original crashes, or loses one
of the sampled runs, since a wrong range may be as narrow as it likes.

The widest programs are kept in the output folder, each named by its level, rank and seed.
"""

import math
import os
import statistics
import sys
from collections import Counter
from collections.abc import Container
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from harness import (
    MOST_ACCURATE,
    ORIGINAL,
    Analysis,
    Failure,
    Harness,
    argument_parser,
    geometric_mean,
    markdown_table,
    positive,
    progress,
    show_range,
    width,
)
from random_programs import SHAPES, RandomProgram

LEVELS = {"default": (), "best": MOST_ACCURATE}
# Added to both widths, so that two ranges of rounding errors alone count as equal.
NEGLIGIBLE_WIDTH = 1e-6
# The concrete runs have 60 digits, so they cannot be off by this much.
CONCRETE_ERROR = Decimal("1e-40")


@dataclass
class Comparison:
    seed: int
    program: RandomProgram
    original: Analysis
    ours: Analysis

    def widths(self) -> list[tuple[float, float]]:
        names = self.program.variables
        return [(width(self.ours.ranges[name]), width(self.original.ranges[name])) for name in names]

    def ratios(self) -> list[float]:
        bounded = [pair for pair in self.widths() if math.isfinite(sum(pair))]
        return [(ours + NEGLIGIBLE_WIDTH) / (theirs + NEGLIGIBLE_WIDTH) for ours, theirs in bounded]

    def only_ours_bounded(self) -> int:
        return sum(ours < theirs == math.inf for ours, theirs in self.widths())

    def only_theirs_bounded(self) -> int:
        return sum(theirs < ours == math.inf for ours, theirs in self.widths())

    def ratio(self) -> float:
        return math.inf if self.only_theirs_bounded() else geometric_mean(self.ratios() or [1])

    def annotated(self) -> str:
        rows = [["", "sampled runs", "ours", "original"]]
        for name in self.program.variables:
            values = [float(state[name]) for state in self.program.states]
            ranges = (min(values), max(values)), self.ours.ranges[name], self.original.ranges[name]
            rows.append([name, *map(show_range, ranges)])
        return f"/* seed {self.seed}, ratio {self.ratio():.4g}\n{markdown_table(rows)} */\n{self.program.text}"


def checked(result: Analysis | Failure, program: RandomProgram) -> Analysis | Failure:
    if isinstance(result, Analysis):
        for name, (low, high) in result.ranges.items():
            values = [state[name] for state in program.states]
            if not (low <= float_above(min(values)) and float_below(max(values)) <= high):
                return Failure("lost a run")
    return result


def float_above(value: Decimal) -> float:
    """A double that no sound lower bound of the exact value exceeds."""
    return float(value + CONCRETE_ERROR)


def float_below(value: Decimal) -> float:
    return float(value - CONCRETE_ERROR)


def analyze(harness: Harness, levels: list[str], seed: int) -> tuple[RandomProgram, dict[str, Analysis | Failure]]:
    program = RandomProgram(seed)
    domains = [ORIGINAL, *(harness.ours(level, *LEVELS[level]) for level in levels)]
    return program, {domain.name: checked(harness.run(domain, program.text), program) for domain in domains}


def summary(comparisons: list[Comparison]) -> dict[str, str]:
    def share(count: int) -> str:
        return f"{count} ({count / len(comparisons):.1%})"

    def mean(families: Container[str]) -> str:
        ratios = [ratio for c in comparisons if c.program.family in families for ratio in c.ratios()]
        return f"{geometric_mean(ratios):.4f}" if ratios else "none"

    return {
        "programs compared": str(len(comparisons)),
        "geometric mean of the width ratios": mean(SHAPES),
        **{f"the same for the shape `{family}`": mean([family]) for family in SHAPES},
        "median program": f"{statistics.median(c.ratio() for c in comparisons):.4f}",
        "programs over 1% wider": share(sum(c.ratio() > 1.01 for c in comparisons)),
        "programs with any variable over 1% wider": share(
            sum(max([c.ratio(), *c.ratios()]) > 1.01 for c in comparisons)
        ),
        "variables that only we bound": str(sum(c.only_ours_bounded() for c in comparisons)),
        "variables that only the original bounds": str(sum(c.only_theirs_bounded() for c in comparisons)),
    }


def keep_widest(harness: Harness, level: str, comparisons: list[Comparison], count: int) -> str:
    widest = sorted(comparisons, key=Comparison.ratio, reverse=True)[:count]
    for rank, comparison in enumerate(widest, 1):
        (harness.out / f"{level}-{rank:02}-seed-{comparison.seed}.spl").write_text(comparison.annotated())
    return f"Widest at the {level} level: " + ", ".join(f"seed {c.seed} ({c.ratio():.3g})" for c in widest)


def main() -> int:
    parser = argument_parser(__doc__, limit=10)
    parser.add_argument("--seed", type=int, default=1, help="the first program's seed (default: %(default)s)")
    parser.add_argument("--count", type=positive, default=1000, help="how many programs (default: %(default)s)")
    parser.add_argument("--keep", type=positive, default=10, help="how many of the widest to keep")
    parser.add_argument("--levels", nargs="+", choices=list(LEVELS), default=list(LEVELS))
    args = parser.parse_args()
    harness = Harness(args)
    if not harness.has_original():
        sys.exit("This APRON does not have the original Taylor1+. Set APRON_PREFIX to one that does, such as 0.9.15.")
    for kept in harness.out.glob("*-seed-*.spl"):
        kept.unlink()

    seeds = range(args.seed, args.seed + args.count)
    compared: dict[str, list[Comparison]] = {level: [] for level in args.levels}
    set_aside: Counter[str] = Counter()
    faults = []
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        outcomes = pool.map(partial(analyze, harness, args.levels), seeds)
        for done, (seed, (program, results)) in enumerate(zip(seeds, outcomes, strict=True), 1):
            if done % 100 == 0:
                progress(f"{done} of {args.count} programs")
            original = results.pop(ORIGINAL.name)
            if isinstance(original, Failure):
                set_aside[original.reason] += 1
            for level, ours in results.items():
                if isinstance(ours, Failure):
                    faults.append(f"FAULT at the {level} level on seed {seed}: {ours.reason}")
                    (harness.out / f"fault-seed-{seed}.spl").write_text(program.text)
                elif isinstance(original, Analysis):
                    compared[level].append(Comparison(seed, program, original, ours))

    columns = {level: summary(comparisons) for level, comparisons in compared.items() if comparisons}
    rows = [[label, *(column[label] for column in columns.values())] for label in next(iter(columns.values()), {})]
    reasons = ", ".join(f"{reason}: {count}" for reason, count in set_aside.most_common())
    lines = [
        f"Seeds {seeds[0]} to {seeds[-1]}. Set aside because of the original: {reasons or 'none'}.\n",
        markdown_table([["", *columns], *rows]) + "\n",
        *(keep_widest(harness, level, compared[level], args.keep) for level in columns),
        *faults,
    ]
    harness.report("compare.md", "\n".join(lines))
    print(f"The programs are in {harness.out}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
