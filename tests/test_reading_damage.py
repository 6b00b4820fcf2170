"""Untidy files read as clean ones do. Damaged ones give a message, or all their records."""

import gzip
import io
import random
import re
import textwrap
import time

import pytest

from seqalign_nb.formats.reading import read
from seqalign_nb.runtime.errors import SeqalignError

TABLE = """\
     gene            <1..24
                     /gene="made-up"
     CDS             complement(join(1..6,
                     10..18))
                     /note="a note that runs
                     over two lines"
"""
RECORDS = {
    "fasta": ">r{0} a record\nACGTTGCAAC\nGGTTAACCGG\nTTAA\n",
    "fastq": "@r{0} a record\nACGTTGCAAC\n+\n@IIII>II+{0}\n",
    "genbank": "LOCUS       r{0}                        24 bp    DNA     linear   SYN 01-JAN-2000\n"
    "DEFINITION  A record.\nACCESSION   R{0}\nFEATURES             Location/Qualifiers\n"
    + TABLE
    + "ORIGIN\n        1 acgttgcaac ggttaaccgg\n       21 ttaa\n//\n",
    "embl": "ID   R{0}; SV 1; linear; DNA; STD; SYN; 24 BP.\nXX\nAC   R{0};\nDE   A record\nFH\n"
    + re.sub("(?m)^  ", "FT", TABLE)
    + "XX\nSQ   Sequence 24 BP;\n     acgttgcaac ggttaaccgg        20\n     ttaa        24\n//\n",
    "swiss": "ID   R{0}_HUMAN   Reviewed;   14 AA.\nAC   P0000{0};\nDE   RecName: Full=A record;\n"
    'FT   CHAIN           ?..14\nFT                   /note="A chain"\n'
    "FT   HELIX         3      9       A helix.\n"
    "SQ   SEQUENCE   14 AA;  1500 MW;  0 CRC64;\n     VLSPADKTNV KAAW\n//\n",
}
UNTIDY = {
    "blank lines": lambda text: text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", " \t\n"),
    "title": lambda text: "Sequences for the course, week 2\n\n" + text,
    "indented": lambda text: textwrap.indent(text, "   "),
    "tabs": lambda text: re.sub(" {2,}", "\t", text),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0"),
    "no last line end": str.rstrip,
}


def sample(format):
    return "".join(RECORDS[format].format(k) for k in range(3))


def attempt(content):
    """The records, or None after a refusal. Any other exception fails the test."""
    try:
        return list(read(io.BytesIO(content.encode() if isinstance(content, str) else content)))
    except SeqalignError as error:
        assert str(error).startswith("the input")
        return None


@pytest.mark.parametrize("format", RECORDS)
@pytest.mark.parametrize("change", UNTIDY)
def test_untidy_files_read_as_clean_ones(format, change):
    assert list(read(io.StringIO(UNTIDY[change](sample(format))))) == list(read(io.StringIO(sample(format))))


@pytest.mark.parametrize("format", ["fastq", "genbank", "embl", "swiss"])
def test_a_cut_inside_a_record_is_always_reported(format):
    text, size = sample(format), len(RECORDS[format].format(0))
    for cut in range(size + 1, 2 * size - 1):
        assert attempt(text[:cut]) is None, text[:cut]


@pytest.mark.parametrize("format", ["fastq", "genbank", "embl", "swiss"])
def test_a_lost_line_loses_no_record_or_letter(format):
    lines, clean = sample(format).splitlines(keepends=True), attempt(sample(format))
    for k in range(len(lines)):
        records = attempt("".join(lines[:k] + lines[k + 1 :]))
        assert records is None or list(map(str, records)) == list(map(str, clean)), k


@pytest.mark.parametrize("format", RECORDS)
def test_a_damaged_byte_loses_no_record_or_feature(format):
    rng, clean = random.Random(format), attempt(sample(format))
    for _ in range(500):
        data = bytearray(sample(format).encode())
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(2)] = rng.choice([b"", *(bytes([byte]) for byte in b'\n\0 >@+/"(x7\xff')])
        if (records := attempt(bytes(data))) is None:
            continue
        if format == "fasta":  # with its '>' gone, a header is letters like any others
            assert len(records) >= len(re.findall(rb"(?m)^>", data)), data
        else:
            assert len(records) == len(clean), data
            assert all(len(a.features) >= len(b.features) for a, b in zip(records, clean, strict=True)), data


@pytest.mark.parametrize("format", RECORDS)
def test_heavy_damage_gives_records_or_a_message(format):
    rng, text = random.Random(format), sample(format)
    for _ in range(300):
        cuts = [sorted(rng.sample(range(len(text)), 2)) for _ in range(3)]
        assert attempt(text[: cuts[0][1]] + "".join(text[start:end] for start, end in cuts[1:]) + "\n//\n") != []


@pytest.mark.parametrize("format", ["genbank", "embl"])
def test_a_stray_quote_cannot_swallow_a_feature(format):
    assert attempt(sample(format).replace("   CDS", ' " CDS', 1)) is None


def test_damaged_gzip_is_never_misread():
    packed, clean = gzip.compress(sample("fasta").encode(), mtime=0), attempt(sample("fasta"))
    for at in range(len(packed)):
        assert attempt(packed[:at]) is None
        assert attempt(packed[:at] + bytes([packed[at] ^ 16]) + packed[at + 1 :]) in (None, clean)


@pytest.mark.parametrize("start", ["", ">", ">a\n", "@a\n", "ID ", "LOCUS  x\nFEATURES\n CDS ", "ID x 1 BP\nFT "])
def test_long_runs_take_linear_time(start):
    began = time.process_time()
    for unit in (" ", "1", "1 ", "A", "/a='", ' /a="', "gi|", ">"):
        attempt(start + unit * 30_000 + "!\nORIGIN\n//\n")
    assert time.process_time() - began < 5
