"""Seeded integer programs with nested loops and branches, and assertions that their sampled runs all satisfy."""

import contextlib
import itertools
import operator
import random
from dataclasses import dataclass, field

RUNS = 40
# A run is cut short after this many statements, since loops need not end.
STEPS = 600
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}

State = dict[str, int]


class OutOfSteps(Exception):
    pass


@dataclass
class Sum:
    terms: dict[str, int]
    constant: int = 0

    def __str__(self) -> str:
        parts = [(factor, name if abs(factor) == 1 else f"{abs(factor)}*{name}") for name, factor in self.terms.items()]
        parts += [(self.constant, str(abs(self.constant)))] * (self.constant != 0 or not parts)
        return " ".join(f"{'-' if sign < 0 else '+'} {text}" for sign, text in parts).removeprefix("+ ")

    def value(self, state: State) -> int:
        return self.constant + sum(factor * state[name] for name, factor in self.terms.items())


@dataclass
class Test:
    left: Sum
    symbol: str
    right: Sum

    def __str__(self) -> str:
        return f"{self.left} {self.symbol} {self.right}"


@dataclass
class Assignment:
    target: str
    value: Sum


@dataclass
class Branch:
    """An `if`, or without `otherwise` a loop. With no test, either way may be taken."""

    test: Test | None
    body: list["Statement"]
    otherwise: list["Statement"] | None


@dataclass
class Checkpoint:
    states: list[State] = field(default_factory=list)
    failures: list[Test] = field(default_factory=list)


Statement = Assignment | Branch | Checkpoint


class IntegerProgram:
    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        self.inputs = {
            name: (rng.choice([0, 0, 1, 5]), rng.choice([None, None, 20, 100, 1000]))
            for name in ["n", "m"][: rng.randint(1, 2)]
        }
        self.locals = ["i", "j", "k", "x", "y", "z"][: rng.randint(3, 6)]
        self.names = [*self.inputs, *self.locals]
        self.checkpoints: list[Checkpoint] = []
        self.body: list[Statement] = [Assignment(name, self.start()) for name in self.locals]
        for _ in range(rng.randint(1, 2)):
            self.body += [*self.loop(self.locals, 1), self.checkpoint()]
        for _ in range(RUNS):
            self.run_once()
        for checkpoint in self.checkpoints:
            self.choose_assertions(checkpoint)
        self.assertions = sum(len(checkpoint.failures) for checkpoint in self.checkpoints)
        lines = [
            f"assume {name} >= {low}" + f" and {name} <= {high}" * bool(high) + ";"
            for name, (low, high) in self.inputs.items()
        ]
        declarations = ", ".join(f"{name}:int" for name in self.names)
        self.text = "\n".join([f"var {declarations};", "begin", *lines, *self.lines(self.body), "end", ""])

    def start(self) -> Sum:
        return self.rng.choice(
            [Sum({}), Sum({}), Sum({}, self.rng.randint(-2, 5)), Sum({self.rng.choice(list(self.inputs)): 1})]
        )

    def checkpoint(self) -> Checkpoint:
        self.checkpoints.append(Checkpoint())
        return self.checkpoints[-1]

    def limit(self, other_than: str) -> Sum:
        if self.rng.random() < 0.25:
            return Sum({}, self.rng.choice([3, 10, 25]))
        names = [name for name in [*self.inputs, *self.names] if name != other_than]
        return Sum({self.rng.choice(names): 1}, self.rng.choice([0, 0, 0, 1, -1]))

    def loop(self, free: list[str], depth: int) -> list[Statement]:
        """It assigns the `free` variables only."""
        rng = self.rng
        counter = rng.choice(free)
        step = rng.choice([1, 1, 1, 2, -1])
        start = self.limit(counter) if step < 0 else Sum({}, rng.choice([0, 0, 1]))
        test = (
            Test(Sum({counter: 1}), ">", Sum({}))
            if step < 0
            else Test(Sum({counter: 1}), rng.choice(["<", "<", "<="]), self.limit(counter))
        )
        body = self.block([name for name in free if name != counter], depth, rng.randint(1, 3))
        body.insert(rng.choice([0, len(body), len(body)]), Assignment(counter, Sum({counter: 1}, step)))
        if rng.random() < 0.5:
            body.insert(rng.randint(0, len(body)), self.checkpoint())
        return [Assignment(counter, start), Branch(test if rng.random() < 0.85 else None, body, None)]

    def block(self, free: list[str], depth: int, count: int) -> list[Statement]:
        rng, statements = self.rng, list[Statement]()
        for _ in range(count):
            kind, target, other = rng.random(), rng.choice(free), rng.choice(self.names)
            if kind < 0.25 and depth < 3 and len(free) > 1:
                statements += self.loop(free, depth + 1)
            elif kind < 0.5 and depth < 4:
                test = Test(Sum({other: 1}), rng.choice(list(COMPARISONS)), self.limit(other))
                sides = self.block(free, depth + 2, rng.randint(1, 2)), self.block(free, depth + 2, rng.randint(0, 2))
                statements.append(Branch(test if rng.random() < 0.5 else None, *sides))
            elif kind < 0.85:
                statements.append(Assignment(target, Sum({target: 1}, rng.choice([1, 1, 1, 2, 3, -1, -2]))))
            elif kind < 0.95 or other == target:
                statements.append(Assignment(target, Sum({other: 1} if rng.random() < 0.7 else {}, rng.randint(0, 2))))
            else:
                statements.append(Assignment(target, Sum({target: 1, other: rng.choice([1, -1])})))
        return statements

    def run_once(self) -> None:
        state = dict.fromkeys(self.locals, 0)
        for name, (low, high) in self.inputs.items():
            state[name] = self.rng.choice([low, self.rng.randint(low, 8), self.rng.randint(low, 20), high or 40])
        self.steps, self.bias = STEPS, self.rng.choice([0.0, 0.5, 0.5, 0.9, 1.0])
        with contextlib.suppress(OutOfSteps):
            self.run(self.body, state)

    def run(self, statements: list[Statement], state: State) -> None:
        def passes(test: Test | None, bias: float) -> bool:
            if not test:
                return self.rng.random() < bias
            return bool(COMPARISONS[test.symbol](test.left.value(state), test.right.value(state)))

        for statement in statements:
            self.steps -= 1
            if self.steps < 0:
                raise OutOfSteps
            if isinstance(statement, Assignment):
                state[statement.target] = statement.value.value(state)
            elif isinstance(statement, Checkpoint):
                statement.states.append(dict(state))
            elif statement.otherwise is not None:
                self.run(statement.body if passes(statement.test, self.bias) else statement.otherwise, state)
            else:
                while passes(statement.test, 0.75):
                    self.run(statement.body, state)

    def choose_assertions(self, checkpoint: Checkpoint) -> None:
        """Bounds that the runs reach, with small constants: a large one is likely an accident of the sample."""
        rng, states = self.rng, checkpoint.states
        states = rng.sample(states, min(len(states), 300))
        pairs, triples = (list(itertools.permutations(self.names, count)) for count in (2, 3))
        kinds = [
            [{name: sign} for name in self.locals for sign in (1, -1)],
            [{a: 1, b: -1} for a, b in pairs] + [{a: sign, b: sign} for a, b in pairs for sign in (1, -1) if a < b],
            [{a: sign, b: -sign * factor} for a, b in pairs for sign in (1, -1) for factor in (2, 3)],
            [{a: sign, b: sign, c: -sign} for a, b, c in triples for sign in (1, -1) if a < b],
        ]
        for kind, count in zip(kinds, (1, 2, 1, 1), strict=True):
            sums = map(Sum, rng.sample(kind, min(len(kind), 12)) if states else [])
            bounds = ((total, max(map(total.value, checkpoint.states))) for total in sums)
            small = (Test(total, ">", Sum({}, most)) for total, most in bounds if abs(most) <= 6)
            checkpoint.failures += itertools.islice(small, count)

    def lines(self, statements: list[Statement]) -> list[str]:
        lines = []
        for statement in statements:
            if isinstance(statement, Assignment):
                lines.append(f"{statement.target} = {statement.value};")
            elif isinstance(statement, Checkpoint):
                lines += [f"if ({test}) then fail; endif;" for test in statement.failures]
            elif statement.otherwise is None:
                lines += [f"while ({statement.test or 'brandom'}) do", *self.lines(statement.body), "done;"]
            else:
                lines += [f"if ({statement.test or 'brandom'}) then", *self.lines(statement.body)]
                lines += ["else", *self.lines(statement.otherwise), "endif;"]
        return [f"  {line}" for line in lines]
