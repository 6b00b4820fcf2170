"""Score eukaryotic gene calls: exons.py REFERENCE.gff PREDICTED.gff

Either file may be GFF3 or GTF. Only CDS and stop_codon rows count, grouped by Parent or
transcript_id, and a coding sequence includes its stop codon. Sensitivity (Sn) is the share of the
reference that is found, specificity (Sp) the share of the prediction that is right (Burset and
Guigo, 1996). An exon must match at both ends. A gene is found when one of its isoforms (grouped by
gene_id) matches in every exon. Bases and exons that isoforms share count once.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from fasta import read_text
from gff import Span, covered, merged, parse_gff


class Transcript(NamedTuple):
    sequence: str
    strand: str
    coding_exons: tuple[Span, ...]


class Exon(NamedTuple):
    sequence: str
    strand: str
    span: Span


def genes_by_transcript(gff: str) -> dict[Transcript, tuple[str, str]]:
    """The sequence and the gene that each distinct transcript belongs to."""
    spans = defaultdict(list)
    genes = {}
    for row in parse_gff(gff):
        if row.kind in ("CDS", "stop_codon"):
            parents = row.tags.get("Parent") or row.tags["transcript_id"]
            for name in parents.split(","):
                spans[row.sequence, row.strand, name].append(row.span)
                genes[row.sequence, row.strand, name] = (row.sequence, row.tags.get("gene_id", name))

    transcripts = {}
    for (sequence, strand, name), parts in spans.items():
        transcripts[Transcript(sequence, strand, merged(parts))] = genes[sequence, strand, name]
    return transcripts


def exons_of(transcripts: Iterable[Transcript]) -> set[Exon]:
    return {Exon(sequence, strand, span) for sequence, strand, spans in transcripts for span in spans}


def base_count(exons: set[Exon]) -> int:
    """The number of bases in any of the exons, with each strand counted apart."""
    spans_by_strand = defaultdict(list)
    for exon in exons:
        spans_by_strand[exon.sequence, exon.strand].append(exon.span)
    return sum(map(covered, spans_by_strand.values()))


def accuracy(reference: str, predicted: str) -> dict[str, tuple[float, float]]:
    """Sensitivity and specificity for bases, exons and genes."""
    known = genes_by_transcript(reference)
    called = genes_by_transcript(predicted)
    known_exons = exons_of(known)
    called_exons = exons_of(called)

    known_bases = base_count(known_exons)
    called_bases = base_count(called_exons)
    right_bases = known_bases + called_bases - base_count(known_exons | called_exons)
    right_exons = known_exons & called_exons
    right_transcripts = known.keys() & called.keys()
    right_genes = {known[transcript] for transcript in right_transcripts}

    return {
        "base": (right_bases / known_bases, right_bases / max(called_bases, 1)),
        "exon": (len(right_exons) / len(known_exons), len(right_exons) / max(len(called_exons), 1)),
        "gene": (len(right_genes) / len(set(known.values())), len(right_transcripts) / max(len(called), 1)),
    }


if __name__ == "__main__":
    scores = accuracy(*map(read_text, sys.argv[1:3]))
    print("  ".join(f"{level} Sn {sn:.3f} Sp {sp:.3f}" for level, (sn, sp) in scores.items()))
