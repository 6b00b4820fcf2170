"""Long sequences: linear space against parasail, edit distance against edlib and RapidFuzz, and against pywfa."""

import random
import subprocess
import sys

import edlib
import parasail
from harness import DATA, heading, in_turn, race, seconds, sequences
from pywfa import WavefrontAligner
from rapidfuzz.distance import Levenshtein

import seqalign_nb as sa

human = sequences("genomes/human_chr16.fa.gz")[0]
mouse = str(sa.Sequence(sequences("genomes/mouse_chr17.fa.gz")[0]).reverse_complement())
mitochondria = sequences("genomes/mito_human.fa")[0], sequences("genomes/mito_orangutan.fa")[0]


def with_edits(sequence, count):
    """A copy with substitutions, insertions and deletions in equal numbers, at random places."""
    rng = random.Random(0)
    letters = list(sequence)
    for at in rng.sample(range(len(letters)), count):
        other = rng.choice("ACGT".replace(letters[at], ""))
        letters[at] = rng.choice([other, letters[at] + other, ""])
    return "".join(letters)


def with_pywfa(query, target):
    """Match 2, mismatch -3 and gaps of 5 + 2k are these penalties, since every letter is used."""
    aligner = WavefrontAligner(query, mismatch=5, gap_opening=5, gap_extension=3, span="end-to-end", heuristic=None)
    return (len(query) + len(target) + aligner.wavefront_align(target), aligner.cigarstring)[0]


def distances(name, pair, rounds):
    peers = {
        "edlib": lambda: edlib.align(*pair)["editDistance"],
        "RapidFuzz": lambda: Levenshtein.distance(*pair),
        "RapidFuzz with a hint": lambda: Levenshtein.distance(*pair, score_hint=64),
    }
    race(f"edit distance, {name}", lambda: sa.edit_distance(*pair), peers, rounds)


def peak_megabytes(options):
    """The most memory that a whole process holds while it reads the two genomes and aligns them."""
    program = f"""
import seqalign_nb as sa
human, mouse = (sa.read(r"{DATA}/genomes/" + name)[0] for name in ("human_chr16.fa.gz", "mouse_chr17.fa.gz"))
sa.align(human, mouse.reverse_complement(), threads=1, **{options})
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""
    return int(subprocess.check_output([sys.executable, "-c", program])) * 1024 // 10**6


heading("Long pairs")
distances("mitochondria", mitochondria, 50)
distances("human and mouse", (human, mouse), 3)
genome = sequences("genomes/hpylori_g27.fa.gz")[0][: 10**6]
copy = with_edits(genome, 1000)
race(
    "global path, 1 Mb with 0.1% edits",
    lambda: sa.align(genome, copy, threads=1).score,
    {"pywfa": lambda: with_pywfa(genome, copy)},
)
matrix = parasail.matrix_create("ACGT", 2, -3)
bare_score = {"parasail `nw_scan_32`, score only": lambda: parasail.nw_scan_32(human, mouse, 7, 2, matrix).score}
assert race("global path, human and mouse", lambda: sa.align(human, mouse, threads=1).score, bare_score, 2) == -136630

print("\n| Path for human and mouse | Score | One thread | Two | Whole process |\n| --- | --- | --- | --- | --- |")
for options in [
    {},
    {"mode": "local"},
    {"gap": "4,2,24,1"},
    {"matrix": "HOXD70", "gap": "400,30"},
    {"mode": "local", "matrix": "HOXD70", "gap": "400,30"},
]:
    sa.align(*mitochondria, **options)
    times, found = in_turn({n: lambda n=n, o=options: sa.align(human, mouse, threads=n, **o) for n in (1, 2)}, 1)
    assert found[1].cigar == found[2].cigar and found[1].rescore() == found[1].score
    cells = [
        ", ".join(options.values()) or "global",
        found[1].score,
        *map(seconds, times.values()),
        f"{peak_megabytes(options)} MB",
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
