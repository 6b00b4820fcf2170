"""How long `seqalign align` takes on two proteins, with an empty kernel cache and with a warm one."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import heading, in_turn, race, seconds

import seqalign_nb as sa

with tempfile.TemporaryDirectory() as folder:
    for name in ("HBA_HUMAN", "HBB_HUMAN"):
        sa.write(sa.example("globins")[name], Path(folder, f"{name}.fa"))

    def run(*command):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True).returncode

    def align():
        return run(Path(sys.executable).with_name("seqalign"), "align", "HBA_HUMAN.fa", "HBB_HUMAN.fa")

    first = in_turn({"first": align}, 1)[0]["first"]
    heading("Start-up")
    race(
        "`seqalign align`, warm",
        align,
        {"`python -c 'import numba'`": lambda: run(sys.executable, "-c", "import numba")},
        7,
    )
    print(f"\nThe first run, which compiles, takes {seconds(first)}.")
