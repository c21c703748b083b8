"""Seeded loop-free programs with products, quotients, roots and branches, and their concrete runs."""

import operator
import random
from dataclasses import dataclass
from decimal import Decimal, DecimalException, localcontext

from harness import program_text

VARIABLES = ("a", "b", "c", "d")
STATEMENTS = 8
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

State = dict[str, Decimal]


@dataclass
class Leaf:
    """A variable or a decimal constant."""

    text: str

    def __str__(self) -> str:
        return self.text

    def value(self, state: State) -> Decimal:
        return state[self.text] if self.text in state else Decimal(self.text)


@dataclass
class Root:
    operand: "Expression"

    def __str__(self) -> str:
        return f"sqrt({self.operand})"

    def value(self, state: State) -> Decimal:
        return self.operand.value(state).sqrt()


@dataclass
class Binary:
    left: "Expression"
    symbol: str
    right: "Expression"

    def __str__(self) -> str:
        left, right = (f"({side})" if isinstance(side, Binary) else side for side in (self.left, self.right))
        return f"{left} {self.symbol} {right}"

    def value(self, state: State) -> Decimal:
        return Decimal(OPERATORS[self.symbol](self.left.value(state), self.right.value(state)))


Expression = Leaf | Root | Binary


@dataclass
class Assignment:
    target: str
    expression: Expression

    def __str__(self) -> str:
        return f"{self.target} = {self.expression};"

    def run(self, state: State) -> State:
        return state | {self.target: self.expression.value(state)}


@dataclass
class Branch:
    tested: Expression
    threshold: Leaf
    below: Assignment
    above: Assignment

    def __str__(self) -> str:
        return f"if ({self.tested} <= {self.threshold}) then {self.below} else {self.above} endif;"

    def run(self, state: State) -> State:
        return (self.below if self.tested.value(state) <= self.threshold.value(state) else self.above).run(state)


class RandomProgram:
    """Four inputs, then eight statements, of which about one in four is a branch.

    Sampled runs steer the choices, and no abstract domain does: a test splits the runs, and a
    quotient or a root is defined on all of them. `states` holds their final states.
    """

    def __init__(self, seed: int, runs: int = 100) -> None:
        self.rng = random.Random(seed)
        inputs = {name: self.input_range() for name in VARIABLES}
        self.states = [{name: self.sample(*bounds) for name, bounds in inputs.items()} for _ in range(runs)]
        lines = [f"{name} = [{low}, {high}];" for name, (low, high) in inputs.items()]
        with localcontext() as context:
            context.prec = 60
            lines += [str(self.next_statement()) for _ in range(STATEMENTS)]
        self.text = program_text(VARIABLES, lines)

    def input_range(self) -> tuple[Decimal, Decimal]:
        low = Decimal(self.rng.randint(-20, 20)) / 10
        return low, low + Decimal(self.rng.choice([2, 5, 10, 10, 20])) / 10

    def sample(self, low: Decimal, high: Decimal) -> Decimal:
        share = self.rng.randint(0, 1) if self.rng.random() < 0.4 else Decimal(self.rng.randint(0, 10**6)) / 10**6
        return low + share * (high - low)

    def next_statement(self) -> Assignment | Branch:
        while True:
            try:
                statement = self.branch() if self.rng.random() < 0.25 else self.assignment()
                states = [statement.run(state) for state in self.states]
            except DecimalException:
                continue
            if all(abs(value) < 1000 for state in states for value in state.values()):
                self.states = states
                return statement

    def branch(self) -> Branch:
        tested = self.variable() if self.rng.random() < 0.5 else self.expression(1)
        threshold = Leaf(f"{tested.value(self.rng.choice(self.states)):.3f}")
        below, above = self.assignment(), self.assignment()
        if self.rng.random() < 0.7:
            above.target = below.target
        return Branch(tested, threshold, below, above)

    def assignment(self) -> Assignment:
        return Assignment(self.rng.choice(VARIABLES), self.expression(self.rng.randint(1, 2)))

    def variable(self) -> Leaf:
        return Leaf(self.rng.choice(VARIABLES))

    def constant(self) -> Leaf:
        return Leaf(str(self.rng.randint(1, 30) / 10))

    def expression(self, depth: int) -> Expression:
        if depth == 0:
            return self.variable()
        kind = self.rng.choices(["+", "-", "*", "/", "sqrt"], [3, 3, 3, 1, 1])[0]
        left = self.expression(depth - 1)
        if kind == "sqrt":
            return Root(self.made_positive(left))
        right = self.constant() if self.rng.random() < 0.2 else self.expression(self.rng.randrange(depth))
        return Binary(left, kind, self.made_positive(right) if kind == "/" else right)

    def made_positive(self, expression: Expression) -> Expression:
        if all(expression.value(state) > Decimal("0.25") for state in self.states):
            return expression
        return Binary(Binary(expression, "*", expression), "+", self.constant())
