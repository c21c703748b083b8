"""What the benchmarks share: the domains, running the analyzer, and printing."""

import argparse
import math
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path

Range = tuple[float, float]


@dataclass(frozen=True)
class Domain:
    name: str
    library: str
    allocator: str = "t1p_manager_alloc"
    options: tuple[str, ...] = ()


BOXES = Domain("boxes", "libboxD.so", "box_manager_alloc")
OCTAGONS = Domain("octagons", "liboctD.so", "oct_manager_alloc")
POLYHEDRA = Domain("polyhedra", "libpolkaMPQ.so", "pk_manager_alloc")
ORIGINAL = Domain("original", "libt1pD.so")
MOST_ACCURATE = ("--algorithm", str(2**31 - 1))


def floor(client: Path) -> Domain:
    """The domain that computes nothing, which is built beside the C clients."""
    return Domain("floor", str(client.resolve().with_name("libfloor.so")), "floor_manager_alloc")


@dataclass
class Analysis:
    ranges: dict[str, Range]
    seconds: float
    kilobytes: int
    is_this_library: bool
    reached: set[int]


@dataclass
class Failure:
    reason: str


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def argument_parser(description: str | None, limit: float) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--analyzer", type=Path, required=True, help="the program built from analyze.c")
    parser.add_argument("--library", type=Path, required=True, help="libtaylor1plus.so")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the results")
    parser.add_argument("--limit", type=float, default=limit, help="seconds allowed for one run (default: %(default)s)")
    return parser


class Harness:
    def __init__(self, args: argparse.Namespace) -> None:
        self.analyzer: Path = args.analyzer.resolve()
        self.library: Path = args.library.resolve()
        self.limit: float = args.limit
        self.out: Path = args.out
        self.out.mkdir(parents=True, exist_ok=True)

    def ours(self, name: str, *options: str) -> Domain:
        return Domain(name, str(self.library), options=options)

    def run(self, domain: Domain, program: str, *options: str) -> Analysis | Failure:
        command = [str(self.analyzer), domain.library, domain.allocator, *domain.options, *options]
        try:
            done = subprocess.run(
                command, input=program, capture_output=True, text=True, errors="replace", timeout=self.limit
            )
        except subprocess.TimeoutExpired:
            return Failure(f"over {self.limit:g} s")
        if done.returncode == 2 or (done.returncode == 3 and domain.library == str(self.library)):
            sys.exit(done.stderr.strip())
        if done.returncode:
            return Failure({1: "failed", 3: "not installed"}.get(done.returncode, "crashed"))
        rows = [line.split() for line in done.stdout.splitlines()]
        ranges = {row[1]: (float.fromhex(row[2]), float.fromhex(row[3])) for row in rows if row[:1] == ["range"]}
        figures = {row[0]: row[1] for row in rows if len(row) == 2}
        reached = {int(row[1]) for row in rows if row[:1] == ["reached"]}
        is_this_library = figures["extended"] == "1"
        return Analysis(ranges, float(figures["seconds"]), int(figures["kilobytes"]), is_this_library, reached)

    def has_original(self) -> bool:
        result = self.run(ORIGINAL, program_text(["x"], ["x = 0;"]))
        return isinstance(result, Analysis) and not result.is_this_library

    def peers(self) -> list[Domain]:
        return [ORIGINAL] * self.has_original() + [BOXES, OCTAGONS, POLYHEDRA]

    def report(self, name: str, text: str) -> None:
        progress("")
        print(text)
        (self.out / name).write_text(text + "\n")


def program_text(variables: Iterable[str], statements: Iterable[str], kind: str = "real") -> str:
    declarations = ", ".join(f"{name}:{kind}" for name in variables)
    return f"var {declarations};\nbegin\n" + "".join(f"  {line}\n" for line in statements) + "end\n"


def width(bounds: Range) -> float:
    return max(bounds[1] - bounds[0], 0)


def geometric_mean(values: Sequence[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values)) if values else math.nan


def show_range(bounds: Range, digits: int = 5) -> str:
    """Rounded outward."""
    low, high = (
        float(Context(digits, rounding).create_decimal_from_float(bound)) + 0.0
        for bound, rounding in zip(bounds, (ROUND_FLOOR, ROUND_CEILING), strict=True)
    )
    return "empty" if low > high else f"[{low:.{digits}g}, {high:.{digits}g}]"


def markdown_table(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [rows[0], ["-" * size for size in widths], *rows[1:]]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)


def progress(message: str) -> None:
    """One line that rewrites itself on a terminal, and a line each elsewhere."""
    if sys.stderr.isatty():
        print(f"\r\033[K{message}", end="", file=sys.stderr, flush=True)
    elif message:
        print(message, file=sys.stderr, flush=True)
