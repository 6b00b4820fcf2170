"""Score tRNA gene calls: trnas.py REFERENCE.gff PREDICTED.gff

A tRNA row is found when a call on its strand overlaps half of the longer of the two. Of those
found, `ends` is the share with both ends within 3 bases (annotators differ about the CCA), and
`isotype` the share whose isotype= tag (Ala, Arg ...) agrees. `introns` counts the reference's
intron rows that an intron row of the prediction matches within 3 bases at both ends.
"""

import sys

from fasta import read_text
from gff import Row, parse_gff

END_SLACK = 3  # bases: the length of the CCA


def overlaps(first: Row, second: Row) -> bool:
    """Whether the rows share half of the longer one, on the same strand."""
    if (first.sequence, first.strand) != (second.sequence, second.strand):
        return False
    first_start, first_end = first.span
    second_start, second_end = second.span
    shared = min(first_end, second_end) - max(first_start, second_start) + 1
    longer = max(first_end - first_start, second_end - second_start) + 1
    return 2 * shared >= longer


def has_same_ends(first: Row, second: Row) -> bool:
    shifts = [abs(one - other) for one, other in zip(first.span, second.span, strict=True)]
    return overlaps(first, second) and max(shifts) <= END_SLACK


def rows_of(gff: str, kind: str) -> list[Row]:
    return [row for row in parse_gff(gff) if row.kind == kind]


def matched(genes: list[Row], calls: list[Row]) -> list[tuple[Row, Row]]:
    """Each gene with the first call that overlaps it. No call is used twice."""
    unused = list(calls)
    pairs = []
    for gene in genes:
        for call in unused:
            if overlaps(gene, call):
                unused.remove(call)
                pairs.append((gene, call))
                break
    return pairs


def accuracy(reference: str, predicted: str) -> dict[str, tuple[int, int]]:
    """Each measure, as a count and the total that it is out of."""
    genes = rows_of(reference, "tRNA")
    calls = rows_of(predicted, "tRNA")
    pairs = matched(genes, calls)
    right_ends = sum(has_same_ends(gene, call) for gene, call in pairs)

    typed_pairs = [(gene, call) for gene, call in pairs if "isotype" in gene.tags]
    right_isotypes = sum(gene.tags["isotype"] == call.tags.get("isotype") for gene, call in typed_pairs)

    introns = rows_of(reference, "intron")
    called_introns = rows_of(predicted, "intron")
    right_introns = sum(any(has_same_ends(intron, call) for call in called_introns) for intron in introns)

    return {
        "recall": (len(pairs), len(genes)),
        "precision": (len(pairs), len(calls)),
        "ends": (right_ends, len(pairs)),
        "isotype": (right_isotypes, len(typed_pairs)),
        "introns": (right_introns, len(introns)),
    }


if __name__ == "__main__":
    scores = accuracy(*map(read_text, sys.argv[1:3]))
    print("  ".join(f"{name} {count}/{total}" for name, (count, total) in scores.items()))
