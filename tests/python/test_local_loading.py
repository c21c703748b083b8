"""The library finds what it needs when neither it nor APRON is in the global namespace."""

import unittest
from ctypes import CDLL, POINTER, RTLD_GLOBAL, RTLD_LOCAL, byref, c_double, c_long, c_void_p, cast
from fractions import Fraction

ROUND_UP, ROUND_DOWN = 2, 3


def load_apron() -> CDLL:
    try:
        return CDLL("libapron.so", RTLD_LOCAL)
    except OSError:
        # APRON 0.9.10 does not name its dependencies.
        for library in ("libgmp.so.10", "libmpfr.so.6"):
            CDLL(library, RTLD_GLOBAL)
        return CDLL("libapron.so", RTLD_LOCAL)


def call(library: CDLL, name: str, *arguments: object) -> c_void_p:
    function = getattr(library, name)
    function.restype = c_void_p
    return c_void_p(function(*arguments))


class LocalLoading(unittest.TestCase):
    def test_negates_a_rational(self) -> None:
        """That takes both GMP's numbers and this APRON's numbering of the operators."""
        ours, apron = CDLL("libtaylor1plus.so", RTLD_LOCAL), load_apron()
        self.assertFalse(hasattr(CDLL(None), "t1p_manager_alloc") or hasattr(CDLL(None), "ap_abstract0_top"))
        negation = 6 if hasattr(apron, "itv_pow_D") else 5
        manager = call(ours, "t1p_manager_alloc")
        third = call(apron, "ap_texpr0_cst_scalar_frac", c_long(1), c_long(3))
        tree = call(apron, "ap_texpr0_unop", negation, third, 0, 0)
        point = call(apron, "ap_abstract0_top", manager, c_long(0), c_long(0))
        ends = cast(call(apron, "ap_abstract0_bound_texpr", manager, point, tree), POINTER(c_void_p))

        low, high = c_double(), c_double()
        apron.ap_double_set_scalar(byref(low), c_void_p(ends[0]), ROUND_DOWN)
        apron.ap_double_set_scalar(byref(high), c_void_p(ends[1]), ROUND_UP)
        self.assertTrue(-0.333334 < low.value < Fraction(-1, 3) < high.value < -0.333333, (low, high))


if __name__ == "__main__":
    unittest.main()
