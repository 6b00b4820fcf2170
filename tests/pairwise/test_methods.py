"""Bands, general gap costs, ties, several hits and extension, against brute force and Biopython."""

import math
import random

import numpy as np
import pytest
from numba.core.runtime import _nrt_python, rtsys
from oracles import (
    GLOBAL,
    LOCAL,
    biopython,
    exhaustive,
    mutate,
    random_letters,
    random_lines,
    random_mode,
    random_pair,
    summary,
)

import seqalign_nb as sa
from seqalign_nb.pairwise import auto, extension, linear_space, options, sweeps
from seqalign_nb.pairwise.problems import pose, require_lines
from seqalign_nb.pairwise.rules import rules_for
from seqalign_nb.runtime.arithmetic import MINUS_INFINITY
from seqalign_nb.runtime.kernels import kernel

pytestmark = pytest.mark.kernels


def random_gap(rng, nested=False):
    costs = [rng.randrange(7) for _ in range(rng.randrange(5))]
    models = [
        sa.GapTable(costs, rng.randrange(7)),
        sa.GapFunction(lambda length: length**2),
        sa.Logarithmic(rng.randrange(4), 2),
        sa.PerLetter({"a": rng.randrange(4), "C": 0.5}, open=rng.randrange(3), default=2),
        sa.Linear(rng.randint(1, 3)),
        sa.Affine(2, 1),
    ]
    if not nested and rng.random() < 0.3:
        return sa.PerSequence(insertion=random_gap(rng, True), deletion=random_gap(rng, True))
    return rng.choice(models)


def tiny_pair(rng):
    return [random_letters(rng, "ACG", rng.randrange(5)) for _ in range(2)]


def test_any_gap_cost_gives_the_best_and_every_tie():
    rng = random.Random(0)
    for _ in range(200):
        pair = tiny_pair(rng)
        mode = random_mode(rng)
        given = {"mode": mode, "gap": random_gap(rng), "alphabet": "dna"}
        found = sa.align(*pair, **given)
        optima = sa.optimal_alignments(*pair, **given)
        scores = exhaustive(*pair, mode, found.scheme)
        best = pytest.approx(max(scores.values()), abs=1e-7)
        assert found.score == best and found.rescore() == best and sa.score(*pair, **given) == best
        listed = [summary(each)[1:] for each in optima]
        ties = {key for key, score in scores.items() if score == best}
        assert len(set(listed)) == optima.count and summary(found)[1:] in listed and set(listed) <= ties
        if mode == GLOBAL:  # elsewhere, copies padded with a stretch that scores zero are left out
            assert set(listed) == ties


@pytest.mark.parametrize("mode", [GLOBAL, LOCAL], ids=str)
def test_counts_of_optima_equal_biopythons(mode):
    rng = random.Random(1)
    for _ in range(200):
        pair = random_pair(rng, "AC", range(1, 25))
        given = {"mode": mode, "matrix": sa.MatchMismatch(2, -2), "gap": sa.Affine(rng.randrange(3), 1)}
        optima = sa.optimal_alignments(*pair, alphabet="dna", **given)
        if all(pair) and (optima.score > 0 or mode == GLOBAL):
            assert optima.count == len(biopython(**given).align(*pair[::-1]))
            assert optima[-1].rescore() == optima.score


def test_gap_functions_agree_with_biopython():
    rng = random.Random(2)
    for cost in (lambda k: 4 + 3 * math.log(k), lambda k: 1 + k * k / 2, lambda k: 3 + k + 6 * (k % 3 > 0)):
        for _ in range(20):
            query, target = (random_letters(rng, "ACGT", rng.randrange(1, 50)) for _ in range(2))
            peer = biopython(GLOBAL, sa.MatchMismatch(2, -3), sa.Affine(1, 1))
            peer.gap_score = lambda _, length, cost=cost: -cost(length)
            assert sa.align(query, target, gap=sa.GapFunction(cost)).score == pytest.approx(peer.score(target, query))


def test_a_table_of_costs_is_quadratic_and_a_logarithm_is_not(monkeypatch):
    query = random_letters(random.Random(0), "ACGT", 1000)
    monkeypatch.setattr(sa.limits, "gap_steps", 10 * 1000**2)
    assert sa.align(query, query[:300] + query[700:], gap=sa.GapTable([5, 7, 8], 10)).score == 1190
    with pytest.raises(sa.LimitError):
        sa.score(query, query, gap=sa.Logarithmic(8, 3))


def test_a_band_gives_the_best_path_inside_it():
    rng = random.Random(3)
    for _ in range(300):
        pair = tiny_pair(rng)
        mode = random_mode(rng)
        width = rng.randrange(3)
        diagonal = rng.randint(-3, 3)
        given = {"gap": random_lines(rng), "alphabet": "dna"}
        scores = exhaustive(*pair, mode, sa.Scheme(**given), (diagonal - width, diagonal + width))
        given |= {"mode": mode, "band": width, "diagonal": diagonal}
        if not scores:
            with pytest.raises(sa.SeqalignError, match="diagonals"):
                sa.align(*pair, **given)
            continue
        found = sa.align(*pair, **given)
        assert found.score == sa.score(*pair, **given) == scores[summary(found)[1:]] == max(scores.values())


def pairs_of(alignment):
    blocks = zip(*alignment.to_biopython().aligned, strict=True)
    return {pair for target, query in blocks for pair in zip(range(*query), range(*target), strict=True)}


def test_local_hits_are_the_best_that_share_no_pair():
    rng = random.Random(4)
    for _ in range(60):
        pair = tiny_pair(rng)
        scheme = sa.Scheme(gap=rng.choice([sa.Affine(0, 1), sa.Logarithmic(1, 1)]), alphabet="dna")
        records = [sa.Sequence(letters) for letters in pair]
        used = set()
        scores = exhaustive(*pair, LOCAL, scheme)
        remaining = [(s, pairs_of(sa.Alignment(*records, s, *key, scheme))) for key, s in scores.items() if s > 0]
        for hit in sa.local_alignments(*pair, count=None, gap=scheme.gap, alphabet="dna"):
            assert hit.score == pytest.approx(max(score for score, _ in remaining)) and not used & pairs_of(hit)
            used |= pairs_of(hit)
            remaining = [(score, pairs) for score, pairs in remaining if not pairs & used]
        assert not remaining


def test_local_hits_are_the_same_in_linear_space(monkeypatch):
    rng = random.Random(5)
    unit = random_letters(rng, "ACGT", 60)
    pairs = [["".join(mutate(rng, unit, "ACGT", 5) for _ in range(copies)) for copies in (3, 4)] for _ in range(5)]
    expected = [list(map(summary, sa.local_alignments(*pair, count=8, strand="both"))) for pair in pairs]
    for module, name, value in [(sweeps, "STRIP_ROWS", 32), (linear_space, "LEAF_CELLS", 300)]:
        monkeypatch.setattr(module, name, value)
    for module in (auto, options):
        monkeypatch.setattr(module, "is_short", lambda n, m: False)
    assert [list(map(summary, sa.local_alignments(*pair, count=8, strand="both"))) for pair in pairs] == expected


def xdrop_plain(query, target, xdrop, band):
    """The highest cell, when a cell dies outside the band or more than `xdrop` below the best of the rows above."""
    best = 0
    cells = {}
    dead = (-math.inf,) * 3
    for i in range(len(query) + 1):
        cutoff = best - xdrop
        for j in range(max(i - band, 0), min(i + band, len(target)) + 1):
            above, left, diagonal = (cells.get(key, dead) for key in [(i - 1, j), (i, j - 1), (i - 1, j - 1)])
            down = max(above[1], above[0] - 5) - 2
            across = max(left[2], left[0] - 5) - 2
            paired = diagonal[0] + (2 if i and j and query[i - 1] == target[j - 1] else -3)
            if (value := max(down, across, paired) if i or j else 0) >= cutoff:
                cells[i, j], best = (value, down, across), max(best, value)
    return best


def test_gapped_extension_equals_the_plain_version():
    rng = random.Random(6)
    for _ in range(150):
        left, right = (random_pair(rng, "ACGT", range(60)) for _ in range(2))
        pair = [left[k][::-1] + "GATT" + right[k] for k in range(2)]
        xdrop = rng.choice([0, 5, 12, 30, 999])
        band = rng.choice([0, 2, 7, 999])
        seed = (*map(len, left), 4)
        found = sa.extend(*pair, seed=seed, xdrop=xdrop, band=band)
        assert found.score == found.rescore() == 8 + sum(xdrop_plain(*side, xdrop, band) for side in (left, right))


@pytest.mark.parametrize(
    ("limits", "span"),
    [({"xdrop": 8}, (0, 8)), ({"xdrop": 9}, (0, 19)), ({"floor": 4}, (0, 8)), ({"floor": -1}, (0, 19))],
)
def test_ungapped_extension_stops_where_told(limits, span):
    query, target = "ACGTACGTAAAGATTACAG", "ACGTACGTCCCGATTACAG"  # from the seed at 4, the total dips from 8 to -1
    assert sa.extend(query, target, seed=(4, 4, 4), gapped=False, **limits).query_span == span
    other = sa.Sequence(query).reverse_complement()
    found = sa.extend(other, target, seed=(11, 4, 4), gapped=False, strand="minus", **limits)
    assert (found.target_span, found.query_span) == (span, (19 - span[1], 19))


def test_ungapped_extension_allocates_nothing_per_hit():
    @kernel
    def extend_all(query, target, rules, hits):
        total = 0
        for at in range(hits):
            seed = extension.SeedHit(at, at, 3)
            total += extension.extend_ungapped(query, target, seed, rules.scores, 10, MINUS_INFINITY).score
        return total

    problem = pose(*(str(record) for record in sa.example("rhodopsins")))
    rules = rules_for(require_lines(problem, ""), GLOBAL, 1)
    extend_all(problem.query, problem.target, rules, 1)
    _nrt_python.memsys_enable_stats()
    counts = [rtsys.get_allocation_stats().alloc]
    for hits in (1, 1000):
        extend_all(problem.query, problem.target, rules, hits)
        counts.append(rtsys.get_allocation_stats().alloc)
    assert len(set(np.diff(counts))) == 1
