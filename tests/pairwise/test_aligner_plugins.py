"""What an aligner plugin is told of bands and banned pairs."""

from dataclasses import replace

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.core.registry import load_plugin
from seqalign_nb.pairwise.problems import pose

QUERY = "ACGCAGGCATCGAAAAAA"
TARGET = "TTTTTTACGCAGGCATCG"


class Recorder:
    """An aligner that notes each band that it is given, and leaves the work to `auto`."""

    def __init__(self):
        self.bands = []

    def __call__(self, problem):
        self.bands.append(problem.band)
        return load_plugin("aligners", "auto")(problem)


class BandedRecorder(Recorder):
    honours_band = True


def test_a_plugin_that_honours_the_band_is_given_it():
    plugin = BandedRecorder()
    options = {"band": 3, "diagonal": 1, "threads": 1}
    expected = sa.score(QUERY, TARGET, **options)
    assert expected < sa.score(QUERY, TARGET)

    assert sa.align(QUERY, TARGET, method=plugin, **options).score == expected
    assert sa.score(QUERY, TARGET, method=plugin, **options) == expected
    assert np.ravel(sa.score_many([QUERY], [TARGET], method=plugin, **options)).tolist() == [expected]
    assert set(plugin.bands) == {(-2, 4)}


def test_any_other_plugin_refuses_a_band():
    plugin = Recorder()
    with pytest.raises(sa.SeqalignError, match="takes no band"):
        sa.align(QUERY, TARGET, method=plugin, band=3)

    sa.align(QUERY, TARGET, method=plugin)
    assert plugin.bands == [None]


@pytest.mark.parametrize("method", ["auto", "striped", "linear-space", "general"])
def test_banned_pairs_are_keys_as_documented(method):
    aligner = load_plugin("aligners", method)
    problem = pose("GATTC", "GATTCCGATTC", "local")
    assert aligner(problem).target_span == (0, 5)

    first_copy = np.array([j * 2**32 + j for j in range(1, 6)])
    assert aligner(replace(problem, banned=first_copy)).target_span == (6, 11)


@pytest.mark.parametrize("method", ["needleman-wunsch", "smith-waterman", "gotoh", "banded", "wavefront"])
def test_an_aligner_that_cannot_avoid_banned_pairs_refuses_them(method):
    aligner = load_plugin("aligners", method)
    problem = pose("GATTC", "GATTC", "local" if method == "smith-waterman" else "global")
    assert aligner(problem).cigar == "5="
    with pytest.raises(sa.SeqalignError):
        aligner(replace(problem, banned=np.array([2**32 + 1])))
