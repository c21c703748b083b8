"""The time and the memory of `t1p analyze` on controllers in C of growing length.

Usage: c_scaling.py T1P [LINES...]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HEAD = """#include <assert.h>
#include <t1p_analyze.h>
static float limit(float x, float most) { return x > most ? most : x < -most ? -most : x; }
"""

STAGE = """
typedef struct {{
  float level, sum;
  unsigned char turns;
}} state{n};
static state{n} memory{n};
static const float gains{n}[4] = {{0.1f, 0.2f, 0.3f, 0.0{n}f}};

static float stage{n}(state{n} *s, float in) {{
  float mixed = 0;
  for (int i = 0; i < 4; i++)
    mixed += gains{n}[i] * in;
  if (t1p_range_int(0, 1)) {{
    s->sum = 0;
  }}
  s->turns = (s->turns + 1) & 7;
  s->level = 0.5f * s->level + 0.5f * mixed;
  s->sum = limit(s->sum + 0.1f * s->level, 1);
  assert(s->level < 10);
  return limit(s->level + s->sum + t1p_range_float(-0.1f, 0.1f), 2);
}}
"""

SHAPES = {"once": "", "for ever": "for (;;)"}


def program(lines: int, loop: str) -> str:
    """A chain of stages, each with its own state, that `main` runs under `loop`."""
    stages = range(lines // (STAGE.count("\n") + 1))
    calls = "".join(f"  signal = stage{n}(&memory{n}, signal);\n" for n in stages)
    main = f"int main(void) {{ {loop} {{\n  float signal = t1p_range_float(-1, 1);\n{calls}}} }}\n"
    return HEAD + "".join(STAGE.format(n=n) for n in stages) + main


def measure(t1p: str, text: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stages.c")
        path.write_text(text)
        with subprocess.Popen([t1p, "analyze", path], stdout=subprocess.DEVNULL) as child:
            _, status, usage = os.wait4(child.pid, 0)
    verdict = "proved" if status == 0 else "not proved"
    return f"{usage.ru_utime + usage.ru_stime:8.2f} s {usage.ru_maxrss / 1024:7.0f} MiB  {verdict}"


def main() -> None:
    for name, loop in SHAPES.items():
        for lines in map(int, sys.argv[2:] or ["200", "2000", "20000"]):
            print(f"{name:9}{lines:7} lines {measure(sys.argv[1], program(lines, loop))}", flush=True)


if __name__ == "__main__":
    main()
