"""2bit and ab1 files are read, damaged ones refused, and other binary files named."""

import gzip
import io
import random
import re
import struct
import subprocess
import zipfile

import pytest
from Bio import SeqIO

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error")
GENOME = {"chr1": "NNNacgtnnACGTTGCAAGGCTTagcN", "empty": "", "chr2": "GGATCCTTAGCAGAATTCGCTAGGCATCGATTGCCAAGTC"}


def two_bit(records, order="<", version=0):
    def runs(pattern, letters):
        spans = [run.span() for run in re.finditer(pattern, letters)]
        return [len(spans), *(start for start, _ in spans), *(stop - start for start, stop in spans)]

    offset_format = order + "IQ"[version]
    index = b""
    body = b""
    first = 16 + sum(1 + len(name) + struct.calcsize(offset_format) for name in records)
    for name, letters in records.items():
        index += bytes([len(name)]) + name.encode() + struct.pack(offset_format, first + len(body))
        numbers = [len(letters), *runs("[Nn]+", letters), *runs("[a-z]+", letters), 0]
        digits = letters.upper().translate(str.maketrans("TCAGN", "01230"))
        body += struct.pack(f"{order}{len(numbers)}I", *numbers)
        body += bytes(int(digits[k : k + 4].ljust(4, "0"), 4) for k in range(0, len(digits), 4))
    return struct.pack(order + "4I", 0x1A412743, version, len(records), 0) + index + body


def ab1(letters="GATTACANNC", sample=b"clone 7"):
    entries = [(b"SMPL", 1, 18, bytes([len(sample)]) + sample)]
    if letters:
        entries += [(b"PBAS", 2, 2, letters.encode()), (b"PCON", 2, 2, bytes(range(30, 30 + len(letters))))]
    body = b""
    directory = b""
    for tag, number, kind, data in entries:
        directory += struct.pack(">4sIHHIIII", tag, number, kind, 1, len(data), len(data), 128 + len(body), 0)
        body += data
    head = struct.pack(">4sH4sIHHIII", b"ABIF", 101, b"tdir", 1, 1023, 28, len(entries), 0, 128 + len(body))
    return head.ljust(128, b"\0") + body + directory


def read(data):
    return sa.read(io.BytesIO(data))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("version", [0, 1])
def test_2bit(order, version):
    data = two_bit(GENOME, order, version)
    for form in (data, gzip.compress(data)):
        assert {record.id: record.letters for record in read(form)} == GENOME


@pytest.mark.parametrize("order", "<>")
def test_2bit_agrees_with_biopython_and_is_taken_everywhere(order, tmp_path):
    (path := tmp_path / "genome").write_bytes(two_bit({name: GENOME[name] for name in ("chr1", "chr2")}, order))
    with open(path, "rb") as stream:
        assert [str(record.seq) for record in SeqIO.parse(stream, "twobit")] == list(map(str, sa.read(path)))
    assert sa.search(GENOME["chr2"], path)[0].target_id == "chr2"
    assert sa.align_multiple(path).ids == ("chr1", "chr2")


def test_ab1():
    (record,) = read(ab1())
    assert (record.id, record.letters, record.quality) == ("clone_7", "GATTACANNC", "?@ABCDEFGH")
    with pytest.raises(sa.SeqalignError, match="no base calls"):
        read(ab1(letters=""))


@pytest.mark.parametrize("data", [two_bit(GENOME), two_bit(GENOME, ">", 1), ab1()], ids=["2bit", "long 2bit", "ab1"])
def test_damage_loses_no_record_and_no_letter(data):
    lengths = list(map(len, read(data)))
    for size in range(5, len(data)):
        with pytest.raises(sa.SeqalignError, match="the input is truncated or damaged"):
            read(data[:size])

    rng = random.Random(0)
    for _ in range(1500):
        damaged = bytearray(data)
        damaged[rng.randrange(len(data))] = rng.choice([0, 1, 10, 62, 127, 255])
        try:
            records = read(bytes(damaged))
        except sa.SeqalignError as error:
            assert str(error).startswith("the input")
        else:  # 2bit cannot show a length that changed within its last byte
            assert [(len(record) + 3) // 4 for record in records] == [(length + 3) // 4 for length in lengths]


def office(member):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr(member, "<x/>")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x09\0\0\0\x0eSnapGene\0\1", "SnapGene file; export"),
        (gzip.compress(b"BAM\1\0\0"), "BAM file; convert"),
        (b"CRAM\3\0", "CRAM file; convert"),
        (struct.pack("<QI", 0x24AF8A415EE186D, 3), "DIAMOND database; get"),
        (office("xl/workbook.xml"), "spreadsheet; save it as CSV"),
        (office("word/document.xml"), "Word document"),
        (b"%PDF-1.7", "PDF"),
        (b"NCBI.sra\x88", "SRA archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_known_binary_files_are_named(data, message, tmp_path):
    (path := tmp_path / "file").write_bytes(data)
    for reader in (sa.read, sa.read_alignment, sa.read_hmms, lambda path: sa.search("ACGT", path)):
        with pytest.raises(sa.SeqalignError, match=message):
            reader(path)


def test_the_files_of_blast_and_hmmer_are_named(tool, tmp_path):
    globins = sa.example("globins")
    sa.write(globins, tmp_path / "in.fa")
    sa.write(sa.ProfileHMM.build(sa.align_multiple(globins[:3])), tmp_path / "in.hmm")
    subprocess.run([tool("hmmpress"), "in.hmm"], cwd=tmp_path, check=True, capture_output=True)
    arguments = [tool("makeblastdb"), "-in", "in.fa", "-dbtype", "prot", "-out", "db"]
    subprocess.run(arguments, cwd=tmp_path, check=True, capture_output=True)
    for name in ("in.hmm.h3m", "in.hmm.h3f", "in.hmm.h3p", "in.hmm.h3i"):
        with pytest.raises(sa.SeqalignError, match="hmmpress"):
            sa.read_hmms(tmp_path / name)
    for name in ("db", "db.pin", "db.phr", "db.psq"):
        with pytest.raises(sa.SeqalignError, match="blastdbcmd"):
            sa.search(globins[0], tmp_path / name)


def test_only_a_closing_nul_is_dropped():
    assert read(b">a\nMKV\n\0>b\nMKL\n\0").ids == ("a", "b")
    for data in (b">a\nMKV\n\0\0", b">a\nMK\0V\n"):
        with pytest.raises(sa.SeqalignError, match="binary or damaged"):
            read(data)
