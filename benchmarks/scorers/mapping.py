"""Score read mapping: mapping.py KEY.tsv MAPPED.sam

Real reads have no true position, so the key lists every read (name, mate 0, 1 or 2) and, where
the peers agree confidently, its place (sequence, strand, start, end). `mapped` is the share of all
reads with a primary alignment; `agree` is the share of the placed reads whose primary alignment is
on that strand and overlaps half of the shorter of the two spans; `wrong` counts those that are put
elsewhere with a mapping quality of 20 or more.
"""

import re
import sys
from typing import NamedTuple

from fasta import read_text

# SAM's flags
UNMAPPED = 0x4
REVERSE = 0x10
FIRST_MATE = 0x40
SECOND_MATE = 0x80
SECONDARY = 0x100
SUPPLEMENTARY = 0x800

CONFIDENT_QUALITY = 20  # a claim that the place is wrong once in a hundred times


class Place(NamedTuple):
    """Where a read lies: 1-based, with both ends included."""

    sequence: str
    strand: str
    start: int
    end: int
    quality: int = 0


def primary_places(sam: str) -> dict[tuple[str, int], Place | None]:
    """The place of each read, by its name and mate number. It is None for a read that is not mapped."""
    places: dict[tuple[str, int], Place | None] = {}
    for line in sam.splitlines():
        if line.startswith("@"):
            continue
        name, flag_text, sequence, start, quality, cigar, *_ = line.split("\t")
        flag = int(flag_text)
        if flag & (SECONDARY | SUPPLEMENTARY):
            continue

        mate = (flag & (FIRST_MATE | SECOND_MATE)) // FIRST_MATE
        read = (re.sub(r"/[12]$", "", name), mate)
        if flag & UNMAPPED:
            places[read] = None
            continue

        reference_bases = sum(map(int, re.findall(r"(\d+)[MDN=X]", cigar)))
        strand = "-" if flag & REVERSE else "+"
        places[read] = Place(sequence, strand, int(start), int(start) + reference_bases - 1, int(quality))
    return places


def is_same_place(first: Place, second: Place) -> bool:
    if (first.sequence, first.strand) != (second.sequence, second.strand):
        return False
    overlap = min(first.end, second.end) - max(first.start, second.start)
    shorter = min(first.end - first.start, second.end - second.start)
    return 2 * overlap >= shorter


def accuracy(key: str, sam: str) -> tuple[float, float, int]:
    """The share mapped, the share that agree with the key, and the number confidently wrong."""
    places = primary_places(sam)
    counts = dict.fromkeys(["reads", "mapped", "placed", "agree", "wrong"], 0)
    for line in key.splitlines():
        name, mate, *key_place = line.split()
        place = places.get((name, int(mate)))
        counts["reads"] += 1
        if place is not None:
            counts["mapped"] += 1
        if key_place:
            counts["placed"] += 1

        if key_place and place is not None:
            sequence, strand, start, end = key_place
            if is_same_place(place, Place(sequence, strand, int(start), int(end))):
                counts["agree"] += 1
            elif place.quality >= CONFIDENT_QUALITY:
                counts["wrong"] += 1
    return counts["mapped"] / counts["reads"], counts["agree"] / counts["placed"], counts["wrong"]


if __name__ == "__main__":
    mapped, agree, wrong = accuracy(*map(read_text, sys.argv[1:3]))
    print(f"mapped {mapped:.4f}  agree {agree:.4f}  wrong {wrong}")
