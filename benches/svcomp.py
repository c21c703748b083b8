"""Runs `t1p analyze` on a folder of SV-COMP's tasks, and fails if an unsafe one is proved.

Usage: svcomp.py T1P FOLDER [PART_OF_A_NAME...]
"""

import re
import resource
import subprocess
import sys
from pathlib import Path

SECONDS = 20


def limit_time() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))


def attempt(t1p: str, source: Path, model: str, effort: str) -> tuple[bool, float]:
    """Whether it is proved, and in how many seconds of processor time."""
    command = [t1p, "analyze", str(source), "--data-model", model, "--effort", effort]
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    status = subprocess.run(command, capture_output=True, preexec_fn=limit_time, check=False).returncode
    return status == 0, resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def main() -> None:
    t1p, folder, *wanted = sys.argv[1:]
    counts, proofs = {True: 0, False: 0}, {True: 0, False: 0}
    for task in sorted(Path(folder).glob("*.yml")):
        fields = r"input_files: '(.*?)'.*unreach-call.prp\s+expected_verdict: (\w+).*data_model: (\w+)"
        found = re.search(fields, task.read_text(), re.DOTALL)
        if not found or "reducer" in task.name or not any(part in task.name for part in wanted or [""]):
            continue
        is_safe, is_proved, line = found[2] == "true", False, ""
        for effort in ["default", "best"]:
            if not is_proved:
                is_proved, seconds = attempt(t1p, task.with_name(found[1]), found[3], effort)
                line += f"  {effort}: {'proved' if is_proved else 'open  '} {seconds:5.2f} s"
        counts[is_safe] += 1
        proofs[is_safe] += is_proved
        print(f"{task.stem:34}{'safe  ' if is_safe else 'unsafe'}{line}", flush=True)
    print(f"proved {proofs[True]} of {counts[True]} safe tasks, and {proofs[False]} of {counts[False]} unsafe ones")
    sys.exit(proofs[False] > 0)


if __name__ == "__main__":
    main()
