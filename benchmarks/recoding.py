"""A genome with another GC content, and the same genes in the same places."""

from pathlib import Path

import numpy as np

from seqalign_nb.core.alphabets import DNA
from seqalign_nb.core.genetic_codes import codon_table


def recoded(genome: str, annotation: Path, favour: float) -> str:
    """Change codons for synonyms, and the bases between genes, with each G or C made `favour` times as likely.

    Start and stop codons, the 20 bases before each gene, and whatever two genes share are left alone.
    """
    rng, codes = np.random.default_rng(0), DNA.encode(genome).copy()
    rows = [line.split("\t") for line in annotation.read_text().splitlines() if "\tCDS\t" in line]
    genes = [(int(row[3]) - 1, int(row[4]), row[6] == "-") for row in rows]
    uses = np.zeros(len(codes), np.int64)
    for start, stop, is_minus in genes:
        uses[start:stop] += 1
        uses[slice(stop - 3, stop + 20) if is_minus else slice(max(start - 20, 0), start + 3)] += 2
    weights, aminos = favour ** np.array([0, 1, 1, 0]), codon_table(11)[:4, :4, :4].ravel()
    is_changed = (uses == 0) & (rng.random(len(codes)) < 0.5)
    codes[is_changed] = rng.choice(4, is_changed.sum(), p=weights**0.7 / (weights**0.7).sum())
    bases = np.array(np.unravel_index(np.arange(64), [4] * 3)).T
    chances = (aminos[:, None] == aminos) * weights[bases].prod(axis=1)
    sums = (chances / chances.sum(axis=1, keepdims=True)).cumsum(axis=1)
    for start, stop, is_minus in (each for each in genes if (each[1] - each[0]) % 3 == 0):
        places = np.arange(start, stop)[:: -1 if is_minus else 1].reshape(-1, 3)[:-1]
        places = places[(uses[places] == 1).all(axis=1)]
        old = (3 - codes[places] if is_minus else codes[places]) @ np.array([16, 4, 1])
        new = bases[(sums[old] < rng.random((len(old), 1))).sum(axis=1)]
        codes[places] = 3 - new if is_minus else new
    return codes.tobytes().translate(b"ACGT".ljust(256)).decode()
