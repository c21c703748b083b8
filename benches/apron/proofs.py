"""Counts the assertions that each domain proves, on seeded random integer programs.

The programs have nested loops and branches. Their assertions are bounds on one, two or three variables
that hold in sampled runs, so not all are true. As in most analyzers, an assertion is assumed once checked.
A program on which a peer fails is set aside. One on which a peer proves more is kept in the output folder.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from harness import OCTAGONS, POLYHEDRA, Analysis, Failure, Harness, argument_parser, markdown_table, positive
from integer_programs import IntegerProgram

# The least share of each peer's proofs that the default level must have.
TARGETS = {OCTAGONS.name: 0.98, POLYHEDRA.name: 0.9}


def analyze(harness: Harness, seed: int) -> tuple[str, int, dict[str, Analysis | Failure]]:
    program = IntegerProgram(seed)
    domains = [harness.ours("default"), OCTAGONS, POLYHEDRA]
    return program.text, program.assertions, {domain.name: harness.run(domain, program.text) for domain in domains}


def main() -> int:
    parser = argument_parser(__doc__, limit=20)
    parser.add_argument("--seed", type=int, default=1, help="the first program's seed (default: %(default)s)")
    parser.add_argument("--count", type=positive, default=500, help="how many programs (default: %(default)s)")
    parser.add_argument("--jobs", type=positive, default=os.cpu_count(), help="how many at once")
    args = parser.parse_args()
    harness = Harness(args)
    for kept in harness.out.glob("seed-*.spl"):
        kept.unlink()

    seeds = range(args.seed, args.seed + args.count)
    proved: dict[str, set[tuple[int, int]]] = {name: set() for name in ["default", *TARGETS]}
    seconds = dict.fromkeys(proved, 0.0)
    total, set_aside, faults = 0, 0, []
    with ProcessPoolExecutor(args.jobs) as pool:
        for seed, (text, count, results) in zip(seeds, pool.map(partial(analyze, harness), seeds), strict=True):
            done = {name: result for name, result in results.items() if isinstance(result, Analysis)}
            if isinstance(ours := results["default"], Failure):
                faults.append(f"FAULT on seed {seed}: {ours.reason}")
            elif len(done) < len(results):
                set_aside += 1
                continue
            else:
                total += count
                for name, result in done.items():
                    proved[name] |= {(seed, number) for number in range(count) if number not in result.reached}
                    seconds[name] += result.seconds
                if all(ours.reached <= result.reached for result in done.values()):
                    continue
            reached = "".join(f"/* {name} may reach {sorted(result.reached)} */\n" for name, result in done.items())
            (harness.out / f"seed-{seed}.spl").write_text(reached + text)

    shares = {name: len(own & proved["default"]) / max(len(own), 1) for name, own in proved.items()}
    rows = [[name, str(len(proved[name])), f"{shares[name]:.1%}", f"{seconds[name]:.2f}"] for name in proved]
    table = markdown_table([["", "proved", "of which the default level proves", "seconds"], *rows])
    heading = f"Seeds {seeds[0]} to {seeds[-1]}: {total} assertions. Programs set aside: {set_aside}.\n"
    harness.report("proofs.md", "\n".join([heading, table, *faults]))
    is_met = all(
        shares[name] >= least and len(proved["default"]) >= len(proved[name]) for name, least in TARGETS.items()
    )
    return 0 if is_met and not faults else 1


if __name__ == "__main__":
    sys.exit(main())
