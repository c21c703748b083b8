"""Times Taylor1+ through real APRON, beside APRON's own domains and the original if it is installed.

A time is the least processor time of one analysis, without parsing, over rounds that the domains
take in turns. A width is the sum over the variables that Taylor1+ bounds, relative to its own sum.
Peak memory is that of the whole process, with the parsed program, after one analysis. The floor is a
domain that computes nothing, and so ends each loop after one turn: its time is APRON's and the client's.
"""

import math
import random
import sys
from dataclasses import replace

from chart import chart
from harness import (
    MOST_ACCURATE,
    OCTAGONS,
    POLYHEDRA,
    Analysis,
    Domain,
    Failure,
    Harness,
    argument_parser,
    floor,
    geometric_mean,
    markdown_table,
    positive,
    progress,
    width,
)
from workloads import WORKLOADS

OURS = "Taylor1+"
SECONDS_PER_ROUND = 0.1

# By domain.
Results = dict[str, Analysis | Failure]


def all_domains(harness: Harness) -> list[Domain]:
    over_noise = [
        harness.ours(
            f"{OURS} over {noise.name}", "--noise-library", noise.library, "--noise-allocator", noise.allocator
        )
        for noise in (OCTAGONS, POLYHEDRA)
    ]
    levels = [harness.ours(OURS), harness.ours(f"{OURS}, best", *MOST_ACCURATE)]
    return [*levels, *over_noise, *harness.peers(), floor(harness.analyzer)]


def tracking_errors(domains: list[Domain]) -> list[Domain]:
    """The manager of round-off errors takes no noise domain."""
    plain = (domain for domain in domains if "--noise-library" not in domain.options)
    return [replace(d, allocator="t1p_manager_alloc_roundoff") if d.name.startswith(OURS) else d for d in plain]


def measure(harness: Harness, domains: list[Domain], workload: str, seed: int, scale: int, rounds: int) -> Results:
    program, options = WORKLOADS[workload].generate(random.Random(seed), scale), WORKLOADS[workload].options
    if WORKLOADS[workload].tracks_errors:
        domains = tracking_errors(domains)
    results: Results = {}
    for domain in domains:
        progress(f"{workload} at scale {scale}: {domain.name}")
        results[domain.name] = harness.run(domain, program, *options)
    progress(f"{workload} at scale {scale}: repeating the short runs")
    for domain in domains * rounds:
        first = results[domain.name]
        if isinstance(first, Analysis) and first.seconds < 1:
            again = harness.run(domain, program, *options, "--seconds", str(SECONDS_PER_ROUND))
            if isinstance(again, Analysis):
                first.seconds = min(first.seconds, again.seconds)
    return results


def relative_width(result: Analysis, ours: Analysis | Failure) -> float:
    if isinstance(ours, Failure) or not any(map(width, result.ranges.values())):
        return math.nan
    bounded = [name for name, bounds in ours.ranges.items() if math.isfinite(width(bounds))]
    theirs, own = (sum(width(side.ranges[name]) for name in bounded) for side in (result, ours))
    return theirs / own if own else math.nan


def table(measured: dict[str, Results]) -> str:
    rows = [["workload", "domain", "time (ms)", "relative time", "relative width", "peak memory (MB)"]]
    for workload, results in measured.items():
        ours = results[OURS]
        for name, result in results.items():
            if isinstance(result, Failure):
                figures = [result.reason, "", "", ""]
            else:
                slowdown = result.seconds / ours.seconds if isinstance(ours, Analysis) else math.nan
                figures = [f"{result.seconds * 1e3:.2f}", f"{slowdown:.2f}", f"{relative_width(result, ours):.4g}"]
                figures.append(f"{result.kilobytes / 1024:.1f}")
            rows.append([workload if name == OURS else "", name, *figures])
    return markdown_table(rows)


def means(measured: dict[str, Results], names: list[str]) -> str:
    rows = [["domain", "relative time, geometric mean", "workloads finished"]]
    for name in names:
        pairs = [(results[name], results[OURS]) for key, results in measured.items() if WORKLOADS[key].is_in_mean]
        ratios = [a.seconds / b.seconds for a, b in pairs if isinstance(a, Analysis) and isinstance(b, Analysis)]
        rows.append([name, f"{geometric_mean(ratios):.2f}", f"{len(ratios)} of {len(pairs)}"])
    return markdown_table(rows)


def growth(small: dict[str, Results], large: dict[str, Results], scale: int) -> str:
    rows = [[f"{OURS}, from scale 1 to {scale}", "time (ms)", "factor", "peak memory (MB)", "factor"]]
    for workload in large:
        a, b = small[workload][OURS], large[workload][OURS]
        if isinstance(a, Analysis) and isinstance(b, Analysis):
            times = [f"{a.seconds * 1e3:.2f} to {b.seconds * 1e3:.2f}", f"{b.seconds / a.seconds:.1f}"]
            memory = [f"{a.kilobytes / 1024:.1f} to {b.kilobytes / 1024:.1f}", f"{b.kilobytes / a.kilobytes:.1f}"]
            rows.append([workload, *times, *memory])
    return markdown_table(rows)


def points(results: Results) -> dict[str, tuple[float, float]]:
    finished = {name: result for name, result in results.items() if isinstance(result, Analysis)}
    marks = {name: (result.seconds * 1e3, relative_width(result, results[OURS])) for name, result in finished.items()}
    return {name: mark for name, mark in marks.items() if not math.isnan(mark[1])}


def main() -> int:
    parser = argument_parser(__doc__, limit=10)
    parser.add_argument("--only", nargs="+", choices=list(WORKLOADS), default=list(WORKLOADS), help="these workloads")
    parser.add_argument("--domains", nargs="*", metavar="NAME", help=f"only these domains beside {OURS}")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=positive, default=1, help="multiply the sizes, and report the growth")
    parser.add_argument("--rounds", type=positive, default=3)
    args = parser.parse_args()
    harness = Harness(args)
    domains = all_domains(harness)
    names = [domain.name for domain in domains]
    if args.domains is not None:
        for unknown in set(args.domains) - set(names):
            parser.error(f"there is no domain {unknown!r} here: choose from {names}")
        domains = [domain for domain in domains if domain.name in (OURS, *args.domains)]
        names = [domain.name for domain in domains]

    measured = {name: measure(harness, domains, name, args.seed, args.scale, args.rounds) for name in args.only}
    sections = [table(measured), *[means(measured, names)] * any(WORKLOADS[name].is_in_mean for name in measured)]
    if args.scale > 1:
        small = {name: measure(harness, domains[:1], name, args.seed, 1, args.rounds) for name in args.only}
        sections.append(growth(small, measured, args.scale))
    harness.report("bench.md", "\n\n".join(sections))
    charted = [name for name in names if name != floor(harness.analyzer).name]
    (harness.out / "bench.svg").write_text(
        chart({name: points(results) for name, results in measured.items()}, charted)
    )
    print(f"\nWrote bench.md and bench.svg in {harness.out}")
    return 1 if any(isinstance(results[OURS], Failure) for results in measured.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
