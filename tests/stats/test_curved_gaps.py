"""Simulated λ and K under gap costs that are not straight lines."""

import json

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.core.sequences import Packed
from seqalign_nb.scoring.frequencies import as_frequencies
from seqalign_nb.stats import parameters, simulation
from seqalign_nb.stats.curved_gaps import TOLERANCE, CurvedScorer, fit_pieces

BLOSUM62_LAMBDA = 0.3176
GAPS = {
    "logarithmic": sa.Logarithmic(6, 3),
    "square root": sa.GapFunction(lambda length: 4 + 3 * length**0.5),
    "convex": sa.GapFunction(lambda length: 3 + length**2),
    "whole codons": sa.GapFunction(lambda length: 4 + length + (6 if length % 3 else 0)),
    "falling table": sa.GapTable([12, 14, 5, 30], 11),
    "per letter": sa.PerLetter({"A": 0, "L": 0.5}, open=5, default=2),
    "per sequence": sa.PerSequence(insertion=sa.Logarithmic(5, 2), deletion=sa.Affine(900, 1)),
}


@pytest.mark.parametrize("name", ["logarithmic", "square root", "convex", "whole codons", "falling table"])
def test_pieces_are_never_too_dear_nor_much_too_cheap(name):
    lengths = np.arange(1, 1025)
    costs = np.array([GAPS[name].cost(length) for length in lengths], float)
    pieces = fit_pieces(costs, tolerance=0.1, ceiling=80)
    fitted = np.full(len(costs), np.inf)
    for shortest, cost, slope in zip(*pieces, strict=True):
        fitted = np.minimum(fitted, np.where(lengths >= shortest, cost + slope * (lengths - shortest), np.inf))
    shortfall = np.minimum(costs, 80) - np.minimum(fitted, 80)
    assert shortfall.min() > -1e-9
    assert shortfall.max() < 0.1 + 1e-9


@pytest.mark.kernels
@pytest.mark.parametrize("name", GAPS)
def test_scores_in_lanes_follow_the_exact_engine(name):
    length = 60
    scheme = sa.Scheme(matrix="BLOSUM62", gap=GAPS[name])
    rng = np.random.default_rng(0)
    sides = [rng.integers(0, 20, (count, length), dtype=np.uint8) for count in (5, 21)]
    packed = [Packed(side.ravel(), np.arange(len(side) + 1) * length) for side in sides]
    texts = [["".join(scheme.alphabet.letters[code] for code in codes) for codes in side] for side in sides]

    near = CurvedScorer(scheme, 20, length, BLOSUM62_LAMBDA).scores(*packed)
    excess = near - sa.score_many(*texts, mode="local", matrix="BLOSUM62", gap=GAPS[name])
    most_gaps = 6
    assert excess.min() > -1e-6
    assert excess.max() < most_gaps * TOLERANCE / BLOSUM62_LAMBDA


# From the island method, in a separate exact program, on 200 to 400 random pairs of 3,000 letters each.
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("matrix", "gap", "lambda_", "constant"),
    [("BLOSUM62", sa.Logarithmic(11, 6), 0.291, 0.075), ("BLOSUM62", sa.Logarithmic(12, 4), 0.275, 0.041)],
)
@pytest.mark.slow
def test_lambda_agrees_with_a_large_independent_simulation(matrix, gap, lambda_, constant):
    simulated = sa.score_parameters(matrix=matrix, gap=gap)
    assert simulated.lambda_ == pytest.approx(lambda_, rel=0.03)
    assert pytest.approx(constant, rel=0.4) == simulated.K


@pytest.mark.slow
def test_a_cost_with_no_one_lambda_is_warned_of_in_every_run():
    globins = sa.example("globins")
    with pytest.warns(UserWarning, match="λ falls as sequences grow"):
        sa.significance(globins[0], globins[1], gap=sa.Logarithmic(11, 3))
    parameters._simulated.clear()
    with pytest.warns(UserWarning, match="λ falls as sequences grow"):
        sa.score_parameters(gap=sa.Logarithmic(11, 3))


@pytest.mark.parametrize(
    ("gap", "lambda_", "drifts"),
    [
        (sa.Affine(13, 3), 0.30, False),
        (sa.TwoPiece(9, 2, 20, 1), 0.28, False),
        (sa.GapFunction(lambda length: 10 + length**2), 0.30, False),
        (sa.Logarithmic(60, 1), 0.31, False),
        (sa.Constant(30), 0.30, True),
        (sa.GapTable([12, 13, 14], 30), 0.27, True),
    ],
)
def test_only_cheap_long_gaps_drift(gap, lambda_, drifts):
    scheme = sa.Scheme(matrix="BLOSUM62", gap=gap)
    drift = simulation._drift(scheme, as_frequencies(None, scheme.alphabet), lambda_)
    assert (drift > simulation._MAX_DRIFT) == drifts


def test_a_fraction_in_a_gap_cost_does_not_raise_lambda():
    assert sa.score_parameters(gap=sa.Affine(11.01, 1)).lambda_ == pytest.approx(0.267, rel=0.03)


def test_a_remembered_result_that_was_altered_is_not_used(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("SEQALIGN_CACHE", raising=False)
    first = sa.score_parameters(gap="14,3")
    (stored,) = tmp_path.glob("seqalign-nb/*.json")
    checksum, fields = json.loads(stored.read_text())
    stored.write_text(json.dumps([checksum, fields | {"lambda_": 0.9}]))
    parameters._simulated.clear()
    assert sa.score_parameters(gap="14,3") == first
