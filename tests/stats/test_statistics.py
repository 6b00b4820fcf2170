"""Karlin-Altschul constants, shuffles, fits, and the calibration of P-values."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest
from oracles import AMINO_ACIDS, random_letters
from scipy import stats

import seqalign_nb as sa
from seqalign_nb.stats import parameters, simulation

GLOBINS = sa.example("globins")
PAIR = GLOBINS["MYG_HUMAN"], GLOBINS["HBA_HUMAN"]


@pytest.mark.parametrize(
    ("matrix", "printed"),
    [
        ("BLOSUM62", ["0.3176", "0.134", "0.401"]),
        ("2,-3", ["0.634", "0.408", "0.912"]),
        ("1,-2", ["1.33", "0.621", "1.12"]),
    ],
)
def test_blasts_ungapped_constants(matrix, printed):
    found = sa.score_parameters(matrix=matrix, gapped=False)
    values = zip((found.lambda_, found.K, found.H), printed, strict=True)
    assert [f"{value:.{len(digits) - 2}f}" for value, digits in values] == printed


def test_scaling_a_matrix_scales_lambda_and_keeps_k():
    whole, tenths = (sa.score_parameters(matrix=matrix, gapped=False) for matrix in [(2, -4), (0.1, -0.2)])
    assert (tenths.lambda_, tenths.K) == pytest.approx((20 * whole.lambda_, whole.K))
    # For scores of 1 and -1 there is a closed form.
    found = sa.score_parameters(matrix=(1, -1), background=dict(zip("ACGT", [1, 2, 3, 4], strict=True)), gapped=False)
    assert (found.lambda_, found.K) == pytest.approx((math.log(0.7 / 0.3), 0.4**2 / 0.7))


@pytest.mark.parametrize(
    ("matrix", "gap", "expected"),
    [
        ("BLOSUM62", "11,1", (0.267, 0.041)),
        ("PAM30", "9,1", (0.294, 0.110)),
        ("2,-3", "5,2", (0.625, 0.410)),
        ("4,-6", lambda length: 10 + 4 * length, (0.3125, 0.410)),
    ],
)
def test_published_constants(matrix, gap, expected):
    found = sa.score_parameters(matrix=matrix, gap=gap)
    assert (found.lambda_, found.K, found.source) == (*expected, "published")


@pytest.mark.parametrize(("matrix", "gap"), [("BLOSUM62", "11,1"), ("PAM30", "9,1"), ("2,-3", "5,2")])
def test_simulation_finds_the_published_constants(matrix, gap):
    found, published = (sa.score_parameters(matrix=matrix, gap=gap, simulate=flag, rng=0) for flag in (True, False))
    assert found.lambda_ == pytest.approx(published.lambda_, rel=0.03) and 0 < found.lambda_error < 0.01 * found.lambda_
    assert pytest.approx((published.K, published.H), rel=0.3) == (found.K, found.H)


def test_a_simulation_is_remembered_and_does_not_depend_on_threads(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("SEQALIGN_CACHE", raising=False)
    first = sa.score_parameters(gap="13,3", threads=1)
    (stored,) = tmp_path.glob("seqalign-nb/*.json")
    parameters._simulated.clear()
    with monkeypatch.context() as patch:
        patch.delattr(simulation, "simulate")
        assert sa.score_parameters(gap="13,3") == first
    parameters._simulated.clear()
    stored.write_text("{damaged")
    assert sa.score_parameters(gap="13,3", threads=3) == first


@pytest.mark.parametrize("method", ["karlin-altschul", "shuffle", "database"])
@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"matrix": (30, -1)}, "expected score .* not negative"),
        ({"gap": (2, 1)}, "grow linearly"),
        ({"matrix": (0, -1)}, "no positive"),
    ],
)
def test_schemes_without_statistics_are_refused(method, options, reason):
    extra = {"database": list(GLOBINS) * 20} if method == "database" else {}
    with pytest.raises(sa.SeqalignError, match=reason):
        sa.significance(*PAIR, method=method, **options, **extra)
    found = sa.align(*PAIR, mode="local", **options)
    assert found.bits is found.evalue is None and (not found.length or "no E-value" in str(found))


def test_myoglobin_and_haemoglobin():
    found = sa.significance(*PAIR, method="shuffle", shuffles=5000, rng=0)
    assert (found.score, found.empirical_pvalue, found.interval[0]) == (121, 1 / 5001, 0)
    assert (found.parameters["mean"], found.parameters["deviation"]) == pytest.approx((28.9, 4.9), abs=0.4)
    assert found.zscore == pytest.approx(19, abs=1) and found.log10_pvalue == pytest.approx(-11, abs=1)
    assert sa.significance(*PAIR).log10_pvalue == pytest.approx(-11, abs=1)
    assert (
        "Read as normal" in found.notes[0] and "extrapolated" in found.notes[1] and "usually related" in found.notes[2]
    )
    assert f"bits), E {sa.significance(*PAIR).evalue:.2g}" in str(sa.align(*PAIR, mode="local")) and "bits" not in str(
        sa.align(*PAIR)
    )


def test_equal_seeds_give_equal_results():
    nulls = [
        sa.significance(*PAIR, method="shuffle", rng=seed, threads=n).null_scores
        for seed, n in [(1, 1), (1, 3), (2, 1)]
    ]
    assert (nulls[0] == nulls[1]).all() and (nulls[0] != nulls[2]).any()


def test_global_modes_make_no_gumbel_claim():
    found = sa.significance(*PAIR, mode="global", rng=0)
    assert (found.method, found.bits, found.pvalue) == ("shuffle", None, pytest.approx(1 / 1001))
    assert "lambda" not in found.parameters
    with pytest.raises(sa.SeqalignError, match="use method 'shuffle'"):
        sa.significance(*PAIR, mode="global", method="karlin-altschul")


def test_the_interval_is_clopper_and_pearsons():
    found = sa.significance(GLOBINS[0], sa.example("flavodoxins")[0], method="shuffle", rng=0)
    hits = int((found.null_scores >= found.score).sum())
    assert found.interval == pytest.approx(tuple(stats.binomtest(hits, 1000).proportion_ci()))


@pytest.mark.parametrize("options", [{}, {"method": "shuffle", "shuffles": 50, "rng": 0}])
def test_tiny_pvalues_do_not_underflow(options):
    human = sa.example("mitochondria")["human"][:3000]
    found = sa.significance(human, human, **options)
    assert found.pvalue > 0 and found.log10_pvalue < -1000 and "e-1" in repr(found)


@pytest.mark.parametrize("method", ["karlin-altschul", "shuffle"])
@pytest.mark.parametrize("pair", [("", ""), ("A", "C"), ("A" * 60, "A" * 60), ("Q" * 80, "Q" * 90)])
def test_sequences_with_no_information_are_not_significant(pair, method):
    found = sa.significance(*pair, method=method, rng=0)
    assert 0.5 < found.pvalue <= 1 and str(found)


def test_extreme_bias_falls_back_on_shuffling():
    rich = {"A": 9, "T": 9, "C": 1, "G": 1}
    found = [sa.significance(*(sa.random_sequence(600, model=rich, rng=n + k) for k in (0, 999))) for n in range(60)]
    assert sum(each.pvalue < 0.01 for each in found) <= 2 and "comes from shuffling" in found[0].notes[0]
    shared = sa.random_sequence(300, rng=1) + "A" * 1000
    assert sa.significance(shared, shared).pvalue < 1e-6


def test_masked_letters_are_not_shuffled():
    query, target = (sa.random_sequence(200, rng=seed) for seed in (1, 2))
    plain, masked = (sa.significance(query, each, method="shuffle", rng=0) for each in (target, target + "N" * 2000))
    assert (plain.null_scores == masked.null_scores).all()


def test_shuffling_admits_what_it_cannot_show():
    assert "Lower k" in " ".join(sa.significance(*PAIR, method="shuffle", k=4, rng=0).notes)
    assert sa.significance("WCHK", "WCHK", method="shuffle", rng=0).pvalue == pytest.approx(1 / 24, rel=0.3)


def test_a_database_full_of_relatives_or_of_dna_is_refused():
    decoys = [sa.random_sequence(150, model="protein", rng=seed) for seed in range(200)]
    with pytest.raises(sa.SeqalignError, match="four fifths"):
        sa.significance(*PAIR, method="database", database=decoys + [PAIR[0]] * 150)
    with pytest.raises(sa.SeqalignError, match="looks like DNA"):
        sa.significance(*PAIR, method="database", database=[sa.random_sequence(150, rng=n) for n in range(200)])


def test_text_is_judged_by_shuffling():
    found = sa.significance(
        "the quick brown fox jumps over it", "a quick brown dog sleeps all day", alphabet="text", rng=0
    )
    assert found.method == "shuffle" and found.pvalue < 0.001


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("protein", {}),
        ("protein", {"matrix": "PAM120", "gap": "emboss:14.5,2"}),
        ("protein", {"method": "shuffle", "shuffles": 200}),
        (dict.fromkeys(AMINO_ACIDS, 1) | {"G": 6, "K": 3}, {}),
        ("dna", {"strand": "both"}),
        ("dna", {"matrix": "HOXD70", "gap": "400,30"}),
        ({"A": 2, "C": 1, "G": 1, "T": 2}, {}),
        ("dna", {"method": "shuffle", "shuffles": 200, "k": 2}),
    ],
)
@pytest.mark.slow
def test_pvalues_of_random_pairs_are_calibrated(model, options):
    rng = np.random.default_rng(0)
    pairs = ([sa.random_sequence(n, model=model, rng=rng) for n in rng.integers(60, 500, 2)] for _ in range(1000))
    pvalues = np.array([sa.significance(*pair, rng=rng, threads=1, **options).pvalue for pair in pairs])
    assert 0.05 < np.mean(pvalues < 0.1) < 0.135 and np.mean(pvalues < 0.01) < 0.02


@pytest.mark.parametrize("method", ["karlin-altschul", "shuffle", "database"])
@pytest.mark.slow
def test_pvalues_of_unrelated_domains_are_calibrated(data, method):
    domains = sa.read(data / "scop40" / "domains.fa.gz")
    rng = random.Random(0)
    extra = {"database": domains[::25]} if method == "database" else {}
    pairs = (rng.sample(domains, 2) for _ in itertools.count())
    unrelated = (pair for pair in pairs if len({each.id.rpartition("/")[2][0] for each in pair}) == 2)
    found = [
        sa.significance(*pair, method=method, rng=0, threads=1, **extra) for pair in itertools.islice(unrelated, 1000)
    ]
    pvalues = np.array([each.pvalue for each in found])
    assert 0.03 <= np.mean(pvalues < 0.05) <= 0.08 and np.mean(pvalues < 0.01) <= 0.02


@pytest.mark.parametrize(("relatives", "censor_below"), [(0, None), (2000, None), (100, 40)])
def test_a_search_fit_recovers_its_law(relatives, censor_below):
    rng = np.random.default_rng(0)
    lengths = rng.integers(50, 2000, 20_000)
    scores = np.floor((np.log(10 * lengths) + rng.gumbel(size=len(lengths))) / 0.27)
    scores[:relatives] = rng.integers(90, 900, relatives)
    if censor_below:
        scores[scores < censor_below] = 0
    fit = sa.fit_search(scores, lengths, censor_below=censor_below)
    assert fit.pvalue(55, 500) == pytest.approx(5000 * math.exp(-0.27 * 55), rel=0.25)
    assert abs(fit.outliers - relatives) <= 2 and fit.evalue(10**6, 500) > 0


def words(sequence, k):
    return Counter(sequence[start : start + k] for start in range(len(sequence) - k + 1))


@pytest.mark.kernels
def test_shuffles_keep_exactly_what_they_promise():
    rng = random.Random(0)
    for seed in range(400):
        sequence = random_letters(rng, rng.choice(["A", "AC", "ACGT", "AB字😀"]), rng.randrange(80))
        k = rng.randint(1, 5)
        window = rng.randint(2, 30)
        assert words(sa.shuffle(sequence, k=k, rng=seed), k) == words(sequence, k)
        moved = sa.shuffle(sequence, window=window, rng=seed)
        assert all(sorted(moved[at : at + window]) == sorted(sequence[at : at + window]) for at in range(0, 80, window))


@pytest.mark.parametrize(("sequence", "k"), [("ACGT", 1), ("AACAGCCAG", 2), ("AACAACCAAAC", 3)])
def test_every_valid_shuffle_is_equally_likely(sequence, k):
    orders = map("".join, itertools.product(set(sequence), repeat=len(sequence)))
    valid = {each for each in orders if words(each, k) == words(sequence, k) and each[: k - 1] == sequence[: k - 1]}
    rng = np.random.default_rng(0)
    drawn = Counter(sa.shuffle(sequence, k=k, rng=rng) for _ in range(200 * len(valid)))
    assert drawn.keys() == valid and stats.chisquare(list(drawn.values())).pvalue > 0.001


def test_word_probabilities_equal_enumeration():
    assert [sa.word_probability(word, 10, model={"0": 1, "1": 1}) * 1024 for word in ("00", "01")] == [880, 1013]
    steps = {"A": {"A": 0.9, "B": 0.1}, "B": {"A": 0.3, "B": 0.7}}
    start = {"A": 0.75, "B": 0.25}
    texts = list(map("".join, itertools.product("AB", repeat=9)))
    for word in ["A", "ABA", "AAB", "BBBB", "ABAABA", "A" * 10]:
        chances = (start[t[0]] * math.prod(steps[a][b] for a, b in itertools.pairwise(t)) for t in texts if word in t)
        assert sa.word_probability(word, 9, model=sa.MarkovChain(steps)) == pytest.approx(sum(chances))
    assert sa.word_probability("ACGT" * 10 + "G", 10**9) == pytest.approx(1e9 / 4**41, rel=1e-6)


@pytest.mark.kernels
def test_a_fitted_chain_reproduces_word_frequencies():
    human = str(sa.example("mitochondria")["human"]).upper()
    chain = sa.MarkovChain.fit([human, "NNNN", ""], order=2)
    real = words(human, 3)
    made = words(sa.random_sequence(100 * len(human), model=chain, rng=0), 3)
    assert all(made[word] / 100 == pytest.approx(count, rel=0.06) for word, count in real.items())
    assert sa.word_probability("CGC", 3, model=chain) == pytest.approx(real["CGC"] / len(human), rel=0.02)
    assert sa.word_probability("CGCA", 9, model=sa.MarkovChain.fit(human, order=6)) == pytest.approx(
        6 * human.count("CGCA") / len(human), rel=0.1
    )
