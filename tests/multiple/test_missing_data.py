"""N, X and ? are evidence for no gap and no distance, and neither is the part that a fragment lacks."""

import io
import random

import numpy as np
import pytest
from Bio import Phylo

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error")

METHODS = [each.name for each in sa.plugins("multiple_aligners")]
LETTERS = {"dna": "ACGT", "protein": "ARNDCQEGHILKMFPSTWYV"}
MISSING = {"dna": "N", "protein": "X"}


def drawn(length, seed, alphabet="dna"):
    return "".join(random.Random(seed).choices(LETTERS[alphabet], k=length))


def unread(letters, *spans, sign="N"):
    for start, stop in spans:
        letters = letters[:start] + sign * (stop - start) + letters[stop:]
    return letters


def mutated(letters, share, seed, alphabet="dna"):
    rng = random.Random(seed)
    changed = list(letters)
    for at in rng.sample(range(len(letters)), round(share * len(letters))):
        changed[at] = rng.choice(LETTERS[alphabet].replace(letters[at], ""))
    return "".join(changed)


def upper(alignment):
    return [row.upper() for row in alignment.rows]


def test_a_run_of_n_in_a_long_sequence_opens_no_gap():
    whole = drawn(10_500, 0)
    sequences = [whole, unread(whole, (5000, 5200))]
    assert list(sa.align_multiple(sequences).rows) == sequences


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("alphabet", LETTERS)
@pytest.mark.parametrize(
    ("length", "spans"),
    [
        (500, [(150, 350)]),
        (400, [(0, 150)]),
        (400, [(250, 400)]),
        (400, [(0, 80), (330, 400)]),
        (400, [(50, 190), (198, 340)]),
        (30, [(10, 20)]),
        (16, [(0, 6)]),
        (16, [(10, 16)]),
        (40, [(0, 40)]),
    ],
)
def test_no_method_opens_a_gap_for_missing_data(method, alphabet, length, spans):
    whole = drawn(length, length, alphabet)
    sequences = [whole, unread(whole, *spans, sign=MISSING[alphabet])]
    relative = whole if method == "segments" else mutated(whole, 0.05, 1, alphabet)  # it may put gaps at changes
    for family in (sequences, [*sequences, relative]):
        assert upper(sa.align_multiple(family, method=method, alphabet=alphabet)) == family


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{"matrix": (1, -4), "gap": (5, 1)}, {"gap": (10, 0.5)}])
def test_nor_under_other_scores(method, options):
    whole = drawn(300, 2)
    family = [unread(whole, (60, 160)), unread(whole, (120, 220)), whole]
    assert upper(sa.align_multiple(family, method=method, **options)) == family


@pytest.mark.parametrize("method", ["auto", "iterative", "fft", "progressive"])
@pytest.mark.parametrize("run", [60, 140])
def test_a_run_of_the_wrong_length_costs_only_the_difference(method, run):
    whole = drawn(400, 3)
    alignment = sa.align_multiple([whole, whole[:150] + "N" * run + whole[250:]], method=method)
    assert alignment.length == 300 + max(run, 100)
    assert sa.distances(alignment)[0, 1] == 0


def test_question_marks_are_missing_data():
    assert sa.align_multiple(["ACGTACGTACGT", "ACGT????ACGT"]).rows[1] == "ACGTNNNNACGT"
    assert sa.MultipleAlignment(["MKVLW", "MK??W"]).rows[1] == "MKXXW"
    assert sa.distances(["ACGTACGTACGT", "ACGT????ACGT"])[0, 1] == 0


@pytest.mark.parametrize(("known", "sign"), [("ACGT", "N"), ("MKVW", "X")])
def test_columns_are_judged_by_the_letters_that_are_known(known, sign):
    alignment = sa.MultipleAlignment([known + sign] * 2 + [known[0] + sign * 4] * 3)
    assert alignment.consensus == known + sign
    assert alignment.conservation.tolist() == [1, 1, 1, 1, 0]
    assert str(alignment).splitlines()[-1].strip() == "****"


def test_coffee_does_not_judge_missing_data():
    whole = drawn(60, 4)
    assert sa.coffee_score([whole, whole[:20] + "-" * 5 + "N" * 15 + whole[40:], whole]) == 1


@pytest.mark.parametrize("method", ["kimura", "identity", "kmer"])
@pytest.mark.parametrize("alphabet", LETTERS)
def test_missing_data_adds_no_distance(method, alphabet):
    whole = drawn(300, 5, alphabet)
    sign = MISSING[alphabet]
    family = [whole, unread(whole, (0, 90), sign=sign), unread(whole, (150, 240), sign=sign), whole[120:280]]
    assert not sa.distances(family, method=method, alphabet=alphabet).any()


def halves(length, seed, form, alphabet="dna"):
    whole = drawn(length, seed, alphabet)
    half = length // 2
    filler = {"aligned": "-", "unaligned": "", "padded": MISSING[alphabet]}[form] * half
    cousin = mutated(whole, 0.12, seed + 100, alphabet)
    return {
        "whole": whole,
        "left": whole[:half] + filler,
        "right": filler + whole[half:],
        "cousin": cousin,
        "nephew": mutated(whole if seed % 2 else cousin, 0.12 if seed % 2 else 0.03, seed + 200, alphabet),
    }


@pytest.mark.parametrize("form", ["aligned", "unaligned", "padded"])
@pytest.mark.parametrize("method", ["nj", "upgma"])
@pytest.mark.parametrize(("length", "alphabet"), [(40, "dna"), (400, "dna"), (60, "protein")])
def test_halves_sit_beside_their_whole(form, method, length, alphabet):
    for seed in range(6):
        with pytest.warns(UserWarning, match="'left' and 'right' have too few positions.*estimated"):
            tree = sa.build_tree(halves(length, seed, form, alphabet), method=method, alphabet=alphabet)
        clade = Phylo.read(io.StringIO(str(tree)), "newick").common_ancestor("left", "right")
        assert {leaf.name for leaf in clade.get_terminals()} <= {"whole", "left", "right"}
        assert tree.lengths.max() < 0.3


@pytest.mark.parametrize("form", ["aligned", "unaligned", "padded"])
@pytest.mark.parametrize("method", ["kimura", "identity", "kmer"])
def test_the_distance_of_halves_is_estimated_with_a_warning(form, method):
    with pytest.warns(UserWarning, match="'left' and 'right'"):
        table = sa.distances(halves(200, 1, form), method=method)
    assert table[1, 2] == table[2, 1] == 0


def test_a_half_that_fits_two_wholes_goes_with_the_other_half():
    family = halves(40, 0, "aligned")
    family["cousin"] = mutated(family["whole"][:20], 0.25, 1) + family["whole"][20:]
    with pytest.warns(UserWarning, match="'left' and 'right'"):
        assert "((whole:0,left:0):0,right:0)" in str(sa.build_tree(family))


def test_reads_that_overlap_in_part_are_compared_where_they_do():
    whole = drawn(300, 6)
    assert sa.distances([whole[:200], mutated(whole, 0.05, 7)[120:]], method="identity")[0, 1] < 0.1


def test_an_overlap_of_two_columns_is_no_measure():
    with pytest.warns(UserWarning, match="too few positions"):
        whole = drawn(40, 8)
        table = sa.distances([whole, whole[:21] + "-" * 19, "-" * 19 + mutated(whole[19:21], 1, 0) + whole[21:]])
    assert table[1, 2] < 0.2


def test_a_pair_that_nothing_links_has_no_distance():
    rows = {"a": "ACGTACGTACGT", "b": "ACGTACGAACGT", "unread": "N" * 12}
    with pytest.warns(UserWarning, match="'a' and 'unread'.*1 other pair.*nan"):
        assert np.isnan(sa.distances(rows)).sum() == 4
    with pytest.warns(UserWarning, match="cannot show how they are related"):
        assert len(sa.build_tree(rows)) == 3


@pytest.mark.parametrize("method", ["kimura", "kmer"])
@pytest.mark.parametrize("family", ["globins", "flavodoxins"])
def test_whole_families_get_no_warning(family, method):
    assert np.isfinite(sa.distances(sa.example(family), method=method)).all()
