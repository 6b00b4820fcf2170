"""Score multiple alignments against references: msa.py REFERENCE_DIR RESULT_DIR

Both folders hold aligned FASTA under the same file names. Only the reference's upper-case
residues count. SP is the share of its residue pairs that the result also aligns, TC the share of
its columns (of two residues or more) that the result has whole. Each is a mean over the results.
"""

import sys
from collections import Counter, defaultdict
from math import comb
from pathlib import Path

from fasta import read_fasta


def residue_columns(row: str) -> list[int]:
    """The column of each residue of a gapped row."""
    return [column for column, letter in enumerate(row) if letter.isalpha()]


def residues(row: str) -> str:
    return "".join(filter(str.isalpha, row)).upper()


def accuracy(reference: dict[str, str], result: dict[str, str]) -> tuple[float, float]:
    """The SP and TC scores of one alignment."""
    if len({len(row) for row in result.values()}) != 1:
        raise ValueError("the rows differ in length")

    # For each column of the reference, how many of its residues went to each column of the result.
    destinations: dict[int, Counter[int]] = defaultdict(Counter)
    for name, row in reference.items():
        if residues(row) != residues(result[name]):
            raise ValueError(f"the residues of {name} changed")
        for true_column, given_column in zip(residue_columns(row), residue_columns(result[name]), strict=True):
            if row[true_column].isupper():
                destinations[true_column][given_column] += 1

    columns = [column for column in destinations.values() if column.total() > 1]
    true_pairs = sum(comb(column.total(), 2) for column in columns)
    kept_pairs = sum(comb(count, 2) for column in columns for count in column.values())
    whole_columns = sum(len(column) == 1 for column in columns)
    return kept_pairs / true_pairs, whole_columns / len(columns)


if __name__ == "__main__":
    references, results = map(Path, sys.argv[1:])
    scores = [accuracy(read_fasta(references / path.name), read_fasta(path)) for path in results.iterdir()]
    mean_sp = sum(sp for sp, _ in scores) / len(scores)
    mean_tc = sum(tc for _, tc in scores) / len(scores)
    print(f"{len(scores)} sets  SP {mean_sp:.3f}  TC {mean_tc:.3f}")
