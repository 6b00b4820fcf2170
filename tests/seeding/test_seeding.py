"""Hashers, masks, seeds and their design, against plain versions and NCBI's maskers."""

import json
import random
import subprocess
from itertools import combinations, product

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.core.alphabets import PROTEIN
from seqalign_nb.seeding import masking
from seqalign_nb.seeding.hashing import Kmers, Words, hash_words
from seqalign_nb.seeding.index import WordIndex
from seqalign_nb.seeding.suffix_arrays import maximal_matches, maximal_repeats


@pytest.mark.parametrize(
    ("seed", "length", "expected"),
    [
        ("111010010100110111", 64, 0.467122),
        ("1" * 11, 64, 0.300196),
        ("1" * 10, 64, 0.412080),
        ("101011", 10, 0.629067),
    ],
)
def test_known_sensitivities(seed, length, expected):
    assert round(sa.Seed(seed).sensitivity(length=length, identity=0.7), 6) == expected


def test_patternhunters_pair_has_its_published_sensitivity():
    assert round(sa.Seed(sa.Seed("patternhunter2").patterns[:2]).sensitivity(), 6) == 0.620034


def count_hits(seed, columns):
    def is_hit(pattern, part):
        pairs = list(zip(pattern, part, strict=True))
        return not {("1", "0"), ("@", "0")} & set(pairs) and pairs.count(("1", "t")) <= seed.transitions

    return sum(is_hit(p, columns[k : k + len(p)]) for p in seed.patterns for k in range(len(columns) - len(p) + 1))


def weight_of(columns, identity=None, markov=None, mismatches=None):
    if markov:  # from its long-run mixture
        share = markov[0] / (1 - markov[1] + markov[0])
        chances = [share] + [markov[column == "1"] for column in columns[:-1]]
    else:
        chances = np.resize(0.5 if identity is None else identity, len(columns))
    if mismatches is not None and len(columns) - columns.count("1") != mismatches:
        return 0
    return np.prod([{"1": p, "t": 0.6 * (1 - p), "0": 0.4 * (1 - p)}[c] for c, p in zip(columns, chances, strict=True)])


@pytest.mark.kernels
@pytest.mark.parametrize(
    "model", [{"identity": 0.6}, {"identity": (0.9, 0.8, 0.3)}, {"markov": (0.3, 0.8)}, {"mismatches": 3}]
)
def test_sensitivity_and_expected_hits_equal_brute_force(model):
    alignments = list(product("0t1", repeat=7))
    weights = np.array([weight_of(each, **model) for each in alignments])
    for seed in [
        sa.Seed("1101"),
        sa.Seed("1@01"),
        sa.Seed("111,10011"),
        sa.Seed("11@01,1111", transitions=1),
        sa.Seed("11111", transitions=2),
        sa.Seed("1" * 8),
    ]:
        hits = np.array([count_hits(seed, each) for each in alignments])
        options = {"length": 7, "transition_share": 0.6, **model}
        assert seed.sensitivity(**options) == pytest.approx(np.average(hits > 0, weights=weights))
        assert seed.expected_hits(**options) == pytest.approx(np.average(hits, weights=weights))
        assert seed.sensitivity(**options, trials=5000, rng=0) == pytest.approx(seed.sensitivity(**options), abs=0.03)


def test_chance_hits_of_a_seed_with_transitions_match_a_count():
    a, b = (sa.random_sequence(30_000, model={"A": 3, "C": 1, "G": 2, "T": 3}, rng=k) for k in (1, 2))
    for seed in (sa.Seed("1101@011", transitions=1), sa.Seed("11011,1110101")):
        seed = sa.Seed([pattern + "111" for pattern in seed.patterns], transitions=seed.transitions)
        counted = sa.compare(a, b, seed=seed, strand="plus", mask="none", max_occurrences=10**4).stages["hits"]
        assert counted == pytest.approx(seed.chance_hits(a, b), rel=0.03)


def test_ambiguous_letters_give_no_chance_hits_and_a_design_no_pattern_twice():
    assert sa.Seed("111").chance_hits("NNNNACGTNAC", 1e2) == pytest.approx(2 * 98 / 64)
    assert len(set(sa.design_seeds(weight=2, count=5, rng=0, effort=30).patterns)) == 5


def test_exhaustive_design_is_the_best_of_all_and_the_heuristic_finds_it():
    model = {"length": 24, "identity": (0.9, 0.7, 0.5)}
    best = max(sa.Seed([0, *rest]).sensitivity(**model) for rest in combinations(range(1, 11), 5))
    found = sa.design_seeds(weight=6, max_span=11, **model)
    assert found.is_optimal and found.sensitivity == pytest.approx(best) == found.seed.sensitivity(**model)
    guessed = [sa.design_seeds(weight=6, max_span=11, method="heuristic", effort=600, rng=1, **model) for _ in range(2)]
    assert guessed[0] == guessed[1] and not guessed[0].is_optimal and guessed[0].sensitivity == pytest.approx(best)


@pytest.mark.parametrize(
    "seed", ["", "0110", "1101-", "12", [], [3, 3], [-1, 2], "1" * 33, "1" + "0" * 64 + "1", 11, "nonesuch"]
)
def test_bad_seeds_are_refused(seed):
    with pytest.raises(sa.SeqalignError):
        sa.Seed(seed)


@pytest.mark.parametrize(
    "options",
    [
        {"identity": 70},
        {"identity": "high"},
        {"markov": (0.1, 0.2, 0.3)},
        {"mismatches": 65},
        {"identity": 0.7, "mismatches": 2},
        {"length": 0},
    ],
)
def test_bad_models_are_refused(options):
    with pytest.raises(sa.SeqalignError):
        sa.Seed("1101").sensitivity(**options)


@pytest.mark.kernels
def test_keys_are_equal_exactly_when_words_are():
    rng = random.Random(0)
    for k, letters, alphabet in [(32, "ATN", "dna"), (14, "AVXB*", "protein"), (3, "ACGTRYN", "dna")]:
        text = "".join(rng.choices(letters, [60, 3, *[1] * (len(letters) - 2)], k=3000))
        positions, keys = hash_words(text, k, alphabet=alphabet)
        ordinary = set("ACGT" if alphabet == "dna" else PROTEIN.letters[:20])
        assert positions.tolist() == [at for at in range(len(text) - k + 1) if set(text[at : at + k]) <= ordinary]
        words = [text[at : at + k] for at in positions]
        assert len(set(words)) == len(set(keys)) == len(set(zip(words, keys, strict=True)))
    assert hash_words("añb añb", Kmers(2, groups="a ñ b"), alphabet="text").keys.tolist() == [1, 5, 1, 5]
    for hasher, text in [(33, "A" * 40), (15, "MKWEF" * 9)]:
        with pytest.raises(sa.SeqalignError, match="at most"):
            hash_words(text, hasher)


@pytest.mark.kernels
def test_pieces_leave_no_seam(monkeypatch):
    records = [sa.example("synteny")[0][k * 9000 : k * 9000 + size] for k, size in enumerate([8000, 0, 30, 300, 7000])]
    query = sa.example("synteny")[0][:50_000]

    def results():
        hits = [
            WordIndex(records, each, mask="all").hits(query).tolist()
            for each in (12, "minimizer:12,9", sa.Seed("12of19"))
        ]
        return hits, sa.mask(str(query).upper())

    whole = results()
    monkeypatch.setattr(masking, "CHUNK_LETTERS", 500)
    assert results() == whole and all(whole[0])


def test_lower_case_and_record_ends_are_not_seeded():
    assert WordIndex(["ACGTAC", "GTTTGA", "acgTAC"], 4).hits("TACGTT").tolist() == [[1, 0, 0]]
    assert WordIndex(["AAC", "GTT"], sa.Seed("1101")).count("ACAG") == 0


@pytest.mark.parametrize(
    "words", [None, Words([0.5], [1]), Words([0, 1], [1]), Words([10**6], [1]), Words([-1], [1]), Words([2, 1], [1, 1])]
)
def test_a_faulty_hasher_is_named_and_reaches_no_kernel(words):
    hasher = type("Faulty", (), {"span": 4, "words": lambda self, codes, alphabet: words})()
    with pytest.raises(sa.PluginError, match="Faulty"):
        sa.compare("ACGTTGCA" * 5, hasher=hasher)


@pytest.mark.kernels
def test_matches_in_a_long_repeat_are_as_few_as_they_should_be():
    assert maximal_repeats("A" * 50_000).tolist() == [[0, k, 50_000 - k] for k in range(1, 49_981)]
    assert maximal_matches("", "ACGT").shape == (0, 3)


@pytest.mark.parametrize(
    ("program", "example", "agreement"), [("dustmasker", "synteny", 0.99), ("segmasker", "swissprot", 0.9)]
)
def test_masks_agree_with_ncbis(tool, tmp_path, program, example, agreement):
    records = [sa.Sequence(str(record).upper(), f"s{k}") for k, record in enumerate(sa.example(example))]
    sa.write(records, tmp_path / "in.fa")
    subprocess.run(
        [tool(program), "-in", tmp_path / "in.fa", "-outfmt", "fasta", "-out", tmp_path / "out.fa"], check=True
    )
    ours, theirs = (
        np.array([c.islower() for each in side for c in str(each)])
        for side in (map(sa.mask, records), sa.read(tmp_path / "out.fa"))
    )
    assert theirs[ours].mean() >= agreement and ours[theirs].mean() >= agreement


@pytest.mark.kernels
def test_binned_dots_are_sums_of_single_ones():
    a, b = (str(each)[:2500].upper() for each in sa.example("mitochondria")[:2])
    for options in [{"word": 7}, {"window": 20, "threshold": 10}, {"window": 9, "threshold": 500, "matrix": "HOXD70"}]:
        fine = sa.dots(a, b, bins=2500, **options)
        coarse = sa.dots(a, b, bins=50, **options)
        for strand in ("plus", "minus"):
            assert (getattr(fine, strand).reshape(50, 50, 50, 50).sum(axis=(1, 3)) == getattr(coarse, strand)).all()
    by_word = sa.dots(a, b, word=6, bins=2500)
    by_window = sa.dots(a, b, window=6, threshold=12, bins=2500)
    assert by_word.minus.any() and (by_word.plus == by_window.plus).all() and (by_word.minus == by_window.minus).all()
    assert sa.dots("A" * 10**5, word=10).plus.sum() == (10**5 - 9) ** 2


def test_the_seed_commands(capsys):
    for arguments in (
        ["sensitivity", "###-#--#-#--##-###"],
        ["design", "--weight", "5", "--length", "20", "--max-span", "8"],
    ):
        with pytest.raises(SystemExit, match="0"):
            main(["seed", *arguments, "--identity", "0.7", "--format", "json"])
    judged, designed = map(json.loads, capsys.readouterr().out.splitlines())
    assert round(judged["sensitivity"], 6) == 0.467122 and designed["patterns"] == ["111011"]
