"""A damaged file gives a message that names it, or all the records that its format can vouch for."""

import gzip
import random
import re
import time
import tracemalloc

import pytest
from file_samples import ODD_NUMBERS, RECORDS, SAMPLES, changed_bytes, changed_lines

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error", "ignore:the input, line")
OTHERS = [format for format in SAMPLES if format not in RECORDS]


def attempt(content, format="fasta"):
    """What the format's reader gives, or None after a refusal. Any other exception fails the test."""
    try:
        return SAMPLES[format].read(content)
    except sa.SeqalignError as error:
        assert str(error).startswith("the input") and len(str(error)) < 500
        return None


@pytest.mark.parametrize("format", OTHERS)
def test_a_lost_doubled_or_swapped_line_loses_no_record(format):
    clean = SAMPLES[format].read()
    for text in changed_lines(SAMPLES[format].text):
        if (found := attempt(text, format)) and format != "newick":  # a tree without a clade is a tree
            assert len(found) >= len(clean), text


@pytest.mark.parametrize("format", OTHERS)
def test_a_changed_byte_loses_no_record(format):
    clean = SAMPLES[format].read()
    for data in changed_bytes(SAMPLES[format].text, random.Random(format), 200):
        if found := attempt(data, format):
            assert len(found) >= len(clean) - (format == "newick"), data  # a lost comma joins two names


@pytest.mark.parametrize("format", OTHERS)
def test_a_cut_gives_a_message_or_the_start(format):
    text = SAMPLES[format].text
    clean = SAMPLES[format].read()
    for cut in range(0, len(text), 1 + len(text) // 150):
        found = attempt(text[:cut], format)
        if found and format in ("stockholm", "phylip", "sequential phylip", "msf", "newick", "hmmer3"):
            is_bare_sequence = found[0][0] == "seq1"
            assert found == clean[: len(found)] or is_bare_sequence, text[:cut]


@pytest.mark.parametrize(
    ("format", "start", "end"),
    [
        ("jaspar", ">M1", "T  [ 0  0  1 ]"),
        ("transfac", "AC  M1", "//"),
        ("meme", "MOTIF M1", "0.25  0.2"),
        ("hmmer3", "HMMER3/f [3.4 | Aug 2023]\nNAME  model1", "//"),
    ],
)
def test_a_cut_inside_a_motif_or_model_is_reported(format, start, end):
    text = SAMPLES[format].text
    first = text.index(start)
    for cut in range(first + len(start.split()[0]), text.index(end, first) + len(end)):
        assert attempt(text[:cut], format) is None, text[:cut]


@pytest.mark.parametrize("format", SAMPLES)
def test_odd_numbers_are_refused_or_harmless(format):
    text = SAMPLES[format].text
    rng = random.Random(format)
    numbers = list(re.finditer(r"\d[\d.]*", text))
    for number in numbers[:12] + rng.sample(numbers, min(len(numbers), 8)):
        for odd in ODD_NUMBERS:
            found = attempt(text[: number.start()] + odd + text[number.end() :], format)
            assert not re.search(r"[\[ ]-?(nan|inf)[,\]]", str(found) if format in OTHERS else "")


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("clustal", "two       E-KR\n", "", "line 9: expected a piece of 'two'"),
        ("clustal", "EDK-\n", "EDK-\n\nCLUSTAL W (1.83)\n", "line 12: a second alignment"),
        ("stockholm", "//\n", "//\n# STOCKHOLM 1.0\n", "line 12: a second alignment"),
        ("phylip", "E-KR", "E-K", "line 7: this line has 3 columns, not 4"),
        ("phylip", "3 14", "999999999 999999999", "line 1: the 6 lines below"),
        ("msf", "MSF: 14", "MSF: 999999999", "promises 3 rows of 999999999"),
        ("matrix", "2.5", "nan", "line 2: expected a number"),
        ("matrix", "12", "1,200", "line 5: 1,200 may be a fraction or thousands"),
        ("matrix", "T -3 -1 -3  12\n", "", "line 4: no row for T"),
        ("newick", "0.1", "0,1", "line 2: 0,1 looks like a length with a decimal comma"),
        ("newick", "two", "[two", "line 2: '[' cannot stand here"),
        ("newick", "0.25", "1e999", "line 4: expected the length"),
        ("newick", ";\n", ";\n(a,b);", "line 6: more follows"),
        ("newick", "(\n", "#NEXUS\n(\n", "line 1: this is a NEXUS file"),
        ("jaspar", "T  [", "D  [", "line 1: a motif has counts for the 4 bases"),
        ("jaspar", "[ 0  3", "[ 0  -3", "line 4: expected 3 numbers of 0 or more"),
        ("pfm", "4  0  1.5", "A C G T\n4 0 0 0", "line 1: the letters head columns"),
        ("transfac", "03  1.5  0.5  1  1  N\nXX\n//", "//\n03  1.5  0.5  1  1  N", "line 8: expected position 1"),
        ("meme", "nsites= 4", "nsites= nan", "line 7: expected a number"),
        ("meme", "w= 3", "w= 999999999", "line 7: a matrix needs as many rows"),
        ("meme", "A 0.3 C", "A0.3 C", "line 3: expected letters below"),
        ("meme", "ALPHABET= ACGT", 'ALPHABET "Suits"', "line 2: 'ALPHABET \"Suits\"' is not"),
        ("background", "AG  0.057\n", "", "'AG' needs a frequency above 0"),
        ("background", "AG  0.057", "AG  -0.057", "line 7: 'AG' needs a frequency above 0"),
        ("background", "AG", "AC", "line 7: 'AC' has a frequency already, on line 6"),
        ("hmmer3", "LENG  2", "LENG  999999", "LENG promises 999999 nodes"),
        ("hmmer3", "NSEQ  2", "NSEQ  nan", "line 7: expected a whole number"),
        ("hmmer3", "0.71858", "71858", "line 10: expected a line such as"),
        ("hmmer3", "0.35667", "0.55667", "line 18: these are not the logarithms"),
        ("hmmer3", "HMMER3/f", "HMMER2.0", "line 1: this is a HMMER2 model"),
    ],
)
def test_the_message_has_the_line_and_the_cause_and_no_count_is_trusted(format, old, new, message):
    sample = SAMPLES[format]
    sample.read()  # so that imports are not counted
    tracemalloc.start()
    try:
        with pytest.raises(sa.SeqalignError, match=f"^the input.*{re.escape(message)}"):
            sample.read(sample.text.replace(old, new, 1))
        assert tracemalloc.get_traced_memory()[1] < 4 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("annotation", ["#=GF SQ 3", "#=GS three DE the third"])
def test_stockholm_annotation_tells_of_a_lost_row(annotation):
    with pytest.warns(UserWarning, match="the input, line 2"):
        assert len(SAMPLES["stockholm"].read(f"# STOCKHOLM 1.0\n{annotation}\none MKV\ntwo MRV\n//\n")) == 2


@pytest.mark.parametrize(
    "text",
    ["(a,b", "(a,b));", "(a,,b);", "(a:x,b);", "(a,b);(c,d);", "('a,b);", ">a\nACGT", "a,b;", "(a:1:2,b);", "(" * 9999],
    ids=lambda text: text[:20],
)
def test_bad_newick_is_refused(text):
    assert attempt(text, "newick") is None


def test_deep_nesting_needs_no_recursion():
    assert len(attempt("(" * 20_000 + "a,b" + ")" * 20_000, "newick")) == 2
    assert attempt("(a" + "[" * 20_000 + "]" * 20_000 + ",b);", "newick") is None
    attempt(SAMPLES["genbank"].text.replace("<1..24", "complement(" * 5000 + "1..24" + ")" * 5000))


@pytest.mark.parametrize("format", [*OTHERS, "fasta"])
def test_long_runs_take_linear_time(format):
    text = SAMPLES[format].text
    rng = random.Random(format)
    began = time.process_time()
    for unit in (" ", "\n", "1", "A", "[", "'", ")", "‘"):
        for at in (0, rng.randrange(len(text)), len(text) - 2, len(text)):
            attempt(text[:at] + unit * 20_000 + "!" + text[at:], format)
    assert time.process_time() - began < 3


@pytest.mark.parametrize("start", ["", ">", ">a\n", "@a\n", "ID ", "LOCUS  x\nFEATURES\n CDS ", "ID x 1 BP\nFT "])
def test_long_runs_in_a_record_take_linear_time(start):
    began = time.process_time()
    for unit in (" ", "1", "1 ", "A", "/a='", ' /a="', "gi|", ">"):
        attempt(start + unit * 30_000 + "!\nORIGIN\n//\n")
    assert time.process_time() - began < 5


@pytest.mark.parametrize("format", ["fastq", "genbank", "embl", "swiss"])
def test_a_cut_inside_a_record_is_always_reported(format):
    text = SAMPLES[format].text
    size = len(RECORDS[format].format(0))
    for cut in range(size + 1, 2 * size - 1):
        assert attempt(text[:cut]) is None, text[:cut]


@pytest.mark.parametrize("format", ["fastq", "genbank", "embl", "swiss"])
def test_a_lost_line_loses_no_record_or_letter(format):
    lines = SAMPLES[format].text.splitlines(keepends=True)
    clean = attempt(SAMPLES[format].text)
    for k in range(len(lines)):
        records = attempt("".join(lines[:k] + lines[k + 1 :]))
        assert records is None or list(map(str, records)) == list(map(str, clean)), k


@pytest.mark.parametrize("format", RECORDS)
def test_a_damaged_byte_loses_no_record_or_feature(format):
    rng = random.Random(format)
    clean = attempt(SAMPLES[format].text)
    for _ in range(500):
        data = bytearray(SAMPLES[format].text.encode())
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
    rng = random.Random(format)
    text = SAMPLES[format].text
    for _ in range(300):
        cuts = [sorted(rng.sample(range(len(text)), 2)) for _ in range(3)]
        assert attempt(text[: cuts[0][1]] + "".join(text[start:end] for start, end in cuts[1:]) + "\n//\n") != []


@pytest.mark.parametrize("format", ["genbank", "embl"])
def test_a_stray_quote_cannot_swallow_a_feature(format):
    assert attempt(SAMPLES[format].text.replace("   CDS", ' " CDS', 1)) is None


def test_damaged_gzip_is_never_misread():
    packed = gzip.compress(SAMPLES["fasta"].text.encode(), mtime=0)
    clean = attempt(SAMPLES["fasta"].text)
    for at in range(len(packed)):
        assert attempt(packed[:at]) is None
        assert attempt(packed[:at] + bytes([packed[at] ^ 16]) + packed[at + 1 :]) in (None, clean)
