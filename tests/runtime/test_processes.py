"""Threads, forks, executors, Ctrl-C, progress bars, and a light import."""

import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import seqalign_nb as sa

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def family_scores(threads):
    proteins = list(sa.example("flavodoxins")) * 3
    return sa.score_many(proteins, proteins, mode="local", threads=threads).tolist()


def test_importing_loads_nothing_heavy():
    program = "import sys, seqalign_nb as sa, seqalign_nb.cli.main; sa.plugins(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert not loaded & {"numpy", "numba", "scipy", "Bio", "xopen", "tqdm", "matplotlib"}


def test_four_threads_at_once_agree():
    human, mouse = sa.example("mitochondria")[:2]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda n: (family_scores(n), sa.align(human, mouse, threads=n).cigar), [1, 2, 3, 4]))
    assert results == results[:1] * 4


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_pool_after_threaded_work():
    expected = family_scores(2)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(family_scores, [1, 2]).get(120) == [expected] * 2


@pytest.mark.slow
def test_a_read_only_install_with_no_home_works(tmp_path):
    """A file in the place of each folder for caches stops even root from writing."""
    package = tmp_path / "seqalign_nb"
    blocked = tmp_path / "seqalign_nb/__pycache__"
    shutil.copytree(Path(sa.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in {path.parent for path in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    program = "import seqalign_nb as sa; print(sa.__file__, sa.edit_distance('docment', 'moments'))"
    how = {"cwd": tmp_path, "env": {"HOME": str(blocked)}, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "-c", program], **how)
    assert done.stdout.split() == [str(package / "__init__.py"), "3"] and "not writable" in done.stderr


def side_by_side(problem):
    return problem.path(7, "M")


def test_any_executor_gives_the_same_results():
    proteins = list(sa.example("flavodoxins")) * 3
    scores = family_scores(1)
    paths = [each.cigar for each in sa.align_many(proteins[:3], proteins)]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert sa.score_many(proteins, proteins, mode="local", executor=executor).tolist() == scores
        assert [each.cigar for each in sa.align_many(proteins[:3], proteins, executor=executor)] == paths
        hmm = sa.ProfileHMM.build(sa.align_multiple(proteins[:3]))
        found = hmm.search(proteins, executor=executor), pickle.loads(pickle.dumps(hmm.search(proteins)))
        assert str(found[0]) == str(found[1]) and len(found[1]) == len(proteins)
        sa.register("aligners", "side-by-side")(side_by_side)
        assert sa.score_many("AC", "AC", method="side-by-side", executor=executor).tolist() == [[7]]


INTERRUPTED = """
import signal, seqalign_nb as sa
a, b = (str(record) for record in sa.example("rhodopsins"))
calls = [
    lambda: sa.align(a, b),
    lambda: sa.align(a, b, method="linear-space", threads=1),
    lambda: sa.extend(a, b, seed=(0, 0, 1), band=300),
    lambda: sa.score_many([a], [b] * 32, mode="local", threads=1),
]
signal.signal(signal.SIGALRM, signal.default_int_handler)
for call in calls:
    call()
    for delay in range(1, 40):
        try:
            signal.setitimer(signal.ITIMER_REAL, delay / 10000)
            for _ in range(20):
                call()
            signal.setitimer(signal.ITIMER_REAL, 0)
        except KeyboardInterrupt:
            pass
"""


@posix_only
def test_an_interrupt_during_a_kernel_is_a_keyboard_interrupt_not_a_crash():
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


MEGABASE = """
import random, signal, seqalign_nb as sa
signal.signal(signal.SIGINT, signal.default_int_handler)
rng = random.Random(0)
a, b = ("".join(rng.choices("ACGT", k=2 * 10**6)) for _ in range(2))
def work(a, b): return {call}
work(a[:5000], b[:5000])
print(flush=True)
work(a, b)
"""


@posix_only
@pytest.mark.parametrize(
    "call",
    [
        "sa.align(a, b, threads=1)",
        "sa.align(a, b)",
        "list(sa.align_many([a, b], [b, a], threads=2))",
        "sa.edit_distance(a, b)",
    ],
)
@pytest.mark.slow
def test_long_work_shows_progress_and_answers_ctrl_c(call):
    """Each job would take minutes. The allowance is loose, since this tests that it stops, not how fast."""
    import pty

    reader, terminal = pty.openpty()
    environment = os.environ | {"SEQALIGN_QUIET": "", "TQDM_NCOLS": "80", "TQDM_NROWS": "20"}
    command = [sys.executable, "-c", MEGABASE.format(call=call)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as child:
        try:
            os.close(terminal)
            child.stdout.readline()
            shown = b""
            while b"% |" not in shown and "many" not in call:  # a batch's bar moves only between pairs
                shown += os.read(reader, 1000)
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert child.wait(10) == -signal.SIGINT
        finally:
            child.kill()
            os.close(reader)
