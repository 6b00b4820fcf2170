"""Sequence files as people save them, and agreement with Biopython."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import tracemalloc
import zipfile

import pytest
from Bio import SeqIO, bgzf
from Bio.Seq import Seq
from xopen import xopen

from seqalign_nb.core.alphabets import PROTEIN
from seqalign_nb.core.features import Part
from seqalign_nb.formats.examples import example
from seqalign_nb.formats.reading import as_collection, read
from seqalign_nb.runtime.errors import LimitError, SeqalignError
from seqalign_nb.runtime.limits import limits

UNTIDY = ">a x>y\r\nAC GT\r\n\r\nac\r\n>b\r\n>c\r\nTT"
UNTIDY_RECORDS = [("a", "x>y", "ACGTac"), ("b", "", ""), ("c", "", "TT")]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"]
PEPTIDE = "VLSPADKTNVKAAWGKVGAHAGEYGAEALERMFLSFPTTK"


def parse(content, **options):
    return read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def summary(records):
    return [(record.id, record.description, str(record)) for record in records]


def genbank(location):
    return (
        "LOCUS       ring 12 bp DNA circular\nFEATURES             Location/Qualifiers\n"
        f"     CDS             {location}\nORIGIN\n        1 aaataaccca tg\n//\n"
    )


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\r\n", "\n", "\r", "\r\r\n"])
def test_untidy_fasta(encoding, line_end):
    saved = UNTIDY.replace("\r\n", line_end).encode(encoding)
    assert summary(parse(saved)) == summary(parse(gzip.compress(saved))) == UNTIDY_RECORDS


@pytest.mark.parametrize("kind", ["gz", "bz2", "xz", "zst"])
def test_compression_is_found_from_content(kind, tmp_path):
    path = tmp_path / "misnamed.fa"
    with xopen(path, "wb", format=kind, threads=0) as stream:
        stream.write(UNTIDY.encode() + b"\n")
    packed = path.read_bytes()
    assert summary(read(path)) == UNTIDY_RECORDS
    assert summary(parse(packed * 2)) == UNTIDY_RECORDS * 2
    with pytest.raises(SeqalignError, match="truncated"):
        parse(packed[:-5])
    with pytest.raises(SeqalignError, match=r"damaged|truncated"):
        parse(packed + b"?" + packed[1:])


def test_plain_file_with_a_compressed_name(tmp_path):
    (path := tmp_path / "unpacked.fa.gz").write_bytes(UNTIDY.encode())
    assert summary(read(path)) == UNTIDY_RECORDS
    assert read(path).source == str(path)


def test_bgzip_cut_between_blocks(tmp_path):
    with bgzf.BgzfWriter(path := tmp_path / "x.bgz") as stream:
        stream.write(UNTIDY.encode())
    assert summary(read(path)) == UNTIDY_RECORDS
    with pytest.raises(SeqalignError, match="truncated"):
        parse(path.read_bytes()[:-28])


def test_compressed_standard_input():
    script = "from seqalign_nb.formats.reading import read; r = read('-'); print(r.source, *r)"
    done = subprocess.run([sys.executable, "-c", script], input=lzma.compress(UNTIDY.encode()), capture_output=True)
    assert done.stdout.strip() == b"standard input ACGTac  TT"


def test_plain_fasta_loads_no_heavy_library():
    script = "import sys; from seqalign_nb.formats.examples import example; example('fau'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"Bio", "xopen", "numba"} & set(loaded)


def test_open_files_and_pipes(tmp_path):
    (path := tmp_path / "x.fa").write_bytes(">é\nAC\n".encode("latin-1"))
    for encoding in ("latin-1", "utf-8"):
        with path.open(encoding=encoding) as stream:
            assert read(stream)[0].id == "é"
            assert not stream.closed
    reading, writing = os.pipe()
    os.write(writing, bz2.compress(UNTIDY.encode()))
    os.close(writing)
    with open(reading, "rb", buffering=0) as stream:
        assert summary(read(stream)) == UNTIDY_RECORDS


def test_joined_files():
    joined = ">é\nAC".encode("utf-8-sig") + ">ü\nGT\n".encode("utf-8-sig")
    assert summary(parse(joined)) == [("é", "", "AC"), ("ü", "", "GT")]
    assert [record.id for record in parse(joined + ">œ\nA".encode("cp1252"))] == ["é", "ü", "œ"]
    assert len(parse(">a\nAC".encode("utf-16") * 2)) == 2


def test_decompressed_size_is_refused_before_it_is_allocated(monkeypatch):
    monkeypatch.setattr(limits, "memory", 40 * 10**6)
    megabyte = gzip.compress(b"A" * 10**6)
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="budget"):
            parse(megabyte * 41)
        assert tracemalloc.get_traced_memory()[1] < 15 * 10**6
    finally:
        tracemalloc.stop()
    assert len(parse(gzip.compress(b">a\n") + megabyte * 5)[0]) == 5 * 10**6


def test_files_that_cannot_be_opened(tmp_path):
    with pytest.raises(SeqalignError, match=r"absent\.fa: no such file"):
        read(tmp_path / "absent.fa")
    with pytest.raises(SeqalignError, match="is a directory"):
        read(tmp_path)
    with (tmp_path / "out.fa").open("w") as stream, pytest.raises(SeqalignError, match=r"out\.fa cannot be read"):
        read(stream)


def word_document():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("word/document.xml"), ">a\nACGT\n")
    return buffer.getvalue()


REFUSED = {
    "empty": (b"\xef\xbb\xbf \r\n", "is empty"),
    "binary": (bytes(range(256)), "binary"),
    "word": (word_document(), "Word"),
    "rtf": ("{\\rtf1\n>a\nACGT}", "RTF"),
    "pdf": ("%PDF-1.4\n>>", "PDF"),
    "bam": (gzip.compress(b"BAM\1\0\0"), "BAM"),
    "half a character": (">a\nACGT".encode("utf-16")[:-1], "truncated"),
    "prose": ("Please find the sequence attached\n", "line 1.*neither"),
    "two words": ("hello world\n", "line 1.*neither"),
    "word list": ("apple\nbanana\ncherry\n", "line 1.*title"),
    "csv": ("id,length\na,141\n", "line 1.*neither"),
    "numbers": ("1 2 3\n", "no sequence"),
    "html": ("<html\n><body>ACGT", "HTML"),
    "cut stockholm": ("# STOCKHOLM 1.0\na ACGT\n", "Stockholm.*cut short"),
    "sam": ("@HD\tVN:1.6\n", "SAM"),
    "gff": ("##gff-version 3\n", "GFF"),
    "pir": (">P1;CRAB\nalpha crystallin\nMDIT*\n", "PIR"),
    "lost header": ("a\nACGTACGT\n>b\nAC\n", "line 2.*no header"),
    "glued header": (">a\nAC\n>b\nACGT>c\nAC\n", "line 4.*'>' follows"),
    "mixed formats": (">a\nAC\n" + genbank("1..3"), "line 3.*another format"),
    "cut fastq": ("@a\nAC\n+\nII\n@b\nACGT\n+\nII", "line 8.*truncated"),
    "short qualities": ("@a\nACGT\n+\nII\n@bcd\nAC\n+\nII\n", "line 4.*qualities"),
    "spliced fastq": ("@a\nAC\n+b\nII\n", "line 3.*repeat"),
    "cut genbank": (genbank("1..3")[:-6], "line 5.*truncated"),
    "lost letters": (genbank("1..3").replace(" tg", ""), "12 letters but has 10"),
    "lost locus": (genbank("1..3") + genbank("1..3")[1:], "line 8.*no record"),
    "contig": ("LOCUS       x 9 bp DNA\nCONTIG      join(A1.1:1..9)\n//\n", "CONTIG"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusal_names_file_and_cause(case, tmp_path):
    content, cause = REFUSED[case]
    (path := tmp_path / "input.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(SeqalignError, match=rf"input\.txt.*{cause}"):
        read(path)


@pytest.mark.parametrize(
    ("content", "letters"),
    [
        ("  1\xa0acgtacgtac\xa0gtacgtacgt\n 21\xa0acg\n", "acgt" * 5 + "acg"),
        ("        10         20\nVLSPADKTNV KAAWGKVGAH\n        30\nAGE\n", PEPTIDE[:23]),
        (f"; a comment\n{PEPTIDE} 40\nMK*\n", PEPTIDE + "MK*"),
        ("ORIGIN\n 1 acgtacgtac gt\n//\n", "acgt" * 3),
        ("MKWC", "MKWC"),
        (">a\n1 MK3WC 5\n", "MK3WC"),
        (">a\nMKWC3\n", "MKWC3"),
        (">a\n12 34\n", "1234"),
        ("@someone wrote this\n>a\nAC-g.t\n", "AC-g.t"),
        (">a\nnaïve,\n", "naïve,"),
    ],
)
def test_layout_goes_and_content_stays(content, letters):
    assert [str(record) for record in parse(content)] == [letters]


def test_a_digit_among_the_letters_is_reported_on_encoding():
    with pytest.raises(SeqalignError, match="'3' at position 3"):
        PROTEIN.encode(str(parse(">a\nMK3WC")[0]))


@pytest.mark.parametrize("title", ["Human myoglobin", "MYOGLOBIN", "myoglobin", "HAEMOGLOBINALPHA", "DNA", "seq1"])
@pytest.mark.parametrize("letters", [PEPTIDE, PEPTIDE.lower(), "ACGTTGCA"])
def test_a_title_never_becomes_residues(title, letters):
    with pytest.raises(SeqalignError, match="line 1"):
        parse(f"{title}\n{letters}\n")
    assert summary(parse(f"{title}\n>a\n{letters}\n")) == [("a", "", letters)]


def test_records_that_share_an_id_are_both_kept():
    records = parse(">x\nAC\n>x\nGT\n")
    assert [str(record) for record in records] == ["AC", "GT"]
    with pytest.raises(SeqalignError, match="ambiguous"):
        records["x"]


@pytest.mark.parametrize(
    ("header", "references", "properties"),
    [
        ("gi|45478712|ref|NP_995567.1| transposase", [("gi", "45478712"), ("ref", "NP_995567.1")], {}),
        ("tr|W0FSK4|W0FSK4_9FLAV PE=4", [("tr", "W0FSK4")], {}),
        ("gb|A1.1| one\x01pdb|1MBN|A two", [("gb", "A1.1"), ("pdb", "1MBN")], {}),
        ("gnl|taxon|9606", [("taxon", "9606")], {}),
        ("mydb|17 either|or", [("mydb", "17")], {}),
        ('x /len=5 /note="a /b=c" /empty= km/h=3', [], {"len": "5", "note": "a /b=c", "empty": ""}),
    ],
)
def test_headers(header, references, properties):
    (record,) = parse(f">{header}\nAC\n")
    assert (list(record.references), record.properties) == (references, properties)
    assert f"{record.id} {record.description}".strip() == header


def test_circular_record():
    (record,) = parse(genbank("join(10..12,1..6)"))
    assert record.circular
    assert record.features[0].extract(record) == "ATGAAATAA"


@pytest.mark.parametrize(
    ("location", "parts"),
    [
        ("complement(join(1..3,7..9))", [Part(6, 9, "-"), Part(0, 3, "-")]),
        ("5^6", [Part(5, 5)]),
        ("<1..>9", [Part(0, 9, open_start=True, open_end=True)]),
        ("one-of(2,4)..9", [Part(1, 9, open_start=True)]),
        ("join(1..3,\n X1.1:5..90)", [Part(0, 3), Part(4, 90, record="X1.1")]),
        ("10..3", [Part(9, 12), Part(0, 3)]),
        ("join(1..3,gap(5),7..9)", []),
        ("somewhere", []),
        ("1.." + "9" * 30, []),
    ],
)
def test_locations(location, parts):
    (feature,) = parse(genbank(location))[0].features
    assert list(feature.parts) == parts
    assert feature.qualifiers == ({} if parts else {"location": (location,)})


def test_named_format():
    assert summary(parse("##gff-version 3\n##FASTA\n>a\nAC\n", format="FASTA")) == [("a", "", "AC")]
    for format, cause in [("fastq", "FASTQ"), ("genbank", "LOCUS"), ("fast", "choose from fasta")]:
        with pytest.raises(SeqalignError, match=cause):
            parse(">a\nAC\n", format=format)


def test_as_collection(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "genes").write_bytes(UNTIDY.encode())
    records = read(path)
    assert as_collection(records) is records
    for thing in (path, "genes", "./genes", io.StringIO(UNTIDY), iter(records)):
        assert as_collection(thing) == records
    for thing in ("ACGT", b"ACGT", Seq("ACGT"), ["ACGT"], "A" * 10_000, ""):
        assert len(as_collection(thing)) == 1
    assert str(as_collection("and/or.", is_text=True)[0]) == "and/or."
    for thing in (None, 7, {"a": 7}, [None], "absent.fa", tmp_path / "ACGT"):
        with pytest.raises(SeqalignError):
            as_collection(thing)


def test_examples():
    sizes = {"globins": 8, "flavodoxins": 29, "rhodopsins": 2, "fau": 2, "mitochondria": 4}
    for name, size in sizes.items():
        assert [len(record.references) for record in example(name)] == [1] * size
    assert example("globins")["HBA_HUMAN"].references == (("sp", "P69905"),)
    assert [record.id for record in example("mitochondria")] == ["human", "mouse", "chicken", "fugu"]
    assert [(record.id, len(record)) for record in example("rhodopsins")] == [("Z46957", 1493), ("L07770", 1684)]
    assert [(record.id, len(record)) for record in example("fau")] == [("X65923", 518), ("X65921", 2016)]
    with pytest.raises(SeqalignError, match="fau, flavodoxins, globins"):
        example("globin")


@pytest.mark.filterwarnings("ignore::Bio.BiopythonParserWarning")
@pytest.mark.parametrize(
    ("pattern", "format"),
    [
        ("formats/fasta/*", "fasta-pearson"),
        ("genomes/*.fa*", "fasta"),
        ("proteins/uniprot_20k.fa.gz", "fasta"),
        ("formats/fastq/*", "fastq"),
        ("formats/genbank/[!N]*.gb", "genbank"),
        ("formats/genbank/NC*.gb", "genbank"),
        ("genomes/mpneumoniae.gb.gz", "genbank"),
        ("formats/embl/*", "embl"),
        ("formats/swissprot/*", "swiss"),
    ],
)
def test_agreement_with_biopython(data, pattern, format):
    paths = sorted(data.glob(pattern))
    assert paths
    for path in paths:
        with xopen(path, threads=0) as stream:
            expected = list(SeqIO.parse(stream, format))
        for ours, theirs in zip(read(path), expected, strict=True):
            assert (ours.id, str(ours)) == (theirs.id, str(theirs.seq))
            assert theirs.description.endswith(ours.description)
            assert ours.circular == (theirs.annotations.get("topology") == "circular")
            assert set(theirs.dbxrefs) <= {":".join(pair) for pair in ours.references}
            assert [ord(c) - 33 for c in ours.quality or ""] == theirs.letter_annotations.get("phred_quality", [])
            for feature, peer in zip(ours.features, theirs.features, strict=True):
                assert feature.type == peer.type
                assert [(p.start, p.end, p.record) for p in feature.parts] == [
                    (p.start, p.end, p.ref) for p in peer.location.parts
                ]
                if not any(part.record for part in feature.parts):
                    assert feature.extract(ours) == str(peer.extract(theirs.seq))
                for key, value in peer.qualifiers.items():
                    assert "".join(feature.qualifiers[key]) == "".join(value)


def test_shared_files_that_hold_no_readable_sequences(data):
    with pytest.raises(SeqalignError, match=r"NT_019265\.gb.*CONTIG"):
        read(data / "formats/genbank/NT_019265.gb")
    for folder in ("hmmer3", "motifs", "newick"):
        for path in (data / "formats" / folder).iterdir():
            with pytest.raises(SeqalignError, match=path.name):
                read(path)
