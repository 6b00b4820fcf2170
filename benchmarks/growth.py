"""Each command on a usual input and on ten times that: does it grow no faster than its method must?"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from harness import DATA, seconds, sequences

import seqalign_nb as sa

# The command runs on the small input first, so that neither time includes start-up.
TIMED = """
import sys, time
from seqalign_nb.cli.main import main
for size in ("1", "1", "10"):
    start = time.perf_counter()
    try:
        main([word.replace("SIZE", size) for word in sys.argv[1:]])
    except SystemExit as stop:
        assert not stop.code
    print(time.perf_counter() - start, int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1000)
"""
(GENOME,) = sequences("genomes/ecoli.gb.gz")
PROTEINS = sequences("proteins/uniprot_20k.fa.gz")
(HUMAN,), (MOUSE,) = (sa.read(DATA / f"genomes/{name}.fa.gz") for name in ("human_chr16", "mouse_chr17"))
rng = np.random.default_rng(0)


def changed(text, share):
    """A copy with this share of its letters replaced by others of its own, and a tenth as many lost."""
    letters = np.frombuffer(text.encode(), np.uint8)
    letters = np.where(rng.random(len(letters)) < share, rng.choice(letters, len(letters)), letters)
    return letters[rng.random(len(letters)) > share / 10].tobytes().decode()


def pieces(count, length):
    return [GENOME[start : start + length] for start in range(0, count * length, length)]


KINASE = max(PROTEINS[:50], key=len)[:200]
# Each makes an input, given 1 or 10.
INPUTS = {
    "reads": lambda n: [changed(GENOME[k : k + 100], 0.03) for k in rng.integers(4900, size=500 * n)],
    "left": lambda n: GENOME[: 5000 * n],
    "right": lambda n: changed(GENOME[: 5000 * n], 0.4),
    "queries": lambda n: [each[:300] for each in PROTEINS[: 10 * n]],
    "proteins": lambda n: PROTEINS[: 2000 * n],
    "genome": lambda n: GENOME[: 450_000 * n],
    "strain": lambda n: changed(GENOME[: 450_000 * n], 0.02),
    "contigs": lambda n: pieces(900 * n, 500),
    "human": lambda n: HUMAN[: 20_000 * n],
    "mouse": lambda n: MOUSE.reverse_complement()[: 17_000 * n],
    "family": lambda n: [changed(KINASE, 0.4) for _ in range(300 * n)],
    "long": lambda n: [changed(GENOME[: 3500 * n], 0.15) for _ in range(5)],
    "rows": lambda n: [changed(KINASE, 0.4).ljust(200, "-") for _ in range(3000 * n)],
    "promoters": lambda n: pieces(20 * n, 200),
}
# A command, and how many times longer its method must take on ten times the input.
JOBS = {
    "align reads-SIZE left-1 --mode fit --format sam": 10,
    "align left-SIZE right-SIZE": 100,
    "align left-SIZE right-SIZE --edits": 100,
    "align left-1 left-SIZE --spliced": 10,
    "align left-SIZE queries-1 --translated": 10,
    "significance queries-SIZE queries-1": 10,
    "index proteins-SIZE": 10,
    "search queries-SIZE proteins-1": 10,
    "search queries-1 proteins-SIZE --method blast": 10,
    "search reads-SIZE genome-1 --format sam": 10,
    "compare genome-SIZE strain-SIZE --preset close": 10,
    "compare contigs-SIZE strain-SIZE --preset close": 10,
    "compare human-SIZE mouse-SIZE": 100,
    "dotplot genome-SIZE strain-SIZE": 10,
    "msa family-SIZE": 100,
    "msa long-SIZE --method fft": 100,
    "motif scan --literal TATAWR genome-SIZE": 10,
    "motif discover promoters-SIZE --width 12 --rng 0": 10,
    "motif discover contigs-SIZE --method oligo": 10,
    "hmm build rows-SIZE": 10,
    "hmm search model proteins-SIZE": 10,
    "hmm align model family-SIZE": 10,
    "genes genome-SIZE --format gff": 10,
    "genes contigs-SIZE --format genbank": 10,
    "genes genome-SIZE --orfs": 10,
    "seed sensitivity patternhunter2 --length SIZE00": 10,
}

with tempfile.TemporaryDirectory() as folder:
    for name, make in INPUTS.items():
        for size in (1, 10):
            sa.write(make(size), Path(folder, f"{name}-{size}"))
    sa.write(sa.ProfileHMM.build(INPUTS["rows"](1)[:20]), Path(folder, "model"))
    run = partial(subprocess.run, cwd=folder, capture_output=True, text=True)
    print("\n| Command | Usual | Ten times | Growth | The method's | Whole process |\n" + "| --- " * 6 + "|")
    for line, needed in JOBS.items():
        if any(word in line for word in sys.argv[1:] or [""]):
            output = Path(folder, "out.png" if "dotplot" in line else "out")
            done = run([sys.executable, "-c", TIMED, *line.split(), "-o", output])
            if done.returncode:
                raise SystemExit(done.stderr)
            _, (usual, _), (large, memory) = (map(float, each.split()) for each in done.stdout.splitlines())
            cells = line, seconds(usual), seconds(large), f"{large / usual:.1f}x", f"{needed}x", f"{memory:.0f} MB"
            print("|", " | ".join(cells), "|", flush=True)
