"""A misspelt name or keyword is answered with the nearest one that exists."""

import pytest

import seqalign_nb as sa


@pytest.mark.parametrize(
    ("options", "meant"),
    [
        ({"matrix": "BLOSSUM62"}, "BLOSUM62"),
        ({"gap": "afine:11,1"}, "affine"),
        ({"method": "gotho"}, "gotoh"),
        ({"strand": "bohth"}, "both"),
        ({"alphabet": "protien"}, "protein"),
        ({"matirx": "BLOSUM62"}, "matrix"),
    ],
)
@pytest.mark.parametrize("function", [sa.align, sa.score, sa.align_many, sa.score_many])
def test_a_misspelt_option_suggests_the_near_one(function, options, meant):
    with pytest.raises(sa.SeqalignError, match=f"did you mean '{meant}'"):
        function("MKWC", "MKC", **options)


def test_a_misspelt_kind_of_plugin_suggests_the_near_one():
    with pytest.raises(sa.PluginError, match="did you mean 'matrices'"):
        sa.plugins("matrixes")


def test_warnings_point_at_the_caller_and_not_at_the_decorator():
    with pytest.warns(UserWarning, match="look like DNA") as of_many:
        sa.score_many(["ACGT" * 20], ["MKWVTFISLL" * 20])
    with pytest.warns(UserWarning, match="run of unknown letters") as of_edits:
        sa.edit_distance("ACGT" * 10 + "N" * 30, "ACGT" * 10)
    assert of_many[0].filename == __file__
    assert of_edits[0].filename == __file__
