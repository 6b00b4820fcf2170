"""Small inputs with known answers: textbook examples, and faults that other aligners have had."""

import math
import pickle

import numpy as np
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import seqalign_nb as sa
from seqalign_nb.pairwise import linear_space

EVERY_METHOD = ["auto", "gotoh", "striped", "linear-space", "banded", "general"]
SIMPLE = sa.MatchMismatch(1, -1)


@pytest.mark.parametrize("method", EVERY_METHOD)
@pytest.mark.parametrize(
    ("query", "target", "options", "score", "cigar"),
    [
        ("ACGCTG", "CATGT", {"matrix": sa.MatchMismatch(2, -1), "gap": sa.Linear(1)}, 2, None),
        ("CAGCACTTGGATTCTCGG", "CAGCGTGG", {"matrix": SIMPLE, "gap": sa.Linear(2)}, -12, None),
        ("ATGTAATGCATA", "TATGTGAAT", {"mode": "semiglobal", "matrix": (1, 0), "gap": sa.Linear(1)}, 6, None),
        ("ATGTAATGCATA", "TATGTGAAT", {"mode": "semiglobal", "matrix": (1, 0), "gap": sa.Linear(1000)}, 5, None),
        ("VTEERDAF", "LTSHEAL", {"matrix": "PAM250", "gap": sa.Linear(0)}, 14, None),
        ("VTEERDAF", "LTSHEAL", {"matrix": "PAM250", "gap": sa.Constant(6), "mode": "local"}, 9, None),
        ("ACGTTGCA", "ACGTCCCTGCA", {}, 5, "4=3D4="),
        ("ACGTCCCTGCA", "ACGTTGCA", {}, 5, "4=3I4="),
        ("ACGTTGCA", "ACGTCCCTGCA", {"gap": sa.Affine.from_emboss(5, 2)}, 7, "4=3D4="),
        ("WCHMYF", "WPCHMYF", {"mode": "local", "gap": sa.Affine(3, 1)}, 42, "1=1D5="),
        ("GGTCC", "GGACC", {"matrix": sa.MatchMismatch(2, -20), "gap": sa.Affine(1, 1)}, 4, "2=1D1I2="),
        ("ACGT", "acgt", {}, 8, "4="),
        ("ACGT", "ACGU", {}, 8, "4="),
        ("mkwc", "MKWC", {}, 30, "4="),
        ("", "ACG", {}, -11, "3D"),
        ("ACG", "", {}, -11, "3I"),
        ("", "", {}, 0, ""),
        ("AAAA", "CCCC", {"mode": "local"}, 0, ""),
        ("AAAA", "CCCC", {"mode": "semiglobal"}, 0, ""),
        ("ACGCAG", "TTTTACGCAGTTTT", {}, -14, "4D6=4D"),
        ("TTTTACGCAGTTTT", "ACGCAG", {"mode": "fit"}, -14, "4I6=4I"),
        ("GCAAATC", "GCAAAATC", {}, 7, "2=1D5="),
        ("ACGTTGCA", "ACGTCCCTGCA", {"gap": sa.Affine(0.1, 0.2)}, 15.3, "4=3D4="),
    ],
)
def test_known_scores_and_paths(query, target, options, score, cigar, method):
    found = sa.align(query, target, method=method, **options)
    assert found.score == found.rescore() == sa.score(query, target, method=method, **options) == score
    assert type(found.score) is type(score)
    assert cigar is None or found.cigar == cigar


@pytest.mark.parametrize("method", EVERY_METHOD)
@pytest.mark.parametrize(("extend", "score"), [(math.pi, 1.575222038), (np.float32(0.1), 10.7)])
def test_irrational_and_single_precision_costs(extend, score, method):
    found = sa.align("ACGTTGCA", "ACGTCCCTGCA", gap=sa.Affine(5, extend), method=method)
    assert found.score == found.rescore() == score


def test_dna_against_protein_warns():
    with pytest.warns(UserWarning, match="targets look like DNA"):
        sa.score_many(sa.example("globins"), sa.example("fau"))


def test_optima_can_be_sliced_and_count_the_empty_alignment_once():
    optima = sa.optimal_alignments("A" * 35, "A" * 70, gap=2)
    assert optima[:4][3] == optima[np.int64(3)] and optima[-1].cigar == "35=35D"
    assert sa.optimal_alignments("AAAA", "CCCC", mode="local", strand="both").count == 1


def test_free_overhangs_are_left_out():
    found = sa.align("CAGCACTTGGATTCTCGG", "CAGCGTGG", mode="semiglobal", matrix=SIMPLE, gap=sa.Linear(2))
    assert (found.score, found.query_span) == (3, (3, 10))
    found = sa.align("ACGCAG", "TTTTACGCAGTTTT", mode="fit")
    assert (found.score, found.target_span, found.rows) == (12, (4, 10), ("ACGCAG", "ACGCAG"))


@pytest.mark.parametrize("length", [12, 24, 2979, 5958])
def test_overflow(length):
    protein = "W" * length
    assert sa.score(protein, protein, mode="local") == sa.align(protein, protein, mode="local").score == 11 * length
    scores = sa.score_many([protein], ["A" * length] * 20 + [protein] * 20, mode="local")
    assert scores.tolist() == [[0] * 20 + [11 * length] * 20]


def test_underflow():
    assert sa.score("A", "A" * 20000) == sa.align("A" * 20000, "A").score == -40001
    assert (sa.score_many(["A"], ["A" * 20000] * 40) == -40001).all()


@pytest.mark.parametrize(("gap", "score"), [(None, -61), (sa.TwoPiece(4, 2, 24, 1), -40)])
@pytest.mark.parametrize("checkpoints", [0, 16])
def test_a_gap_across_the_midpoint(gap, score, checkpoints, monkeypatch):
    monkeypatch.setattr(linear_space, "LEAF_CELLS", 1)
    monkeypatch.setattr(linear_space, "CHECKPOINTS", checkpoints)
    short = "ACGTACGCAGCA"
    long = "ACGTAC" + "T" * 40 + "GCAGCA"
    for pair, cigar in [((short, long), "6=40D6="), ((long, short), "6=40I6=")]:
        found = sa.align(*pair, gap=gap, method="linear-space")
        assert (found.score, found.cigar) == (score, cigar)


def test_band():
    pair = "ACGCAGGCATCGAAAAAA", "TTTTTTACGCAGGCATCG"
    assert sa.align(*pair, band=6).score == sa.align(*pair, band=1000).score == -10 > sa.align(*pair, band=2).score
    assert sa.align(*pair, mode="local", band=0, diagonal=6).cigar == "12="


def test_counts_of_ties():
    assert sa.optimal_alignments("GCAAATC", "GCAAAATC").count == 4
    assert sa.optimal_alignments("A" * 35, "A" * 70, gap=sa.Linear(2)).count == 112186277816662845432
    assert sa.optimal_alignments("ACGCTG", "CATGT", matrix=(2, -1), gap=1).count == 3
    assert sa.optimal_alignments("VTEERDAF", "LTSHEAL", matrix="PAM250", gap=0).count == 6
    edits = {"matrix": (0, -1), "gap": 1, "alphabet": "text"}
    assert [sa.optimal_alignments(*pair, **edits).count for pair in [("abbc", "axc"), ("AAAC", "AGC")]] == [2, 3]


def test_second_best_hit():
    hits = sa.local_alignments("ACGGATCAGC", "ACGGATCAGC" + "T" * 10 + "ACGGTTCAGC", count=2)
    assert [(hit.score, hit.target_span) for hit in hits] == [(20, (0, 10)), (15, (20, 30))]


def test_minus_strand_spans_are_forward():
    found = sa.align("GCTGATCCGTCC", "TTTTTACGGATCAGCTT", mode="local", strand="both")
    assert (found.score, found.strand, found.query_span, found.target_span) == (20, "-", (0, 10), (5, 15))
    assert found.rows == ("ACGGATCAGC", "ACGGATCAGC") and found.rescore() == 20
    converted = found.to_biopython()
    assert (converted[1], converted[0]) == found.rows
    assert sa.align("ACGT", "ACGT", strand="both").strand == "+"


def test_myoglobin_and_haemoglobin():
    globins = sa.example("globins")
    assert sa.score(globins["MYG_HUMAN"], globins["HBA_HUMAN"], mode="local") == 121


def test_case_is_kept_and_counted_as_identical():
    found = sa.align("acgU", "ACgT")
    assert (found.rows, found.matches, found.identity) == (("acgU", "ACgT"), 4, 1.0)


@pytest.mark.parametrize(
    ("protein", "score"), [("MKUWC", 39), ("MKJWC", 33), ("MKOWC", 35), ("MKWC*", 31), ("MKBZX", 17)]
)
def test_odd_amino_acids_align(protein, score):
    assert sa.score(protein, protein) == score


def test_runs_of_n_do_not_align():
    assert sa.score("N" * 50, "N" * 50, mode="local") == 0
    assert sa.score("ACGTR", "ACGTA", matrix="NUC.4.4") == 21


def test_every_form_of_sequence():
    forms = ["ACGT", b"ACGT", sa.Sequence("ACGT"), Seq("ACGT"), SeqRecord(Seq("ACGT"), "x")]
    assert [sa.score(form, "ACGT") for form in forms] == sa.score_many("ACGT", iter(forms))[0].tolist() == [8] * 5


def test_counts_and_views():
    found = sa.align(sa.Sequence("HEAGAWGHEE", "<script>"), "HDAGWGHKE", gap=(3, 1))
    assert found.rows == ("HEAGAWGHEE", "HDAG-WGHKE")
    assert (found.matches, found.mismatches, found.gaps, found.gap_opens, found.similarity) == (7, 2, 1, 1, 0.9)
    assert "|:|| |||:|" in str(found) and "BLOSUM62" in str(found)
    assert "<script>" not in found._repr_html_()
    assert found.rescore(sa.Scheme(matrix="BLOSUM62")) == found.score - 8
    assert pickle.loads(pickle.dumps(found)).rows == found.rows


def test_text_keeps_its_own_dashes():
    found = sa.align("well-being", "Wellbeing", alphabet="text")
    assert (found.cigar, found.gaps) == ("4=1I5=", 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sa.Affine(-11, -1), "costs are positive"),
        (lambda: sa.Linear(math.inf), "finite"),
        (lambda: sa.MatchMismatch(2, 3), "scores, not costs"),
        (lambda: sa.align("MK3WC", "MKWC"), r"query has '3' at position 3 \(index 2\)"),
        (lambda: sa.score("MKWC", sa.Sequence("MK-C", "p1")), "record 'p1' has '-'.*remove the gaps"),
        (lambda: sa.score_many(["ACGT"], ["ACGT", "AC!T"]), "record 'seq2' has '!' at position 3"),
        (lambda: sa.align("ACGT" * 20 + "E", "ACGT"), "no nucleotide"),
        (lambda: sa.align("MKWC", "MKWC", strand="both"), "only DNA"),
        (lambda: sa.align("ACGT", "ACGT", mode="glocal"), "global, local, semiglobal, fit"),
        (lambda: sa.align("ACGT", "ACGT", matrix="BLOSUM63"), "BLOSUM62"),
        (lambda: sa.align("ACGT", "ACGT", matrix="BLOSUM62", alphabet="dna"), "is for protein"),
        (lambda: sa.align("EFW", "EF", matrix=sa.Matrix("EF", [[1, 0], [0, 1]])), "no scores for W"),
        (lambda: sa.align("ACGT", "ACGT", gap=(1, 2, 3)), "1, 2 or 4 numbers"),
        (lambda: sa.align("ACGT", "ACGT", gap="affine:1"), "missing"),
        (lambda: sa.align("ACGT", "ACGT", gap=lambda k: -k), "costs are positive"),
        (lambda: sa.align("ACGT", "ACGT", threads=0), "threads"),
        (lambda: sa.align("ACGT", "ACGTACGT", band=1), "widen or move the band"),
        (lambda: sa.align("ACGT", "ACGT", band=1, diagonal=50), "miss the table"),
        (lambda: sa.align("ACGT", "ACGT", band=1, method="gotoh"), "takes no band"),
        (lambda: sa.align("MKWC", "MKWH", method="wavefront"), "one match score"),
        (lambda: sa.align(["ACGT"], "ACGT"), "align_many"),
        (lambda: sa.extend("ACGT", "ACGT", seed=(2, 2, 3)), "runs past"),
        (lambda: sa.edit_distance("a", "b", mode="local"), "global and fit"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(sa.SeqalignError, match=message) as caught:
        call()
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda long: sa.align(long, long, method="striped"), "GB.*linear-space"),
        (lambda long: sa.align(long, long, gap=sa.Logarithmic(8, 3)), "steps.*TwoPiece"),
        (lambda long: sa.align(long[:30000], long[:30000], gap=sa.GapTable([4], 9)), "GB.*TwoPiece"),
        (lambda long: sa.align(long, long, band=50000), "GB.*narrow the band"),
        (lambda long: sa.align(long, long, method="gotoh"), "auto"),
        (lambda long: sa.optimal_alignments(long[:30000], long[:30000]), "GB.*use align"),
        (lambda long: sa.score_many(list(long), list(long)), "GB.*part of the queries"),
    ],
)
def test_jobs_past_a_limit_are_refused_with_their_size_and_an_alternative(call, message, monkeypatch):
    monkeypatch.setattr(sa.limits, "memory", 10**9)
    with pytest.raises(sa.LimitError, match=message):
        call("ACGT" * 25000)


def test_real_genomes(data):
    human, orangutan = (sa.read(data / "genomes" / f"mito_{name}.fa")[0] for name in ("human", "orangutan"))
    assert [sa.align(human, orangutan, mode=mode).rescore() for mode in ("global", "local")] == [18184, 20288]
    assert sa.edit_distance(human, orangutan) == 3315
    human, mouse = (sa.read(data / "genomes" / f"{name}.fa.gz")[0] for name in ("human_chr16", "mouse_chr17"))
    found = sa.align(mouse, human, strand="minus")
    assert found.score == found.rescore() == -136630
    assert sa.edit_distance(mouse, human, strand="minus") == 103677
