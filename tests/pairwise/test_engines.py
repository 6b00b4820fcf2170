"""Every exact aligner gives the plain one's score and path, and Biopython's score."""

import random

import numpy as np
import pytest
from oracles import (
    AMINO_ACIDS,
    GLOBAL,
    LOCAL,
    MODES,
    biopython,
    mutate,
    random_affine,
    random_letters,
    random_lines,
    random_mode,
    random_pair,
    random_scoring,
    summary,
)

import seqalign_nb as sa
from seqalign_nb.pairwise import linear_space, sweeps

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("mode", [*MODES, LOCAL], ids=str)
def test_plain_equals_vector_equals_biopython(mode):
    rng = random.Random(str(mode))
    for _ in range(40):
        letters, options = random_scoring(rng)
        options |= {"mode": mode, "gap": random_affine(rng)}
        query, target = random_pair(rng, letters)
        found = sa.align(query, target, **options)
        assert summary(found) == summary(sa.align(query, target, method="gotoh", **options))
        assert found.score == found.rescore() == sa.score(query, target, **options)
        assert [row.replace("-", "") for row in found.rows] == [
            query[slice(*found.query_span)],
            target[slice(*found.target_span)],
        ]
        if query and target:
            # Biopython's own `score` disagrees with its `align` for linear gaps and lopsided free ends.
            assert found.score == pytest.approx(biopython(**options).align(target, query).score)


def test_the_textbook_aligners_agree():
    rng = random.Random(0)
    for _ in range(150):
        letters, options = random_scoring(rng)
        options |= {"mode": random_mode(rng), "gap": random_lines(rng)}
        pair = random_pair(rng, letters, range(12))
        method = "smith-waterman" if options["mode"].local else "needleman-wunsch"
        assert summary(sa.align(*pair, method=method, **options)) == summary(sa.align(*pair, method="gotoh", **options))


@pytest.mark.parametrize("method", ["striped", "banded", "general", "linear-space"])
def test_two_piece_and_lopsided_gaps_give_the_plain_path(method, monkeypatch):
    monkeypatch.setattr(linear_space, "LEAF_CELLS", 60)
    monkeypatch.setattr(linear_space, "CHECKPOINTS", 3)
    rng = random.Random(method)
    for _ in range(300):
        letters, options = random_scoring(rng)
        options |= {"mode": random_mode(rng), "gap": random_lines(rng)}
        pair = random_pair(rng, letters, range(40))
        found = sa.align(*pair, method=method, **options)
        assert summary(found) == summary(sa.align(*pair, method="gotoh", **options))
        assert found.score == found.rescore() == sa.score(*pair, method=method, **options)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.slow
def test_small_tiles_and_proven_bands_give_the_full_tables_path(threads, monkeypatch):
    monkeypatch.setattr(sweeps, "STRIP_ROWS", 32)
    monkeypatch.setattr(sweeps, "TILE_CELLS", 32 * 70)
    monkeypatch.setattr(linear_space, "LEAF_CELLS", 2000)
    monkeypatch.setattr(linear_space, "CHECKPOINTS", 3)
    rng = random.Random(threads)
    for _ in range(250):
        letters, options = random_scoring(rng)
        options |= {"mode": random_mode(rng), "gap": random_lines(rng)}
        pair = random_pair(rng, letters, range(400))
        expected = sa.align(*pair, method="striped", **options)
        assert summary(sa.align(*pair, method="linear-space", threads=threads, **options)) == summary(expected)
        assert sa.score(*pair, method="linear-space", threads=threads, **options) == expected.score


@pytest.mark.parametrize("mode", ["global", "local", "semiglobal", "fit"])
@pytest.mark.parametrize(("matrix", "gap"), [((2, -3), "5,2"), ("HOXD70", "400,30"), ("NUC.4.4", "4,2,24,1")])
def test_long_similar_pairs_in_a_doubling_band(mode, matrix, gap):
    rng = random.Random(mode)
    query = random_letters(rng, "ACGT", 9000)
    target = mutate(rng, query, "ACGT", 12, longest_gap=150)
    options = {"mode": mode, "matrix": matrix, "gap": gap}
    expected = sa.align(query, target, method="striped", **options)
    assert expected.score == expected.rescore()
    for method in ("auto", "linear-space"):
        assert summary(sa.align(query, target, method=method, **options)) == summary(expected)
        assert sa.score(query, target, method=method, **options) == expected.score


def test_wavefronts_give_the_full_tables_path():
    rng = random.Random(0)
    for _ in range(400):
        letters, alphabet = rng.choice([("AC", "dna"), ("ACGT", "dna"), ("aβ字", "text")])
        matrix = sa.MatchMismatch(rng.choice([1, 2, 5, 1.5]), rng.choice([0, -1, -3, -20]))
        options = {"matrix": matrix, "gap": random_lines(rng), "alphabet": alphabet}
        pair = random_pair(rng, letters, range(90))
        assert summary(sa.align(*pair, method="wavefront", **options)) == summary(sa.align(*pair, **options))


@pytest.mark.parametrize("size", [30, 250, 4000, 10**6, 10**10])
@pytest.mark.slow
def test_scores_at_the_edge_of_every_lane_width(size):
    rng = random.Random(size)
    for _ in range(60):
        a, b, c, d, e, f = (rng.choice([0, 1, size // 7, size]) for _ in range(6))
        options = {"matrix": (max(a, 1), -b), "gap": (c, d, e, f), "mode": random_mode(rng), "alphabet": "dna"}
        pair = random_pair(rng, rng.choice(["A", "AC"]), [5, 60, 250, 700])
        assert summary(sa.align(*pair, **options)) == summary(sa.align(*pair, method="banded", **options))


def test_text_with_thousands_of_letters():
    rng = random.Random(0)
    letters = [chr(code) for code in range(0x4E00, 0x6000)] + ["😀", "-", " "]
    for _ in range(30):
        pair = random_pair(rng, letters)
        options = {"alphabet": "text", "mode": random_mode(rng)}
        found = sa.align(*pair, **options)
        assert summary(found) == summary(sa.align(*pair, method="gotoh", **options))
        assert found.rescore() == found.score


@pytest.mark.parametrize("mode", [*MODES, LOCAL], ids=str)
def test_batches_equal_single_pairs(mode):
    rng = random.Random(str(mode))
    for _ in range(20 if mode in (GLOBAL, LOCAL) else 5):
        letters, options = random_scoring(rng)
        options |= {"mode": mode, "gap": rng.choice([random_affine(rng)] * 4 + [random_lines(rng)])}
        if "alphabet" in options:
            options["strand"] = rng.choice(["plus", "minus", "both"])
        few = [random_letters(rng, letters, rng.choice([0, 1, 17, 64, 150])) for _ in range(3)]
        many = [mutate(rng, rng.choice(few), letters, rng.randrange(30)) for _ in range(rng.choice([31, 65, 130]))]
        queries, targets = rng.choice([(few, [*many, ""]), ([*many, letters * 300], few)])
        scores = sa.score_many(queries, targets, threads=rng.choice([1, 3]), **options)
        assert scores.tolist() == [[sa.score(query, target, **options) for target in targets] for query in queries]


@pytest.mark.parametrize("mode", ["global", "local", "semiglobal"])
def test_batches_across_the_limits_of_8_and_16_bits(mode):
    lengths = [*range(20, 28), *range(2640, 2680), *range(2970, 2990), *range(5950, 5962)]
    targets = ["W" * length for length in lengths] * 2
    for query in ["W" * 24, "W" * 2300, "W" * 2600, "W" * 5958]:
        expected = [sa.score(query, target, mode=mode) for target in targets[: len(lengths)]]
        assert sa.score_many([query], targets, mode=mode)[0].tolist() == expected * 2


def test_align_many_streams_in_order():
    rng = random.Random(0)
    queries, targets = ([random_letters(rng, AMINO_ACIDS, rng.randrange(900)) for _ in range(n)] for n in (4, 150))
    expected = [summary(sa.align(query, target, mode="local")) for query in queries for target in targets]
    for threads in (1, 4):
        found = list(sa.align_many(queries, targets, mode="local", threads=threads))
        assert list(map(summary, found)) == expected
        assert (found[151].query.id, found[151].target.id) == ("seq2", "seq2")


def test_empty_collections():
    assert sa.score_many([], ["ACGT"]).shape == (0, 1)
    assert sa.score_many(["ACGT"], []).shape == (1, 0)
    assert list(sa.align_many([], ["ACGT"])) == list(sa.align_many(["ACGT"], [])) == []


def test_batches_are_whole_numbers_unless_the_scheme_is_not():
    proteins = sa.example("flavodoxins")
    assert sa.score_many(proteins, proteins).dtype == np.int64
    assert sa.score_many(proteins, proteins, gap=(9.5, 0.5)).dtype == np.float64
