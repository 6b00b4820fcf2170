"""Log-odds, PAM and BLOSUM-style matrices, and what any matrix implies."""

import random
from collections import Counter

import numpy as np
import pytest
from Bio import Align
from oracles import AMINO_ACIDS

import seqalign_nb as sa
from seqalign_nb.scoring.pam import pam_probabilities


def test_dayhoffs_figures():
    stays = pam_probabilities(250).diagonal()
    assert [round(stays[AMINO_ACIDS.index(letter)], 2) for letter in "AW"] == [0.13, 0.55]
    assert (abs(sa.pam_matrix(250).scores - sa.Scheme(matrix="PAM250").matrix.scores[:20, :20]) <= 1).sum() >= 398


def test_pam_at_any_distance():
    entropies = [
        sa.matrix_statistics(sa.pam_matrix(n, rounded=False)).relative_entropy for n in (0.5, 1, 1.5, 2, 120, 500)
    ]
    assert entropies == sorted(entropies, reverse=True)
    assert sa.score("WCH", "WCH", matrix="pam:250") == 35


@pytest.mark.parametrize("scale", [1, 2, 10])
def test_a_log_odds_matrix_gives_back_its_model(scale):
    rng = np.random.default_rng(scale)
    joint = rng.random((4, 4)) + 3 * np.eye(4)
    joint = (joint + joint.T) / (2 * joint.sum())
    background = dict(zip("ACGT", joint.sum(axis=1), strict=True))
    matrix = sa.log_odds_matrix(background, joint / joint.sum(axis=1, keepdims=True), scale=scale, rounded=False)
    found = sa.matrix_statistics(matrix, background=background)
    assert found.lambda_ == pytest.approx(np.log(2) / scale, rel=1e-3)
    assert found.target_frequencies == pytest.approx(joint, abs=1e-4)
    chance = np.outer(*[joint.sum(axis=1)] * 2)
    assert found.relative_entropy == pytest.approx((joint * np.log2(joint / chance)).sum(), rel=2e-3)
    assert found.expected_score == pytest.approx((chance * matrix.scores).sum())


def test_counting_alignments_recovers_blosum62():
    target = sa.matrix_statistics("BLOSUM62")
    pairs = np.random.default_rng(0).choice(400, 400_000, p=target.target_frequencies.ravel())
    rows = ["".join(np.array(list(AMINO_ACIDS))[codes]) for codes in np.divmod(pairs, 20)]
    found = sa.estimate_matrix([rows], scale=np.log(2) / target.lambda_)
    assert abs(found.scores - sa.Scheme(matrix="BLOSUM62").matrix.scores[:20, :20]).max() <= 1


def test_pair_counts_equal_biopythons():
    rng = random.Random(0)
    rows = ["".join(rng.choices("AACGT-", k=200)) for _ in range(5)]
    letters, coordinates = Align.Alignment.parse_printed_alignment([row.encode() for row in rows])
    counts = np.array(Align.Alignment([each.decode() for each in letters], coordinates).substitutions)
    joint = (counts + counts.T) / (2 * counts.sum())
    expected = 2 * np.log2(joint / np.outer(*[joint.sum(axis=1)] * 2))
    assert sa.estimate_matrix([rows], pseudocount=0, rounded=False).scores == pytest.approx(expected, abs=1e-4)


def test_copies_of_a_row_do_not_change_a_blosum_matrix():
    rng = random.Random(0)
    block = ["".join(rng.choices("ACGT", k=300)) for _ in range(4)]
    alone, crowded = (sa.blosum_matrix([rows], rounded=False) for rows in (block, block + block[:1] * 20))
    assert (alone.scores == crowded.scores).all()
    assert (alone.scores == sa.estimate_matrix([block], rounded=False).scores).all()
    assert sa.estimate_matrix([block + block[:1] * 20])["AA"] > alone["AA"] + 1


def test_blocks_from_balibase_resemble_blosum62(data):
    matrix = sa.blosum_matrix(sorted((data / "balibase").glob("BB[12]*.fa")))
    assert np.corrcoef(matrix.scores.ravel(), sa.Scheme(matrix="BLOSUM62").matrix.scores[:20, :20].ravel())[0, 1] > 0.9


@pytest.mark.parametrize("name", ["BLOSUM62", "pam:77.5,2.5", "transition-transversion:1.25,-0.5,-3"])
def test_written_matrices_read_back_here_and_in_biopython(name, tmp_path):
    matrix = sa.Scheme(matrix=name).matrix
    sa.write(matrix, tmp_path / "m.mat")
    assert (sa.read_matrix(tmp_path / "m.mat").scores == matrix.scores).all()
    assert (np.array(Align.substitution_matrices.read(str(tmp_path / "m.mat"))) == matrix.scores).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sa.estimate_matrix([["ACGT", "ACG"]]), "all of one length"),
        (lambda: sa.estimate_matrix([["ACGT", "ACGT"]], pseudocount=0), "A with C has probability 0"),
        (lambda: sa.estimate_matrix([]), "no pairs"),
        (lambda: sa.blosum_matrix([["ACGT", "ACGT"]]), "raise clustering"),
        (lambda: sa.blosum_matrix([["ACGT", "TGCA"]], clustering=0.62), "percentage"),
        (lambda: sa.log_odds_matrix(Counter("ACGT"), np.ones((4, 4))), "sum to 1"),
        (lambda: sa.pam_matrix(0), "above 0"),
        (lambda: sa.matrix_statistics("2,-3", background={"N": 1}), "letters of ACGT"),
    ],
)
def test_errors(call, message):
    with pytest.raises(sa.SeqalignError, match=message):
        call()
