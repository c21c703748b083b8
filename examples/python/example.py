"""Bounds y = x * x - x for x in [0, 1]. Intervals would give [-1, 1]."""

import ctypes

# On Linux, apronpy expects APRON to be loaded already.
for library in ("libgmp.so.10", "libmpfr.so.6", "libapron.so"):
    ctypes.CDLL(library, ctypes.RTLD_GLOBAL)

from apronpy.environment import PyEnvironment
from apronpy.interval import PyDoubleInterval
from apronpy.t1p import PyT1p, PyT1pDManager
from apronpy.texpr0 import TexprOp, TexprRdir, TexprRtype
from apronpy.texpr1 import PyTexpr1
from apronpy.var import PyVar

REAL = TexprRtype.AP_RTYPE_REAL, TexprRdir.AP_RDIR_NEAREST
x, y = PyVar("x"), PyVar("y")
environment = PyEnvironment([], [x, y])
read_x = PyTexpr1.var(environment, x)
square = PyTexpr1.binop(TexprOp.AP_TEXPR_MUL, read_x, read_x, *REAL)

state = PyT1p(PyT1pDManager(), environment, variables=[x], intervals=[PyDoubleInterval(0.0, 1.0)])
state = state.assign(y, PyTexpr1.binop(TexprOp.AP_TEXPR_SUB, square, read_x, *REAL))
print("y in", state.bound_variable(y))
