"""Measures what each noise domain gains and costs, on seeded random programs with tests.

Each cell is "width, time", both relative to the built-in intervals: the geometric mean over the
programs of the result's width, and the sum of the least processor times of one analysis.
"""

import random
from collections.abc import Callable
from itertools import pairwise

from harness import (
    BOXES,
    MOST_ACCURATE,
    OCTAGONS,
    POLYHEDRA,
    Analysis,
    Domain,
    Failure,
    Harness,
    argument_parser,
    geometric_mean,
    markdown_table,
    positive,
    program_text,
    progress,
    width,
)

INPUTS = [f"x{i}" for i in range(6)]
SECONDS_PER_PROGRAM = 0.02


def program(rng: random.Random, highs: list[int], statements: list[str]) -> str:
    inputs = [f"{name} = [0, {rng.choice(highs)}];" for name in INPUTS]
    return program_text([*INPUTS, "t", "s"], [*inputs, "s = 0;", *statements])


def distances(rng: random.Random, highs: list[int]) -> str:
    """A sum of three distances |p - q|, each found by a branch."""
    pairs = (rng.sample(INPUTS, 2) for _ in range(3))
    steps = [f"if ({p} <= {q}) then t = {q} - {p}; else t = {p} - {q}; endif; s = s + t;" for p, q in pairs]
    return program(rng, highs, steps)


def budgets(rng: random.Random, highs: list[int], terms: int, weights: list[int]) -> str:
    """Three sums are each limited by a test. The result adds up their squares."""
    sums = [" + ".join(f"{rng.choice(weights)}*{name}" for name in rng.sample(INPUTS, terms)) for _ in range(3)]
    limit = terms * max(highs) * max(weights) / 2
    tests = [f"assume {total} <= {limit};" for total in sums]
    return program(rng, highs, tests + [f"t = {total}; s = s + t*t;" for total in sums])


def chain(rng: random.Random) -> str:
    """Inputs that tests put in order. The result is the gap between the last and the first."""
    order = rng.sample(INPUTS, rng.randint(3, len(INPUTS)))
    tests = [f"assume {low} <= {high};" for low, high in pairwise(order)]
    return program(rng, [1], [*tests, f"s = {order[-1]} - {order[0]};"])


def clamps(rng: random.Random) -> str:
    """Each test is on one input."""
    steps = [f"if ({name} >= 0.5) then t = 0.5; else t = {name}; endif; s = s + t*t;" for name in rng.sample(INPUTS, 3)]
    return program(rng, [1, 2, 3], steps)


FAMILIES: dict[str, Callable[[random.Random], str]] = {
    "tests on one input": clamps,
    "inputs put in order": chain,
    "distances, equal widths": lambda rng: distances(rng, [1]),
    "distances, mixed widths": lambda rng: distances(rng, [1, 2, 3]),
    "limits on sums of two": lambda rng: budgets(rng, [1], 2, [1]),
    "limits on weighted sums of three": lambda rng: budgets(rng, [1], 3, [1, 2, 3]),
}


def analyses(harness: Harness, domain: Domain, programs: list[str]) -> list[Analysis]:
    results = []
    for text in programs:
        result = harness.run(domain, text, "--seconds", str(SECONDS_PER_PROGRAM))
        if isinstance(result, Failure):
            raise SystemExit(f"{domain.name}: {result.reason} on\n{text}")
        results.append(result)
    return results


def cell(results: list[Analysis], baseline: list[Analysis]) -> str:
    widths = [width(a.ranges["s"]) / width(b.ranges["s"]) for a, b in zip(results, baseline, strict=True)]
    time, base_time = (sum(result.seconds for result in side) for side in (results, baseline))
    return f"{geometric_mean(widths):.2f}, {time / base_time:.1f}x"


def main() -> None:
    parser = argument_parser(__doc__, limit=10)
    parser.add_argument("--programs", type=positive, default=20, help="how many of each family")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    harness = Harness(args)
    domains = [
        harness.ours(noise.name, "--noise-library", noise.library, "--noise-allocator", noise.allocator)
        for noise in (BOXES, OCTAGONS, POLYHEDRA)
    ]
    domains.append(harness.ours("intervals, most accurate", *MOST_ACCURATE))

    rows = [["programs", "intervals (µs)", *(domain.name for domain in domains)]]
    for family, generate in FAMILIES.items():
        progress(family)
        rng = random.Random(args.seed)
        programs = [generate(rng) for _ in range(args.programs)]
        baseline = analyses(harness, harness.ours("intervals"), programs)
        microseconds = sum(result.seconds for result in baseline) / len(baseline) * 1e6
        cells = (cell(analyses(harness, domain, programs), baseline) for domain in domains)
        rows.append([family, f"{microseconds:.1f}", *cells])
    harness.report("noise.md", markdown_table(rows))


if __name__ == "__main__":
    main()
