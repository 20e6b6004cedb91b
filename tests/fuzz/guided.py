"""Coverage-guided fuzzing of every parser: `python -m tests.fuzz.guided MINUTES [NAME ...]`.

Each has so many minutes, and keeps its corpus under `build/fuzz`. Copy a find to
`tests/fuzz/finds/NAME`, and it is a test.
"""

import re
import subprocess
import sys

from tests.fuzz import fuzzer
from tests.fuzz.parsers import PARSERS
from tests.helpers import ROOT


def fuzz(name, minutes):
    """Returns the finds."""
    folder = ROOT / "build" / "fuzz" / name
    for part in "corpus", "finds":
        (folder / part).mkdir(parents=True, exist_ok=True)
    if name in PARSERS:
        command = [sys.executable, "-m", "tests.fuzz.guided_python", name, folder]
    else:
        command = fuzzer.guided(name, folder)
    options = f"-max_total_time={max(round(60 * minutes), 1)}", "-timeout=30", "-max_len=12000"
    command += [*options, "-report_slow_units=30", "-print_final_stats=1"]
    command += [f"-artifact_prefix={folder}/finds/"]
    said = subprocess.run(command, capture_output=True, cwd=ROOT).stderr.decode(errors="replace")
    if not (runs := re.search(r"number_of_executed_units: (\d+)", said)):
        sys.exit(f"{name} did not run:\n{said[-3000:]}")
    finds, edges = sorted((folder / "finds").iterdir()), ["0", *re.findall(r"cov: (\d+)", said)][-1]
    print(f"{name}: {int(runs[1]):,} inputs, {edges} edges, {len(finds)} finds", *finds, flush=True)
    return finds


if __name__ == "__main__":
    names = sys.argv[2:] or [*fuzzer.MODES, *PARSERS]
    sys.exit(any([fuzz(name, float(sys.argv[1])) for name in names]))  # noqa: C419
