"""What every race shares: the data, and timing two rivals in turn."""

import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import seqalign_nb as sa
from seqalign_nb.runtime.vectors import BYTES

DATA = Path(os.environ.get("SEQALIGN_DATA", "$SEQALIGN_DATA"))  # if it is not set, a missing file's path says so
SCORERS = Path(__file__).parent / "scorers"


def sequences(name: str) -> list[str]:
    """The records of a data file in upper case, which the peers need."""
    if not (DATA / name).exists():
        raise SystemExit(f"{DATA / name} is missing; docs/performance.md says what SEQALIGN_DATA must hold")
    return [str(record).upper() for record in sa.read(DATA / name)]


def output_of(command: list[Any]) -> str:
    """What a program prints."""
    if not shutil.which(command[0]):
        raise SystemExit(f"{command[0]} is missing; docs/performance.md lists the Debian packages to install")
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def scored(scorer: str, *files: Path) -> str:
    """The verdict of one of the scripts in scorers/."""
    return output_of([sys.executable, SCORERS / f"{scorer}.py", *files])


def heading(title: str) -> None:
    print(f"\n{title} ({platform.machine()}, {BYTES}-byte vectors)\n")
    print("| Job | Ours | Peer | Peer's time | Ratio |\n| --- | --- | --- | --- | --- |")


def in_turn(rivals: dict[str, Callable[[], Any]], rounds: int) -> tuple[dict[str, float], dict[str, Any]]:
    """Each rival's best wall time over the rounds, and its answer."""
    times = dict.fromkeys(rivals, float("inf"))
    answers = {}
    for _ in range(rounds):
        for name, run in rivals.items():
            start = time.perf_counter()
            answers[name] = run()
            times[name] = min(times[name], time.perf_counter() - start)
    return times, answers


def seconds(value: float) -> str:
    """A time in the unit that suits it."""
    if value >= 1:
        return f"{value:.3g} s"
    if value >= 1e-3:
        return f"{value * 1e3:.3g} ms"
    return f"{value * 1e6:.3g} µs"


def race(
    job: str,
    ours: Callable[[], Any],
    peers: dict[str, Callable[[], Any]],
    rounds: int = 9,
    calls: int = 1,
    comparable: Callable[[Any], object] = lambda answer: answer,
) -> Any:
    """Print our time against the fastest peer that gets our answer, and return that answer.

    `comparable` picks the part of an answer on which the rivals must agree. It is not timed.
    """
    ours()  # loads or compiles the kernels
    times, answers = in_turn({"ours": ours, **peers}, rounds)
    agreeing = [name for name in peers if comparable(answers[name]) == comparable(answers["ours"])]
    if not agreeing:
        raise SystemExit(f"{job}: no peer agrees with our answer")

    peer = min(agreeing, key=times.__getitem__)
    faster = [name for name in peers if times[name] < times[peer]]
    note = "".join(f"; {name} takes {seconds(times[name] / calls)} but disagrees" for name in faster)
    our_time = times["ours"] / calls
    peer_time = times[peer] / calls
    print(
        f"| {job} | {seconds(our_time)} | {peer}{note} | {seconds(peer_time)} | {peer_time / our_time:.2f}x |",
        flush=True,
    )
    return answers["ours"]
