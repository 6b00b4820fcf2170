"""A3M, NEXUS, missing data and dots in alignment files; and the objects that stand for an alignment."""

import io
import random
import subprocess

import numpy as np
import pytest
from Bio import Align, AlignIO
from file_samples import UNTIDY, changed_bytes, changed_lines

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.core.multiple_alignments import family_tags_of

pytestmark = pytest.mark.filterwarnings("error")

ROWS = {"one": "MKV--LWAAGHEDKR", "two": "MRIggLWA-GHE-KR", "three": "MKIa-LW--GYEDK-"}
A3M = ">one\nMKVLWAAGHEDKR\n>two\nMRIggLWA-GHE-KR\n>three\nMKIaLW--GYEDK-\n"
NEXUS = """#NEXUS
[written by hand; [nested] and it's fine]
begin data;
  dimensions ntax=3 nchar=15;
  format datatype=protein missing=? gap=- interleave;
  matrix
  one      MKV--LWAAG
  'two'    MRIggLWA-G [10]
  three    MKIa-LW--G

  one      HEDKR
  'two'    HE-KR
  three    YEDK-
  ;
end;
"""
SEQUENTIAL = """#nexus
BEGIN TAXA; DIMENSIONS NTAX=3; TAXLABELS one two three; END;
BEGIN CHARACTERS;
TITLE 'My matrix';
DIMENSIONS NCHAR = 15;
FORMAT DATATYPE = Protein GAP = ~ MATCHCHAR = . SYMBOLS="A B C" INTERLEAVE=NO;
MATRIX
one
MKV~~ LWAAG
HEDKR
two .RIgg ...~.
..~..
three ..Ia. ..~~. Y...~;
END;
begin trees; tree best = [&U] (one,(two,three)); end;
"""
FILES = {"a3m": A3M, "nexus": NEXUS, "sequential nexus": SEQUENTIAL}


def read(content, **options):
    alignment = sa.read_alignment(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)
    return dict(zip(alignment.ids, alignment.rows, strict=True))


def laid_out(format, rows):
    lines = "".join(f"s{k}         {row}\n" for k, row in enumerate(rows))
    size = f"ntax={len(rows)} nchar={len(rows[0])}"
    return {
        "fasta": "".join(f">s{k}\n{row}\n" for k, row in enumerate(rows)),
        "clustal": f"CLUSTAL W\n\n{lines}",
        "stockholm": f"# STOCKHOLM 1.0\n{lines}//\n",
        "phylip": f"{len(rows)} {len(rows[0])}\n{lines}",
        "nexus": f"#NEXUS\nbegin data; dimensions {size}; matrix\n{lines};end;",
    }[format]


@pytest.mark.parametrize("format", ["fasta", "clustal", "stockholm", "phylip", "nexus"])
@pytest.mark.parametrize(
    ("rows", "first"), [(["ACGTACGTAC??", "ACGTACGTACGT"], "ACGTACGTACNN"), (["?KV-LW", "MKVELW"], "XKV-LW")]
)
def test_a_question_mark_is_missing_data(format, rows, first):
    assert read(laid_out(format, rows)) == {"s0": first, "s1": rows[1]}


def test_an_underscore_is_a_gap_in_stockholm():
    assert read(laid_out("stockholm", ["AC_GT", "ACCG_"])) == {"s0": "AC-GT", "s1": "ACCG-"}


DOTTED = ["ACGTACGTACGTAAGGCCTT", "....T.........A.....", "....T.......--......"]
SPELLED = ["ACGTACGTACGTAAGGCCTT", "ACGTTCGTACGTAAAGCCTT", "ACGTTCGTACGT--GGCCTT"]


@pytest.mark.parametrize("format", ["fasta", "clustal", "phylip", "nexus"])
def test_dots_repeat_the_first_row(format):
    text = laid_out(format, DOTTED)
    assert list(read(text).values()) == SPELLED
    assert sa.align_multiple(io.StringIO(text)).sequences[1].letters == SPELLED[1]
    assert sa.distances(io.StringIO(text), method="identity")[0, 1] == 0.1


def test_dots_repeat_the_first_row_of_distant_proteins_too():
    family = sa.align_multiple(sa.example("globins"))
    pairs = (zip(family.rows[0], row, strict=True) for row in family.rows[1:])
    dotted = ["".join("." if top == own != "-" else own for top, own in row) for row in pairs]
    assert tuple(read(laid_out("fasta", [family.rows[0], *dotted])).values()) == family.rows


@pytest.mark.parametrize("format", ["fasta", "clustal", "stockholm", "phylip", "nexus"])
@pytest.mark.parametrize(
    "rows",
    [
        ["ACGTACGTACGT", "ACGT..GTACGT"],
        ["ACGTACGTACGT", ".........CGT", "ACG........."],
        ["MKV..LW", "MKVggLW", "M-Ia.LW"],
        ["MKVggLW", "MRI..LW"],
    ],
)
def test_dots_that_are_gaps_stay_gaps(format, rows):
    assert list(read(laid_out(format, rows)).values()) == [row.replace(".", "-") for row in rows]


def test_stockholm_has_no_match_character():
    assert read(laid_out("stockholm", DOTTED))["s1"] == DOTTED[1].replace(".", "-")


def test_dots_that_could_be_either_get_a_warning():
    with pytest.warns(UserWarning, match="dots are taken as gaps"):
        assert read(laid_out("fasta", ["MKVLW", "AR.IF"]))["s1"] == "AR-IF"


@pytest.mark.parametrize(
    "text",
    [
        *FILES.values(),
        A3M + "\0",
        "#13\t1\n" + A3M,
        "#A3M#\n>ss_pred PSIPRED\nCCHHHHHHHEECC\n>ss_conf\n9876543210123\n" + A3M + "#\n",
        ">one\nMKV..LWAAGHEDKR\n>two\nMRIggLWA-GHE-KR\n>three\nMKIa.LW--GYEDK-\n",
        NEXUS.replace(" interleave", ""),
    ],
)
def test_a3m_and_nexus_work_wherever_an_alignment_is_taken(text, tmp_path):
    (path := tmp_path / "family").write_text(text)
    clean = sa.MultipleAlignment(ROWS)
    assert sa.read_alignment(path) == clean
    assert sa.align_multiple(path) == sa.align_multiple(clean)
    assert sa.align_multiple(["MKVLW"], to=path) == sa.align_multiple(["MKVLW"], to=clean)
    assert sa.build_tree(path) == sa.build_tree(clean)
    assert sa.sum_of_pairs(path) == sa.sum_of_pairs(clean)
    assert sa.estimate_matrix(path) == sa.estimate_matrix(clean)
    assert np.array_equal(sa.Motif(path).counts, sa.Motif(clean).counts)
    with pytest.raises(SystemExit, match="0"):
        main(["hmm", "build", str(path), "-o", str(tmp_path / "family.hmm")])


def test_a3m_keeps_its_match_columns_and_puts_leading_insertions_last():
    alignment = sa.read_alignment(io.StringIO(">a\nMKV\n>b\nagMKVl\n>c\nsM-V\n"))
    assert (alignment.rows, family_tags_of(alignment)) == (("--MKV-", "agMKVl", "-sM-V-"), (("RF", "..xxx."),))


def test_naming_a3m_settles_rows_that_happen_to_be_of_one_length():
    assert read(">a\nMkKV\n>b\nMKaV\n", format="a3m") == {"a": "MkK-V", "b": "M-KaV"}


def test_the_a2m_of_hmmalign_gives_the_columns_of_its_stockholm(tool, tmp_path):
    globins = sa.example("globins")
    sa.write(sa.ProfileHMM.build(sa.align_multiple(globins[:4])), model := tmp_path / "model.hmm")
    sa.write(globins, family := tmp_path / "family.fa")
    a2m, stockholm = (
        read(subprocess.check_output([tool("hmmalign"), "--outformat", format, model, family]))
        for format in ("A2M", "Stockholm")
    )
    assert sa.alignment_accuracy(a2m, stockholm) == (1, 1)


def test_nexus_agrees_with_biopython():
    text = NEXUS.replace("'two'", "'a name'").replace("[nested] and it's", "")
    assert read(text) == {row.id: str(row.seq) for row in AlignIO.read(io.StringIO(text), "nexus")}
    written = format(Align.read(io.StringIO(laid_out("fasta", [row * 60 for row in SPELLED])), "fasta"), "fasta")
    theirs = AlignIO.read(io.StringIO(written), "fasta")
    for row in theirs:
        row.annotations["molecule_type"] = "DNA"
    assert read(format(theirs, "nexus")) == read(written)


def test_nexus_has_its_own_signs_names_and_alphabet():
    text = "#NEXUS begin data; dimensions ntax=2 nchar=5; format datatype={} missing=0;\nmatrix\n{}\nb ACGTA;end;"
    assert read(text.format("dna", "'it''s a;b' A{AG}(C T)0-"))["it's a;b"] == "ARYN-"
    assert read(text.format("protein", "a A{AG}C0-"))["a"] == "AXCX-"
    assert sa.read_alignment(io.StringIO(text.format("protein", "a ACGTA"))).alphabet.name == "protein"


@pytest.mark.parametrize(
    ("format", "old", "new", "message"),
    [
        ("a3m", "GYEDK-", "GYE", "line 5: record 'three' has 10 match columns"),
        ("nexus", "HE-KR", "HE-K", "line 8: 'two' has 14 columns, but NCHAR promises 15"),
        ("nexus", "ntax=3", "ntax=4", "line 6: the MATRIX has 3 rows, but NTAX promises 4"),
        ("nexus", "ntax=3", "ntax=" + "9" * 5000, "line 4: expected a whole number"),
        ("nexus", "protein", "standard", "line 5: the DATATYPE is 'standard'"),
        ("nexus", "interleave", "transpose", "line 5: a matrix with TRANSPOSE"),
        ("nexus", "[10]", "[10", "line 8: the comment that opens here"),
        ("nexus", "  ;\nend;\n", "", "line 13: the MATRIX has no closing ';'"),
        ("nexus", "end;\n", "end;\n" + NEXUS, "line 21: a second alignment"),
        ("nexus", "begin data", "begin trees", "line 1: this NEXUS file has no DATA"),
        ("sequential nexus", "HEDKR", "HED.R", "line 8: the first row has the MATCHCHAR"),
    ],
)
def test_a_fault_is_named_with_its_line(format, old, new, message):
    with pytest.raises(sa.SeqalignError, match=f"^the input, {message}"):
        read(FILES[format].replace(old, new))


@pytest.mark.parametrize("format", FILES)
@pytest.mark.parametrize("change", [name for name, (formats, _) in UNTIDY.items() if "aligned fasta" in formats])
def test_untidy_files_read_as_clean_ones(format, change):
    assert read(UNTIDY[change][1](FILES[format])) == ROWS


@pytest.mark.parametrize("format", FILES)
def test_a_damaged_file_gives_a_message_or_all_its_rows(format):
    text = FILES[format]
    cuts = [text[:cut] for cut in range(12, len(text))] if format != "a3m" else []  # FASTA has no closing mark
    for damaged in [*changed_lines(text), *changed_bytes(text, random.Random(format), 400), *cuts]:
        try:
            assert len(sa.read_alignment(io.BytesIO(damaged.encode() if isinstance(damaged, str) else damaged))) >= 3
        except sa.SeqalignError as error:
            assert str(error).startswith("the input") and len(str(error)) < 500


@pytest.mark.parametrize("kind", ["dict", "Alignment", "MultipleSeqAlignment"])
def test_objects_are_taken_wherever_an_alignment_is(kind):
    text = laid_out("fasta", SPELLED)
    clean = sa.read_alignment(io.StringIO(text))
    thing = {
        "dict": read(text),
        "Alignment": Align.read(io.StringIO(text), "fasta"),
        "MultipleSeqAlignment": AlignIO.read(io.StringIO(text), "fasta"),
    }[kind]
    assert sa.MultipleAlignment(thing) == clean
    for use in (sa.align_multiple, sa.build_tree, sa.sum_of_pairs, sa.coffee_score, sa.estimate_matrix):
        assert use(thing) == use(clean)
    assert sa.blosum_matrix([thing], clustering=99) == sa.blosum_matrix(clean, clustering=99)
    assert sa.align_multiple(["ACGTACGT"], to=thing) == sa.align_multiple(["ACGTACGT"], to=clean)
    assert sa.alignment_accuracy(thing, thing) == (1, 1)
    sa.write(thing, stream := io.StringIO(), format="fasta")
    assert stream.getvalue() == text
    assert np.array_equal(sa.Motif(thing).counts, sa.Motif(clean).counts)
    assert np.array_equal(sa.ProfileHMM.build(thing).emissions, sa.ProfileHMM.build(clean).emissions)
    assert [label.get_text() for label in sa.plot.multiple(thing).get_yticklabels()] == list(clean.ids)


def test_a_pairwise_alignment_of_biopython_is_two_rows():
    local = Align.PairwiseAligner(mode="local", mismatch_score=-3, gap_score=-1).align("TTACGGTCA", "ACGTCAGG")[0]
    assert sa.MultipleAlignment(local).rows == (local[0], local[1])
