"""Score prokaryotic gene calls on one sequence: genes.py REFERENCE.gff PREDICTED.gff

A CDS is found when its strand and its 3' end (stop codon included) match the reference's, and
exact when its start matches too.
"""

import sys

from fasta import read_text

COLUMNS_TO_PHASE = 8  # the attributes may be missing


def starts_by_stop(gff: str) -> dict[tuple[str, str], str]:
    """Where each CDS starts, by its strand and its stop."""
    starts = {}
    for line in gff.splitlines():
        cells = line.split("\t")
        if len(cells) < COLUMNS_TO_PHASE:
            continue
        _, _, kind, left, right, _, strand, *_ = cells
        if kind != "CDS":
            continue
        if strand == "+":
            starts[strand, right] = left
        else:
            starts[strand, left] = right
    return starts


def accuracy(reference: str, predicted: str) -> tuple[float, float, float]:
    """Recall, precision, and the share of reference genes that are exact."""
    known = starts_by_stop(reference)
    called = starts_by_stop(predicted)
    shared_stops = known.keys() & called.keys()
    exact_count = sum(known[stop] == called[stop] for stop in shared_stops)

    recall = len(shared_stops) / len(known)
    precision = len(shared_stops) / max(len(called), 1)
    return recall, precision, exact_count / len(known)


if __name__ == "__main__":
    recall, precision, exact = accuracy(*map(read_text, sys.argv[1:3]))
    print(f"recall {recall:.3f}  precision {precision:.3f}  exact {exact:.3f}")
