"""apronpy's three Taylor1+ managers, on the drop-in."""

import ctypes
import unittest
from copy import deepcopy

for library in ("libgmp.so.10", "libmpfr.so.6", "libapron.so"):
    ctypes.CDLL(library, ctypes.RTLD_GLOBAL)

from apronpy import t1p
from apronpy.coeff import PyDoubleScalarCoeff, PyMPQScalarCoeff
from apronpy.environment import PyEnvironment
from apronpy.interval import PyDoubleInterval, PyMPQInterval
from apronpy.lincons0 import ConsTyp
from apronpy.lincons1 import PyLincons1, PyLincons1Array
from apronpy.linexpr1 import PyLinexpr1
from apronpy.var import PyVar

X, Y = PyVar("x"), PyVar("y")
ENVIRONMENT = PyEnvironment([], [X, Y])


def linear(x: int, y: int, constant: float) -> PyLinexpr1:
    expression = PyLinexpr1(ENVIRONMENT)
    expression.set_coeff(X, PyMPQScalarCoeff(x))
    expression.set_coeff(Y, PyMPQScalarCoeff(y))
    expression.set_cst(PyDoubleScalarCoeff(float(constant)))
    return expression


def where_positive(state: t1p.PyT1p, expression: PyLinexpr1) -> t1p.PyT1p:
    return state.meet(PyLincons1Array([PyLincons1(ConsTyp.AP_CONS_SUPEQ, expression)]))


class Doubles(unittest.TestCase):
    allocate, library = t1p.PyT1pDManager, t1p.libt1pD

    def setUp(self) -> None:
        box = t1p.PyT1p(self.allocate(), ENVIRONMENT, variables=[X], intervals=[PyMPQInterval(0, 4)])
        self.segment = box.assign(Y, linear(2, 0, 1))

    def assert_spans(self, state: t1p.PyT1p, expression: PyLinexpr1, low: float, high: float) -> None:
        found = state.bound_linexpr(expression)
        self.assertTrue(PyDoubleInterval(low, high) <= found <= PyDoubleInterval(low - 1e-9, high + 1e-9), found)

    def test_is_the_drop_in(self) -> None:
        self.assertTrue(hasattr(self.library, "t1p_manager_alloc_with_noise"))

    def test_a_test_reaches_related_variables(self) -> None:
        self.assert_spans(where_positive(self.segment, linear(0, -1, 5)), linear(1, 0, 0), 0.0, 2.0)
        self.assertTrue(where_positive(self.segment, linear(0, 1, -10)).is_bottom())

    def test_a_join_keeps_the_relation(self) -> None:
        left, right = where_positive(self.segment, linear(-1, 0, 1)), where_positive(self.segment, linear(1, 0, -3))
        both = left.join(right)
        self.assert_spans(both, linear(-2, 1, 0), 1.0, 1.0)
        self.assertTrue(left <= both <= left.widening(both))
        self.assertFalse(both <= left)

    def test_substitution(self) -> None:
        self.assert_spans(self.segment.substitute(X, linear(1, 0, 1)), linear(1, 0, 0), -1.0, 3.0)

    def test_constraints_round_trip(self) -> None:
        rebuilt = t1p.PyT1p(self.segment.manager, ENVIRONMENT, array=self.segment.to_lincons)
        self.assertTrue(rebuilt == deepcopy(self.segment))


class Rationals(Doubles):
    allocate, library = t1p.PyT1pMPQManager, t1p.libt1pMPQ


class Multiprecision(Doubles):
    allocate, library = t1p.PyT1pMPFRManager, t1p.libt1pMPFR


if __name__ == "__main__":
    unittest.main()
