"""Runs Why3 with its driver for z3 and z3's command line, and boxwood in the place of z3.

Usage: python3 .ci/why3_client.py PATH_TO_BOXWOOD (after `apt-get install why3`).
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

GOALS = Path(__file__).resolve().parent / "why3"
# The command is the one that Why3 itself gives z3.
CONFIGURATION = """\
[main]
magic = 14

[prover]
name = "Boxwood"
version = "1"
driver = "z3_471"
command = "{binary} -smt2 -T:%t sat.random_seed=42 nlsat.randomize=false smt.random_seed=42 -st %f"
"""
UNPROVED = {"Unknown", "Timeout"}


def results(configuration: Path, goals: str, seconds: int) -> list[tuple[str, str]]:
    """The name of each goal, with the first word of Why3's verdict on it."""
    command = ["why3", "-C", str(configuration), "prove", "-P", "Boxwood", "-t", str(seconds)]
    run = subprocess.run(
        [*command, str(GOALS / goals)], capture_output=True, text=True, check=False
    )
    sys.stderr.write(run.stderr)
    return re.findall(r"Goal (\S+)\.\s+Prover result is: (\w+)", run.stdout)


def main(binary: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        configuration = Path(folder) / "why3.conf"
        configuration.write_text(CONFIGURATION.format(binary=Path(binary).resolve()))
        true = results(configuration, "true.mlw", 30)
        false = results(configuration, "false.mlw", 1)
    faults = [f"{goal}: {verdict}" for goal, verdict in true if verdict != "Valid"]
    faults += [f"false {goal}: {verdict}" for goal, verdict in false if verdict not in UNPROVED]
    if (len(true), len(false)) != (31, 10):
        faults.append(f"Why3 reported on {len(true)} true goals and {len(false)} false ones")
    if faults:
        sys.exit("\n".join(faults))
    print(f"Why3 proved {len(true)} goals with boxwood, and none of {len(false)} false ones")


if __name__ == "__main__":
    main(sys.argv[1])
