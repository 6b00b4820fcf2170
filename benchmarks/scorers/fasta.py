"""A minimal FASTA reader, so that the scorers depend on nothing that they score."""

import gzip
from pathlib import Path

GZIP_MAGIC = b"\x1f\x8b"


def read_text(path: str | Path) -> str:
    """The text of a file, which may be compressed with gzip."""
    data = Path(path).read_bytes()
    if data.startswith(GZIP_MAGIC):
        data = gzip.decompress(data)
    return data.decode()


def read_fasta(path: str | Path) -> dict[str, str]:
    """The letters of each record, by its id."""
    records = {}
    for record in ("\n" + read_text(path)).split("\n>")[1:]:
        header, _, body = record.partition("\n")
        records[header.split()[0]] = "".join(body.split())
    return records
