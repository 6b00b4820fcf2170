"""Score an assembly: contigs.py REFERENCE.fa CONTIGS.fa ALIGNED.paf

Make the PAF with `minimap2 -c --secondary=no -x map-ont REFERENCE.fa CONTIGS.fa`. Contigs under
500 bases are ignored. `covered` is the share of the reference that they align to, `identity` is
matches over alignment columns, and NGA50 is the N50 of the aligned blocks over the reference's
length, so that a wrong join earns nothing. `breaks` counts the blocks of 500 bases or more beyond
each contig's first: wrong joins, true differences, or the origin of a circular genome.
"""

import sys
from collections import defaultdict
from typing import NamedTuple

from fasta import read_fasta, read_text
from gff import covered

MIN_LENGTH = 500  # bases, of a contig or of an aligned block


class Block(NamedTuple):
    """One line of PAF."""

    contig: str
    contig_bases: int
    target: str
    target_start: int  # 0-based
    target_end: int
    matches: int
    columns: int


def parse_block(line: str) -> Block:
    contig, _, start, end, _, target, _, target_start, target_end, matches, columns, *_ = line.split("\t")
    contig_bases = int(end) - int(start)
    return Block(contig, contig_bases, target, int(target_start), int(target_end), int(matches), int(columns))


def n50(lengths: list[int], total: int) -> int:
    """The length at which the longest pieces add up to half of `total`, or 0 if they never do."""
    running_total = 0
    for length in sorted(lengths, reverse=True):
        running_total += length
        if 2 * running_total >= total:
            return length
    return 0


def accuracy(reference: dict[str, str], contigs: dict[str, str], paf: str) -> dict[str, float]:
    """Each measure, by name."""
    lengths = [len(contig) for contig in contigs.values() if len(contig) >= MIN_LENGTH]
    reference_bases = sum(map(len, reference.values()))
    blocks = [block for block in map(parse_block, paf.splitlines()) if block.contig_bases >= MIN_LENGTH]

    spans_by_target = defaultdict(list)
    for block in blocks:
        spans_by_target[block.target].append((block.target_start + 1, block.target_end))
    covered_bases = sum(map(covered, spans_by_target.values()))
    matches = sum(block.matches for block in blocks)
    columns = sum(block.columns for block in blocks)

    return {
        "contigs": len(lengths),
        "bases": sum(lengths),
        "N50": n50(lengths, sum(lengths)),
        "NGA50": n50([block.target_end - block.target_start for block in blocks], reference_bases),
        "covered": round(covered_bases / reference_bases, 4),
        "identity": round(matches / max(columns, 1), 5),
        "breaks": len(blocks) - len({block.contig for block in blocks}),
    }


if __name__ == "__main__":
    reference_file, contig_file, paf_file = sys.argv[1:]
    scores = accuracy(read_fasta(reference_file), read_fasta(contig_file), read_text(paf_file))
    print("  ".join(f"{name} {value}" for name, value in scores.items()))
