"""The kernel cache is used, is never stale, and is never needed."""

import os
import subprocess
import sys

import pytest

HELPER = "from seqalign_nb.runtime.kernels import step\n@step\ndef amount():\n    return {}\n"
CALLER = """
from seqalign_nb.runtime.kernels import kernel
from .middle import amount
@kernel
def add(x):
    return x + amount()
"""
PROGRAM = "from mine.caller import add; print(add(10), sum(add.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "mine"
    folder.mkdir()
    files = {"__init__": "", "helper": HELPER.format(1), "middle": "from mine.helper import amount", "caller": CALLER}
    for name, source in files.items():
        (folder / f"{name}.py").write_text(source)
    return folder


def run(package, **settings):
    """The kernel's answer, and whether it came from the cache."""
    environment = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "SEQALIGN_CACHE")}
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.check_output(command, cwd=package.parent, env=environment | settings, text=True).split()


def test_editing_a_helper_two_imports_away_recompiles(package):
    assert [run(package), run(package)] == [["11", "0"], ["11", "1"]]
    (package / "unrelated.py").write_text("x = 1")
    assert run(package) == ["11", "1"]
    (package / "helper.py").write_text(HELPER.format(2))
    assert run(package) == ["12", "0"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_rebuilt(package, suffix):
    run(package)
    (damaged,) = package.glob(f"__pycache__/*.{suffix}")
    damaged.write_bytes(damaged.read_bytes()[:50])
    assert [run(package), run(package)] == [["11", "0"], ["11", "1"]]


def test_the_cache_can_be_turned_off(package):
    assert run(package, SEQALIGN_CACHE="0") == ["11", "0"]
    assert not list(package.rglob("*.nb?"))


def test_no_writable_folder_and_no_home(package):
    blocked = package / "__pycache__"
    blocked.write_text("a file where the folder should be stops even root")
    settings = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked)}
    assert run(package, **settings) == run(package, **settings) == ["11", "0"]


@pytest.mark.skipif(not hasattr(os, "uname") or os.uname().machine != "x86_64", reason="inspects x86 instructions")
@pytest.mark.parametrize(
    ("cpu", "features", "instruction"),
    [
        ("haswell", "+avx2,+avx", "vpshufb"),
        ("icelake-server", "+avx512f,+avx512bw,+avx512vl,+avx512vbmi,+avx2", "vpermb"),
    ],
)
def test_look_ups_become_shuffles(cpu, features, instruction):
    """Only compiles, so it needs no such processor. A scalar look-up would halve the batch kernel's speed."""
    program = """
import numba, numpy as np
from seqalign_nb.core.sequences import Packed
from seqalign_nb.pairwise.batch import LaneRules, score_in_lanes
from seqalign_nb.pairwise.rules import FreeEnds
codes, numbers, lanes = np.empty(0, np.uint8), np.empty(0, int), np.empty(0, np.int8)
rules = LaneRules(lanes, 1, 1, FreeEnds(*[True] * 4), True, lanes)
arguments = Packed(codes, numbers), Packed(codes, numbers), numbers, rules
score_in_lanes.compile(tuple(map(numba.typeof, arguments)))
print(*score_in_lanes.inspect_asm().values())
"""
    settings = {
        "NUMBA_CPU_NAME": cpu,
        "NUMBA_CPU_FEATURES": features,
        "SEQALIGN_CACHE": "0",
        "SEQALIGN_VECTOR_BYTES": "",
    }
    assembly = subprocess.check_output([sys.executable, "-c", program], env=os.environ | settings, text=True)
    assert instruction in assembly and assembly.count("vpinsrb") < 8
