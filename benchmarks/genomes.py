"""Seeds, the word index, and genome against genome beside LASTZ and MEGABLAST."""

import gzip
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
from harness import DATA, heading, in_turn, output_of, seconds, sequences

import seqalign_nb as sa
from seqalign_nb.core.alphabets import DNA
from seqalign_nb.seeding.hashing import Kmers
from seqalign_nb.seeding.index import _list_hits, build_word_table
from seqalign_nb.seeding.masking import join_records

WEIGHED = """
import sys, time, seqalign_nb as sa
sa.compare(*sa.example("rhodopsins"), preset=sys.argv[3])
start = time.perf_counter()
found = sa.compare(sys.argv[1], sys.argv[2], preset=sys.argv[3], threads=1)
took, status = time.perf_counter() - start, open("/proc/self/status").read()
print(took, int(status.split("VmHWM:")[1].split()[0]) // 1000, len(found), found.covered[0])
"""


def seeds():
    print("\nSeeds\n\n| Job | Sensitivity | Time |\n| --- | --- | --- |")
    for pattern, length in [("111010010100110111", 64), ("1" * 11, 64), ("1" * 10, 64), ("101011", 10)]:
        times, answers = in_turn({"": lambda p=pattern, n=length: sa.Seed(p).sensitivity(length=n, identity=0.7)}, 5)
        print(f"| `{pattern}` at length {length} | {answers['']:.6f} | {seconds(times[''])} |")
    for count in (1, 2, 4):
        start = time.perf_counter()
        found = sa.design_seeds(weight=11, count=count, length=64, identity=0.7, rng=0)
        print(f"| design {count} of weight 11 | {found.sensitivity:.6f} | {seconds(time.perf_counter() - start)} |")


@numba.njit
def by_heads(ours, theirs, k):
    head, successor, hits = np.full(4**k, -1, np.int32), np.empty(len(theirs), np.int32), 0
    for place in range(len(theirs) - 1, -1, -1):
        successor[place] = head[theirs[place]]
        head[theirs[place]] = place
    for key in ours:
        place = head[key]
        while place >= 0:
            hits = hits + 1
            place = successor[place]
    return hits


def layouts():
    print("\nIndex one H. pylori genome and count the other's hits\n")
    print("| k | Hits | Shipped | Heads and successors | Sorted array |\n| --- | --- | --- | --- | --- |")
    query, target = (
        join_records(sa.read(DATA / f"genomes/hpylori_{n}.fa.gz"), DNA, "none", "") for n in ("g27", "sjm180")
    )
    for k in (11, 14, 19):

        def words(side, k=k):
            return Kmers(k).words(side.seedable, DNA)

        def by_sorting():
            keys, ours = words(target).keys, words(query).keys
            keys = keys[np.argsort(keys)]
            return (np.searchsorted(keys, ours, "right") - np.searchsorted(keys, ours)).sum()

        rivals = {
            "ours": lambda k=k: _list_hits(
                build_word_table(target, Kmers(k), DNA), words(query), 2**31, np.empty((0, 3), int)
            ),
            "sorted": by_sorting,
        }
        if k < 15:
            rivals["heads"] = lambda k=k: by_heads(words(query).keys, words(target).keys, k)
        times, answers = in_turn(rivals, 3)
        (hits,) = set(answers.values())
        heads = seconds(times["heads"]) if k < 15 else "needs 1 TB"
        print(f"| {k} | {hits:,} | {seconds(times['ours'])} | {heads} | {seconds(times['sorted'])} |")


def covered(spans, length):
    is_in = np.zeros(length, bool)
    for start, end in spans:
        is_in[start:end] = True
    return is_in


def against_peer(job, query, target, preset, peer, command):
    def theirs():
        return [(int(line.split()[0]) - 1, int(line.split()[1])) for line in output_of(command).splitlines()]

    def ours():
        return [each.query_span for each in sa.compare(query, target, preset=preset, threads=1, **options)]

    options = {"evalue": 1e-10} if preset == "close" else {}
    times, answers = in_turn({"ours": ours, peer: theirs}, 7)
    print(
        f"| {job} | {seconds(times['ours'])} | {peer} | {seconds(times[peer])} | {times[peer] / times['ours']:.2f}x |"
    )
    return {name: covered(spans, len(sa.read(query)[0])) for name, spans in answers.items()}


def real_pairs(folder):
    human, mouse, g27, sjm180 = paths = [
        folder / f"{name}.fa" for name in ("human_chr16", "mouse_chr17", "hpylori_g27", "hpylori_sjm180")
    ]
    for path in paths:
        path.write_bytes(gzip.decompress((DATA / "genomes" / f"{path.name}.gz").read_bytes()))
    heading("Genomes")
    distant = against_peer(
        "human and mouse", human, mouse, "distant", "LASTZ", ["lastz", human, mouse, "--format=general-:start1,end1"]
    )
    blast = [
        "blastn",
        "-task",
        "megablast",
        "-query",
        g27,
        "-subject",
        sjm180,
        "-evalue",
        "1e-10",
        "-outfmt",
        "6 qstart qend",
    ]
    close = against_peer("H. pylori", g27, sjm180, "close", "megablast", blast)
    exons = (line.split("\t") for line in (DATA / "genomes/human_chr16.cds.gtf").read_text().splitlines())
    coding = covered([(int(row[3]) - 1, int(row[4])) for row in exons], len(distant["ours"]))
    print()
    for name, is_in in distant.items():
        print(f"{name}: {is_in.sum():,} human bases, {is_in[coding].mean():.1%} of the coding ones")
    print(f"against the mouse reversed: {len(sa.compare(human, sa.read(mouse)[0][::-1]))} alignments")
    for name, is_in in close.items():
        print(f"{name}: {is_in.sum():,} bases of G27")


def mutated(letters, rate, rng):
    bases = np.frombuffer(letters.encode(), np.uint8).copy()
    changed = rng.random(len(bases)) < rate
    bases[changed] = rng.choice(np.frombuffer(b"ACGT", np.uint8), changed.sum())
    return np.delete(bases, np.flatnonzero(rng.random(len(bases)) < rate / 20)).tobytes().decode()


def growth(folder):
    """Ten times the size is the real pair under ten relabellings of the bases, which keep its likeness and no more."""
    pair = [sequences(f"genomes/hpylori_{name}.fa.gz")[0] for name in ("g27", "sjm180")]
    rng = np.random.default_rng(0)
    labels = ["ACGT", "ACTG", "AGCT", "AGTC", "ATCG", "ATGC", "CAGT", "CATG", "CGAT", "CGTA"]
    unit = sa.random_sequence(171, rng=0)
    jobs = {
        "H. pylori": pair,
        "ten times the size": [
            "".join(each.translate(str.maketrans("ACGT", label)) for label in labels) for each in pair
        ],
        "with 10,000 exact copies of 171 bases": [each[:800_000] + unit * 10_000 + each[800_000:] for each in pair],
        "with 10,000 copies, 3% changed": [
            each[:800_000] + mutated(unit * 10_000, 0.04, rng) + each[800_000:] for each in pair
        ],
        "with 150 copies of 10 kb, 3% changed": [
            each[:800_000] + mutated(sa.random_sequence(10_000, rng=1) * 150, 0.04, rng) + each[800_000:]
            for each in pair
        ],
    }
    print("\n| `close` on | Letters a side | Time | Whole process | Alignments | Covered |\n|" + " --- |" * 6)
    for job, sides in jobs.items():
        for name, letters in zip("ab", sides, strict=True):
            sa.write(letters, folder / f"{name}.fa")
        command = [sys.executable, "-Wignore", "-c", WEIGHED, folder / "a.fa", folder / "b.fa", "close"]
        took, memory, count, bases = min(tuple(map(float, subprocess.check_output(command).split())) for _ in range(2))
        print(
            f"| {job} | {len(sides[0]):,} | {seconds(took)} | {memory:.0f} MB | {count:,.0f} | {bases:,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        real_pairs(Path(scratch))
        growth(Path(scratch))
    seeds()
    layouts()
