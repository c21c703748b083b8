"""Counts the instructions, allocations and atomic operations of each kind of call on a small value.

Unlike times, counts are the same on a busy machine. Each cell has the three, for one call through APRON with the
freeing of its result. The floor is a domain that computes nothing. It needs Valgrind.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import BOXES, Domain, floor, markdown_table

REPETITIONS = 200


def count(calls: Path, domain: Domain) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        counting = ["--tool=callgrind", "--collect-bus=yes", "--toggle-collect=repeat", "--dump-after=repeat"]
        command = [str(calls), domain.library, domain.allocator, str(REPETITIONS)]
        output = f"--callgrind-out-file={folder}/counts"
        done = subprocess.run(["valgrind", "--quiet", *counting, output, *command], capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{domain.name} failed: {done.stderr.strip()}")
        cells = {}
        for number, line in enumerate(done.stdout.splitlines(), 1):
            kind, allocations = line.split("\t")
            totals = Path(folder, f"counts.{number}").read_text().rpartition("totals:")[2]
            # Callgrind leaves out a last count of 0.
            instructions, atomics = f"{totals} 0".split()[:2]
            cells[kind] = ", ".join(str(round(int(n) / REPETITIONS)) for n in (instructions, allocations, atomics))
        return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--calls", type=Path, required=True, help="the program built from calls.c")
    parser.add_argument("--library", type=Path, required=True, help="libtaylor1plus.so")
    parser.add_argument("--against", type=Path, help="another build of the library, to compare with")
    args = parser.parse_args()
    if not shutil.which("valgrind"):
        sys.exit("Counting needs Valgrind: install it.")
    domains = [floor(args.calls), BOXES, Domain("Taylor1+", str(args.library.resolve()))]
    domains += [Domain("the other build", str(args.against.resolve()))] if args.against else []
    columns = [count(args.calls.resolve(), domain) for domain in domains]
    rows = [[kind, *(column[kind] for column in columns)] for kind in columns[0]]
    print(markdown_table([["call", *(domain.name for domain in domains)], *rows]))


if __name__ == "__main__":
    main()
