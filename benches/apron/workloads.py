"""The timed programs. `scale` multiplies the size of each."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from harness import program_text


def signed(value: float) -> str:
    return f"{'-' if value < 0 else '+'} {abs(value):.6f}"


def small(rng: random.Random, scale: int) -> str:
    """Four variables and short forms: the cost of a call."""
    branch = f"if (x <= 0.{rng.randint(3, 7)}) then z = x*y + 1; else z = y - x; endif;"
    body = f"x = [0, 1]; y = [1, 2]; {branch} w = z/y;"
    return program_text(["x", "y", "z", "w"], [f"repeat {500 * scale} do {body} done;"])


def long_filter(rng: random.Random, scale: int) -> str:
    """A slowly fading second-order filter: forms of a thousand symbols that all matter."""
    step = f"e = [0, 1]; s2 = s1; s1 = s0; s0 = e {signed(rng.uniform(1.3, 1.5))}*s1 - 0.995*s2;"
    return program_text(["e", "s0", "s1", "s2"], ["s0 = 0; s1 = 0;", f"repeat {1000 * scale} do {step} done;"])


def dense_linear(rng: random.Random, scale: int) -> str:
    """Layers of dense linear maps, as in a controller or a neural network."""
    width = 64
    a, b = ([f"{letter}{i}" for i in range(width)] for letter in "ab")

    def layer(targets: list[str], sources: list[str]) -> str:
        return "\n".join(
            f"{t} = 0 " + " ".join(f"{signed(rng.gauss(0, 0.125))}*{s}" for s in sources) + ";" for t in targets
        )

    return program_text(
        a + b, [f"{v} = [-1, 1];" for v in a] + [f"repeat {2 * scale} do", layer(b, a), layer(a, b), "done;"]
    )


def products(rng: random.Random, scale: int) -> str:
    """A driven quadratic map: products of long forms."""
    next_x = f"{rng.uniform(0.19, 0.21):.6f} + 0.6*x - 0.7*y + 0.1*x*y + e"
    step = f"e = [-0.001, 0.001]; t = {next_x}; y = 0.7*x + 0.6*y - 0.05*x*x; x = t;"
    return program_text(["x", "y", "t", "e"], ["x = [0, 0.1]; y = [0, 0.1];", f"repeat {60 * scale} do {step} done;"])


def subdivided(rng: random.Random, scale: int) -> str:
    """The thesis's g(g(x)) under nested tests that cut the input into pieces."""
    pieces = 200 * scale
    body = "y = sqrt(x*x - x + 0.5) / sqrt(x*x + 0.5); z = sqrt(y*y - y + 0.5) / sqrt(y*y + 0.5);"
    tests = [
        f"if (x <= 0 {signed(4 * (i + rng.uniform(-0.1, 0.1)) / pieces - 2)}) then {body} else"
        for i in range(1, pieces)
    ]
    return program_text(["x", "y", "z"], ["x = [-2, 2];", *tests, body, "endif; " * len(tests)])


def many_variables(rng: random.Random, scale: int) -> str:
    """Hundreds of variables and branches that each touch a few: what a C analyzer does."""
    v = [f"v{i}" for i in range(400 * scale)]
    statements = [f"{name} = [{-rng.randint(1, 9)}, {rng.randint(1, 9)}];" for name in v]
    for _ in range(400):
        p, q, r, t = rng.sample(v, 4)
        statements.append(f"if ({p} <= {q}) then {t} = 0.5*{p} + 0.25*{r}; else {t} = 0.5*{q} + 1; endif;")
    return program_text(v, statements)


def fixpoints(rng: random.Random, scale: int) -> str:
    """Loops with saturation, analyzed to a fixpoint: joins, widenings and inclusion tests."""
    v = [f"v{i}" for i in range(24)]
    statements = [f"{name} = [0, 1];" for name in v]
    for _ in range(20 * scale):
        p, q, r = rng.sample(v, 3)
        clamp = f"if ({p} >= 4) then {p} = 4; endif; if ({p} <= -4) then {p} = -4; endif;"
        statements.append(f"while (brandom) do {p} = 0.5*{p} + 0.25*{q} + [0, 1]; {clamp} {r} = {p} - {q}; done;")
    return program_text(v, statements)


def control_loops(rng: random.Random, scale: int) -> str:
    """Damped second-order filters, for which no box is inductive, under a plain widening."""
    names, statements = ["u", "t"], []
    for i in range(4 * scale):
        y, z, radius, angle = f"y{i}", f"z{i}", rng.uniform(0.8, 0.95), rng.uniform(0.3, 1.0)
        output = f"u {signed(2 * radius * math.cos(angle))}*{y} {signed(-(radius**2))}*{z}"
        names += [y, z]
        statements.append(f"{y} = 0; {z} = 0; while (brandom) do u = [-1, 1]; t = {output}; {z} = {y}; {y} = t; done;")
    return program_text(names, [f"{name} = 0;" for name in names] + statements)


def integer_loops(rng: random.Random, scale: int) -> str:
    """Nested loops over indices, whose invariants are inequalities between variables."""
    statements = []
    for _ in range(20 * scale):
        inner = "j = i; while (j < n) do j = j + 1; done;"
        turn = f"{inner} if (brandom) then k = k + 1; endif; i = i + 1;"
        statements.append(f"n = [0, {rng.randint(10, 1000)}]; i = 0; j = 0; k = 0; while (i < n) do {turn} done;")
    return program_text(["n", "i", "j", "k"], statements, "int")


def round_off(rng: random.Random, scale: int) -> str:
    """A polynomial, a quotient and a short filter in doubles."""
    polynomial = f"p = ((0.25*x {signed(rng.uniform(-1, 1))})*x + 1.5)*x - 0.1;"
    step = "y = 0.7*y + 0.3*q;"
    body = f"x = [1, 2]; {polynomial} q = p / (x + 3); y = 0; repeat 10 do {step} done;"
    return program_text(["x", "p", "q", "y"], [f"repeat {50 * scale} do {body} done;"])


@dataclass(frozen=True)
class Workload:
    generate: Callable[[random.Random, int], str]
    # Those of analyze.c.
    options: tuple[str, ...] = ()
    # False where the other domains do a lesser job, so that their times do not compare.
    is_in_mean: bool = True
    # Ours is the manager that also tracks round-off errors.
    tracks_errors: bool = False


WORKLOADS = {
    "small": Workload(small),
    "long_filter": Workload(long_filter, ("--linear",)),
    "dense_linear": Workload(dense_linear, ("--linear",)),
    "products": Workload(products),
    "subdivided": Workload(subdivided),
    "many_variables": Workload(many_variables),
    "fixpoints": Workload(fixpoints),
    "control_loops": Workload(control_loops, ("--delay", "0"), is_in_mean=False),
    "integer_loops": Workload(integer_loops, is_in_mean=False),
    "round_off": Workload(round_off, ("--double",), is_in_mean=False, tracks_errors=True),
}
