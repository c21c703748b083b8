"""Seeded loop-free programs with products, quotients, roots and branches, and their concrete runs."""

import operator
import random
from dataclasses import dataclass
from decimal import Decimal, DecimalException, localcontext

from harness import program_text

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}

State = dict[str, Decimal]


@dataclass(frozen=True)
class Shape:
    """The mixture that one family of programs is drawn from."""

    variables: str = "abcd"
    statements: int = 8
    branch_share: float = 0.25
    depths: tuple[int, ...] = (1, 2)
    # Of sums, differences, products, quotients and roots.
    weights: tuple[int, ...] = (3, 3, 3, 1, 1)
    # In tenths.
    input_widths: tuple[int, ...] = (2, 5, 10, 10, 20)
    is_positive: bool = False


SHAPES = {
    "mixed": Shape(),
    "straight": Shape(branch_share=0),
    "branching": Shape(variables="abc", branch_share=0.6, depths=(1,)),
    "polynomial": Shape(variables="abc", statements=5, branch_share=0.1, depths=(2, 3), weights=(1, 1, 2, 0, 0)),
    "rational": Shape(statements=6, branch_share=0.1, weights=(2, 1, 2, 3, 2), is_positive=True),
    "narrow": Shape(variables="abcdef", statements=16, branch_share=0.15, input_widths=(1, 2)),
    "wide": Shape(variables="ab", statements=4, input_widths=(20, 40, 80)),
}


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
    """Inputs, then assignments and branches. The seeds take the shapes in turn.

    Sampled runs steer the choices, and no abstract domain does: a test splits the runs, and a
    quotient or a root is defined on all of them. `states` holds their final states.
    """

    def __init__(self, seed: int, runs: int = 100) -> None:
        self.rng = random.Random(seed)
        self.family, self.shape = list(SHAPES.items())[seed % len(SHAPES)]
        self.variables = tuple(self.shape.variables)
        inputs = {name: self.input_range() for name in self.variables}
        self.states = [{name: self.sample(*bounds) for name, bounds in inputs.items()} for _ in range(runs)]
        lines = [f"{name} = [{low}, {high}];" for name, (low, high) in inputs.items()]
        with localcontext() as context:
            context.prec = 60
            lines += [str(self.next_statement()) for _ in range(self.shape.statements)]
        self.text = program_text(self.variables, lines)

    def input_range(self) -> tuple[Decimal, Decimal]:
        low = Decimal(self.rng.randint(1 if self.shape.is_positive else -20, 20)) / 10
        return low, low + Decimal(self.rng.choice(self.shape.input_widths)) / 10

    def sample(self, low: Decimal, high: Decimal) -> Decimal:
        share = self.rng.randint(0, 1) if self.rng.random() < 0.4 else Decimal(self.rng.randint(0, 10**6)) / 10**6
        return low + share * (high - low)

    def next_statement(self) -> Assignment | Branch:
        while True:
            try:
                statement = self.branch() if self.rng.random() < self.shape.branch_share else self.assignment()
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
        return Assignment(self.rng.choice(self.variables), self.expression(self.rng.choice(self.shape.depths)))

    def variable(self) -> Leaf:
        return Leaf(self.rng.choice(self.variables))

    def constant(self) -> Leaf:
        return Leaf(str(self.rng.randint(1, 30) / 10))

    def expression(self, depth: int) -> Expression:
        if depth == 0:
            return self.variable()
        kind = self.rng.choices(["+", "-", "*", "/", "sqrt"], self.shape.weights)[0]
        left = self.expression(depth - 1)
        if kind == "sqrt":
            return Root(self.made_positive(left))
        right = self.constant() if self.rng.random() < 0.2 else self.expression(self.rng.randrange(depth))
        return Binary(left, kind, self.made_positive(right) if kind == "/" else right)

    def made_positive(self, expression: Expression) -> Expression:
        if all(expression.value(state) > Decimal("0.25") for state in self.states):
            return expression
        return Binary(Binary(expression, "*", expression), "+", self.constant())
