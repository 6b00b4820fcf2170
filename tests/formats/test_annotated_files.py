"""First lines as other programs write them, GFF3 with its sequences, and circular records."""

import io
import pickle
import random
import warnings

import pytest
from Bio import SeqIO

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.core.sequences import as_sequence
from seqalign_nb.homology.databases import open_database

pytestmark = pytest.mark.filterwarnings("error")
LETTERS = "AAATAACCCATG"
GFF = f"""##gff-version 3
##sequence-region ring 1 12
ring\t.\tregion\t1\t12\t.\t+\t.\tID=ring;Is_circular=true
ring\tProdigal:2.6\tCDS\t10\t18\t.\t+\t0\tID=across;product=a%2C b%3Bc;Dbxref=x:1,y:2
rod\t.\tCDS\t1\t3\t.\t-\t0\tID=spliced
rod\t.\tCDS\t7\t12\t.\t-\t0\tID=spliced
###
##FASTA
>ring
{LETTERS}
>rod a description
TTAGGGTTTCAT
"""


def read(text):
    return sa.read(io.StringIO(text))


def entry(first_line, letters=LETTERS):
    if first_line.startswith("LOCUS"):
        return f"{first_line}\nACCESSION   \nVERSION\nORIGIN\n        1 {letters}\n//\n"
    return f"{first_line}\nXX\nSQ   Sequence 12 BP;\n     {letters}  12\n//\n"


@pytest.mark.parametrize(
    ("first_line", "name", "is_circular"),
    [
        ("LOCUS       NODE_3_length_12_cov_8.43553112 bp   DNA linear", "NODE_3_length_12_cov_8.435531", False),
        ("LOCUS       NODE_3_length_99_cov_8.43553112 bp   DNA linear", "NODE_3_length_99_cov_8.435531", False),
        ("LOCUS       a_long_name_of_a_contig12 bp   DNA circular", "a_long_name_of_a_contig", True),
        ("LOCUS       scaffold_0000000001212 bp", "scaffold_00000000012", False),
        ("LOCUS       pUC clone A   12 bp", "pUC clone A", False),
        ("LOCUS       clone 7 12 bp ds-DNA circular SYN 01-JAN-2020", "clone 7", True),
        ("LOCUS       100 bp ladder   12 bp DNA linear", "100 bp ladder", False),
        ("LOCUS       not circular aa  12 bp DNA linear", "not circular aa", False),
        ("LOCUS pUC 12bp DNA Circular", "pUC", True),
        ("LOCUS       pUC clone A DNA circular", "pUC clone A", True),
        ("LOCUS                 12 bp    DNA", "seq1", False),
        ("ID   pUC clone A; SV 1; circular; DNA; STD; SYN; 12 BP.", "pUC clone A", True),
        ("ID   contig1 ; ; ; ; ; 12 BP.", "contig1", False),
        ("ID   pUC19    standard; circular DNA; SYN; 12 BP.", "pUC19", True),
        ("ID   X1; SV 2; linear; DNA; STD; SYN; 12 BP.", "X1.2", False),
        ("ID   XXX; XXX; circular; XXX; XXX; XXX; XXX.\nAC   XXX;\nAC * _contig1", "contig1", True),
    ],
)
def test_first_lines(first_line, name, is_circular):
    (record,) = read(entry(first_line))
    assert (record.id, record.letters, record.circular) == (name, LETTERS, is_circular)


@pytest.mark.parametrize(
    "first_line", ["LOCUS       NODE_3_length_112_cov_8.4355112 bp", "LOCUS       contig_with_a_long_name13 bp"]
)
def test_lost_letters_still_show_when_the_name_runs_into_the_length(first_line):
    with pytest.raises(sa.SeqalignError, match="truncated"):
        read(entry(first_line))


@pytest.mark.parametrize(
    "text",
    [GFF, GFF.replace("##FASTA\n", ""), GFF.partition("12\n")[2], "My genome\n" + GFF, GFF.replace("\t", "    ")],
)
def test_gff_gives_sequences_and_features(text):
    ring, rod = read(text)
    assert (ring.circular, rod.circular, rod.description) == (True, False, "a description")
    assert ring.features[1].extract(ring) == "ATGAAATAA"
    assert ring.features[1].qualifiers["product"] == ("a, b;c",)
    assert ring.features[1].qualifiers["Dbxref"] == ("x:1", "y:2")
    assert [feature.extract(rod) for feature in rod.features] == ["ATGAAATAA"]


@pytest.mark.parametrize(("strand", "letters"), [("+", "ATGAAATAA"), ("-", "TTATTTCAT")])
@pytest.mark.parametrize("spans", [[(10, 18)], [(1, 6), (10, 12)]])
def test_a_gff_feature_across_the_origin(strand, letters, spans):
    lines = "".join(f"r\t.\tCDS\t{start}\t{end}\t.\t{strand}\t0\tID=a\n" for start, end in spans)
    (ring,) = read(f"{lines}##FASTA\n>r circular=true\n{LETTERS}\n")
    assert ring.features[0].extract(ring) == letters


def test_gff_that_is_not_whole():
    with pytest.raises(sa.SeqalignError, match="annotation with no sequences"):
        read(GFF.partition("##FASTA")[0])
    with pytest.raises(sa.SeqalignError, match=r"line 5: .* not a line of GFF3"):
        read(GFF.replace("\t1\t3\t", "\tone\t3\t"))
    with pytest.raises(sa.SeqalignError, match="line 13: a second GFF"):
        read(GFF + GFF)
    with pytest.warns(UserWarning, match="'rod' is not among the sequences"):
        read(GFF.partition(">rod")[0])
    with pytest.warns(UserWarning, match="cut short"):
        read(GFF[:-4])


def test_damaged_gff_gives_records_or_a_message():
    rng = random.Random(0)
    for _ in range(1000):
        at = rng.randrange(len(GFF))
        try:
            with warnings.catch_warnings(action="ignore"):
                read(GFF[:at] + rng.choice(["", *"\n\t >#;=%0-", "9" * 30]) + GFF[at + rng.choice([0, 1, 9, 999]) :])
        except sa.SeqalignError as error:
            assert str(error).startswith("the input")


@pytest.mark.parametrize(
    "command", ["align {0} {0}", "search {0} {0}", "msa {0}", "genes {0} --orfs", "index {0} -o {0}.db"]
)
def test_commands_take_gff(command, tmp_path):
    (path := tmp_path / "genome.gff").write_text(GFF)
    with pytest.raises(SystemExit) as stop:
        main([word.format(path) for word in command.split()])
    assert not stop.value.code


@pytest.mark.parametrize(
    ("description", "is_circular"),
    [
        ("length=12 depth=1.00x circular=true", True),
        ("[organism=E. coli] [topology=circular]", True),
        ("len=12 suggestRepeat=no suggestCircular=yes", True),
        ("circular=Y", True),
        ("/topology=circular", True),
        ("circular=false", False),
        ("suggestCircular=no", False),
        ("[topology=linear] a circular RNA", False),
        ("noncircular=true", False),
    ],
)
def test_fasta_headers_give_the_topology(description, is_circular):
    text = f">r {description}\n{LETTERS}\n"
    assert read(text)[0].circular is is_circular
    assert as_sequence(SeqIO.read(io.StringIO(text), "fasta")).circular is is_circular


def test_topology_survives(tmp_path):
    marked = read(f">marked circular=true\n{LETTERS}\n")[0]
    records = [sa.Sequence(LETTERS, "ring", circular=True), sa.Sequence(LETTERS, "rod"), marked, marked[2:9]]
    sa.write(records, tmp_path / "out.fa")
    sa.index(records, tmp_path / "db")
    stored = open_database(tmp_path / "db", None)
    for copies in (
        [record.reverse_complement() for record in records],
        pickle.loads(pickle.dumps(sa.SequenceSet(records))),
        pickle.loads(pickle.dumps(sa.read(tmp_path / "db"))),
        sa.read(tmp_path / "out.fa"),
        map(stored.record, range(4)),
    ):
        assert [record.circular for record in copies] == [True, False, True, False]


def test_an_aligned_piece_of_a_ring_is_not_written_as_a_ring(tmp_path):
    ring = read(f">ring circular=true\n{LETTERS}\n")[0]
    sa.write(sa.align("TAACCC", ring, mode="local"), tmp_path / "rows.fa")
    assert not sa.read(tmp_path / "rows.fa")["ring"].circular
