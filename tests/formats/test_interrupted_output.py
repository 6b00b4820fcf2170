"""A full disk or a kill leaves the old file, and nothing else."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import seqalign_nb as sa

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits, signals and devices")
GLOBINS = Path(sa.__file__).parent / "data/examples/globins.fa"
# To a program, a cap on the size of its files is a disk that fills up.
FULL = """
import resource, signal, sys
from seqalign_nb.cli.main import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))
main(sys.argv[1:])
"""


def left_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        "index IN -o out",
        "index IN -o out.db",
        "genes --literal DNA --orfs -o out.gb",
        "genes --literal DNA --orfs -o out.gb.gz",
        "dotplot IN -o out.png",
    ],
)
@pytest.mark.slow
def test_a_full_disk_leaves_the_old_file(command, tmp_path):
    words = [{"IN": GLOBINS, "DNA": sa.random_sequence(3000, rng=0)}.get(word, word) for word in command.split()]
    (tmp_path / words[-1]).write_bytes(b"old")
    done = subprocess.run([sys.executable, "-B", "-c", FULL, *words], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and f"cannot write {words[-1]}" in done.stderr and "Traceback" not in done.stderr
    assert left_in(tmp_path) == {words[-1]: b"old"}


def test_a_full_standard_output_is_one_message():
    with open("/dev/full", "w") as full:
        command = [Path(sys.executable).with_name("seqalign"), "plugins"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "No space" in done.stderr


HALFWAY = """
import os, seqalign_nb as sa
from seqalign_nb.homology import databases
def parts():
    yield sa.SequenceSet(["ACGT" * 10**5] * 10)
    os.kill(os.getpid(), {signal})
databases.read_in_parts = lambda *_: parts()
{call}
"""


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT], ids=lambda sign: sign.name)
@pytest.mark.parametrize("call", ["sa.write(parts(), 'out')", "sa.index([], 'out')"])
def test_a_kill_leaves_the_old_file(call, sign, tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_RDWR))
        strays = 0
    except OSError:  # this file system has no files without a name
        strays = sign != signal.SIGINT
    (tmp_path / "out").write_bytes(b"old")
    program = "import signal; signal.signal(2, signal.default_int_handler)" + HALFWAY.format(
        signal=int(sign), call=call
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True).returncode == -sign
    left = left_in(tmp_path)
    assert left.pop("out") == b"old" and [name[-5:] for name in left] == [".part"] * strays
