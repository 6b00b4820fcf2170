"""Every reader gives the clean file's result for a file as people save it, and odd names survive being written."""

import io
import re
import subprocess

import numpy as np
import pytest
from Bio import Phylo, motifs
from Bio.Align import substitution_matrices
from file_samples import ALIGNMENTS, RECORDS, SAMPLES, UNTIDY

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("change", "format"), [(name, each) for name in UNTIDY for each in UNTIDY[name][0]])
def test_untidy_files_read_as_clean_ones(change, format):
    sample = SAMPLES[format]
    assert sample.read(UNTIDY[change][1](sample.text)) == sample.read()


@pytest.mark.parametrize("format", [format for format in SAMPLES if format not in RECORDS])
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_case_changes_nothing_but_case(format, case):
    sample = SAMPLES[format]
    assert str(sample.read(case(sample.text))).lower() == str(sample.read()).lower()


def test_the_clean_files_are_read_rightly():
    for format in ALIGNMENTS:
        rows = [("one", "MKV-LWAAGHEDKR"), ("two", "MRIGLWA-GHE-KR"), ("three", "MKIGLW--GYEDK-")]
        assert SAMPLES[format].read() == rows
    for format in ("jaspar", "transfac", "meme"):
        assert SAMPLES[format].read()[2][:3] == ("M2", "mine", [[4, 0, 0, 0], [0, 1, 3, 0], [1.5, 0.5, 1, 1]])
    assert SAMPLES["matrix"].read()[0] == ("A", [2.5, -3, -1, -3])
    assert SAMPLES["background"].read()[0] == pytest.approx(np.array([55, 56, 57, 58]) / 226)
    assert SAMPLES["hmmer3"].read()[2][2][1] == pytest.approx([0.1, 0.1, 0.7, 0.1], abs=1e-4)


@pytest.mark.parametrize(
    ("format", "plain", "other"),
    [
        ("newick", "(a:1e-5,b:2);", "[&R] (a:[&rate=1]1e-005,b[a [nested] comment]: 2):0;"),
        ("newick", "('a,b','c d','it''s');", '("a,b",c\td,‘it\'s’)'),
        ("clustal", "CLUSTAL\na MKVLW\nb MRVLW", "MUSCLE sequence alignment, mine\nCLUSTAL\na MK VLW\n\nb MR VLW"),
        ("background", "A 3\nC 2\nG 2\nT 1", "Background letter frequencies\nA 3 C 2 G 2 U 1"),
        ("background", "A 3\nC 2\nG 2\nT 1", "; RSAT\n#seq id freq occ\na a .3 3\nc c .2 2\ng g .2 2\nt t .1 1"),
        ("transfac", "P0 A C G T\n01 1 2 3 4\n02 4 3 2 1\n//", "PO T G C A\n00 4 3 2 1\n01 1 2 3 4"),
        (
            "meme",
            "MEME version 4\nMOTIF AC MEME-1\nletter-probability matrix:\n1 0 0 0\n0 1 0 0",
            'MEME version 5\nALPHABET "DNA" DNA-LIKE\nEND ALPHABET\nMOTIF AC MEME-1\twidth = 2 sites = 20\n'
            "Motif AC MEME-1 Description\nlog-odds matrix: w= 2\n200 -997 -997 -997\n-997 200 -997 -997\n-----\n"
            "letter-probability matrix: w= 2\n1 0 0 0\n0 1 0 0\n-----\nMotif AC MEME-1 regular expression\nAC\n",
        ),
    ],
)
def test_dialects(format, plain, other):
    assert SAMPLES[format].read(other) == SAMPLES[format].read(plain)


def test_newick_text_in_place_of_a_path_gets_a_hint():
    with pytest.raises(sa.SeqalignError, match="StringIO"):
        sa.read_tree("(a,b);")


NAMES = ["<script>", "$x$", "it's", '"quoted"', "a;b,c:(d)[e]", "two  words", "Zoë", "#1", "sites", "5"]


def written(result, format=None):
    sa.write(result, stream := io.StringIO(), format=format)
    return io.StringIO(stream.getvalue())


def test_names_survive_newick():
    count = len(NAMES)
    joins = [(0, 1), *((count + k, k + 2) for k in range(count - 2))]
    tree = sa.Tree(NAMES, joins, np.ones(2 * count - 1))
    assert list(sa.read_tree(written(tree)).names) == NAMES
    assert [leaf.name for leaf in Phylo.read(written(tree), "newick").get_terminals()] == NAMES


def test_names_survive_meme():
    ours = [sa.Motif(["ACGT", "ACGA"], name=name, description=name.split()[0]) for name in NAMES]
    words = ["_".join(name.split()) for name in NAMES]
    again = sa.read_motifs(written(ours, "meme"))
    assert [(x.name, x.description) for x in again] == [(a, b.description) for a, b in zip(words, ours, strict=True)]
    assert [each.name for each in motifs.parse(written(ours, "meme"), "minimal")] == words


@pytest.mark.parametrize("name", NAMES)
def test_a_name_does_not_disturb_a_matrix(name):
    matrix = sa.Matrix("ACGT*", np.arange(25).reshape(5, 5) * 0.125 - 1, name=name)
    assert (sa.read_matrix(written(matrix)).scores == matrix.scores).all()
    assert (np.array(substitution_matrices.read(written(matrix))) == matrix.scores).all()


def test_names_survive_hmmer(tool, tmp_path):
    models = [sa.read_hmms(io.StringIO(SAMPLES["hmmer3"].text))[0] for _ in NAMES]
    for model, name in zip(models, NAMES, strict=True):
        model.name = model.accession = model.description = name
    sa.write(models, path := tmp_path / "models.hmm")
    words = [name.replace("  ", "_").replace("#", "_#") for name in NAMES]
    assert [(each.name, each.accession) for each in sa.read_hmms(path)] == list(zip(words, words, strict=True))
    (tmp_path / "target.fa").write_text(">target\nACGTAGAGAC\n")
    report = subprocess.check_output([tool("hmmsearch"), "--cpu", "0", path, tmp_path / "target.fa"], encoding="utf-8")
    assert re.findall(r"(?m)^Query: +(\S+)", report) == words
