"""A minimal GFF3 and GTF reader, and interval arithmetic, for the scorers."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

Span = tuple[int, int]  # 1-based, both ends included
COLUMN_COUNT = 9
ATTRIBUTE = re.compile(r'(\w+)[= ]"?([^";]*)')  # GFF3's key=value, or GTF's key "value"


class Row(NamedTuple):
    """One line of a GFF3 or GTF file."""

    sequence: str
    kind: str
    span: Span
    strand: str
    tags: dict[str, str]


def parse_gff(text: str) -> Iterator[Row]:
    """The feature lines, up to any FASTA section."""
    annotation, _, _ = text.partition("\n##FASTA")
    for line in annotation.splitlines():
        cells = line.split("\t")
        if len(cells) >= COLUMN_COUNT and not line.startswith("#"):
            sequence, _, kind, start, end, _, strand, _, attributes = cells[:COLUMN_COUNT]
            yield Row(sequence, kind, (int(start), int(end)), strand, dict(ATTRIBUTE.findall(attributes)))


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Sort the spans, and join those that overlap or touch."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1] + 1:
            last_start, last_end = result.pop()
            result.append((last_start, max(end, last_end)))
        else:
            result.append((start, end))
    return tuple(result)


def covered(spans: Iterable[Span]) -> int:
    """The number of positions that lie in any of the spans."""
    return sum(end - start + 1 for start, end in merged(spans))
