"""In pairwise alignment and gene finding, N and X are no evidence, and a final stop is no residue."""

import pytest

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error")

DNA = sa.random_sequence(1500, rng=0)
PATCHY = DNA[:600] + "N" * 200 + DNA[800:]
PROTEIN = sa.example("globins")["HBA_HUMAN"].letters


@pytest.mark.parametrize("mode", ["global", "semiglobal", "fit", "local"])
@pytest.mark.parametrize("gap", [None, sa.Affine(10, 0.5), sa.Constant(10), sa.Linear(0.9)])
def test_a_run_of_n_makes_no_gap(mode, gap):
    options = {"mode": mode, "gap": gap}
    for pair in [(PATCHY, DNA), (DNA, PATCHY.lower())]:
        found = sa.align(*pair, **options)
        assert (found.cigar, found.identity, found.similarity) == ("600=200X700=", 1, 1)
        assert found.score == found.rescore() == sa.score(*pair, **options)


def test_a_run_of_n_does_not_attract_a_gap():
    inserted = DNA[:820] + sa.random_sequence(100, rng=1) + DNA[820:]
    found = sa.align(PATCHY[:820] + inserted[820:], DNA)
    assert found.cigar.startswith("600=200X") and (found.gaps, found.mismatches) == (100, 200)
    assert sa.align(DNA[:100] + "N" * 1300 + DNA[1400:], DNA, mode="semiglobal").cigar == "100=1300X100="


def test_a_run_of_x_makes_no_gap():
    found = sa.align(PROTEIN[:40] + "X" * 60 + PROTEIN[100:], PROTEIN, gap=sa.Affine(10, 0.2))
    assert (found.gaps, found.identity) == (0, 1)


def test_unknown_letters_are_not_identical():
    assert sa.align("N" * 50, "N" * 50).identity == 0
    found = sa.align("ACGT" + "N" * 50, "ACGA" + "N" * 50)
    assert found.identity == 0.75 and "Identity 3/4 (75.0%)" in str(found) and "50 columns with N" in str(found)
    assert sa.align("NaN", "NaN", alphabet="text").identity == 1
    assert sa.align_spliced(PATCHY, DNA).identity == 1
    assert sa.align_translated("ATGTGGNNNNNNTGGTGT", "MWKKWC", mode="fit").identity == 1


def test_a_few_unknown_letters_keep_their_score():
    assert sa.score("ACGTNACGT", "ACGTAACGT") == 14


def test_a_final_stop_is_no_residue():
    clean = sa.align(PROTEIN, PROTEIN[3:])
    for found in (sa.align(PROTEIN + "*", PROTEIN[3:]), sa.align(PROTEIN, PROTEIN[3:] + "*")):
        assert (found.score, found.rows, found.identity) == (clean.score, clean.rows, clean.identity)
    assert sa.align("MKW*C", "MKWC").gaps == 1
    without_stop_codon = sa.align_translated("ATGTGGAAATGT", "MWKC*", mode="fit")
    assert (without_stop_codon.identity, without_stop_codon.target_span) == (1, (0, 4))
    assert sa.align_translated("ATGTGGAAATGTTAA", "MWKC*", mode="fit").target_span == (0, 5)


@pytest.mark.parametrize("mode", ["global", "fit", "local"])
@pytest.mark.parametrize(
    "batch",
    [
        [DNA[500:900], PATCHY[500:900], "ACGTNACGT", "ACG" + "N" * 12, "N" * 12 + "ACG", ""],
        [PROTEIN, PROTEIN[9:] + "*", PROTEIN[:50] + "X" * 30 + "*", "*", "MKXW", ""],
    ],
)
def test_batches_agree_with_single_pairs(batch, mode):
    alphabet = "protein" if "*" in batch else "dna"
    options = {"mode": mode, "alphabet": alphabet}
    records = sa.SequenceSet(batch)
    singles = [sa.align(query, target, **options) for query in records for target in records]
    assert list(sa.align_many(records, records, **options)) == singles
    assert sa.score_many(batch, batch, **options).ravel().tolist() == [each.score for each in singles]


def test_a_large_batch_with_one_untidy_sequence():
    targets = [PROTEIN] * 80 + [PROTEIN + "*"]
    assert set(sa.score_many(PROTEIN, targets).ravel()) == {sa.score(PROTEIN, PROTEIN)}


def test_what_may_mislead_gets_a_warning():
    with pytest.warns(UserWarning, match="unknown letters"):
        assert sa.edit_distance(PATCHY, DNA) == 200
    with pytest.warns(UserWarning, match="partial"):
        assert not sa.find_orfs("ATG" + "GCC" * 40 + "NNN" + "GCC" * 40 + "TAA")
    assert not sa.find_orfs("ATG" + "GCC" * 40 + "GC")
    with pytest.warns(UserWarning, match="code 27"):
        sa.find_orfs(DNA, table=27)
    with pytest.warns(UserWarning, match="introns"):
        sa.find_genes(sa.example("synteny")[0])
    with pytest.warns(UserWarning, match="wider band"):
        sa.align(DNA[:300] + DNA[306:900] + "ACGTAC" + DNA[900:], DNA, band=5)
    assert sa.align(DNA[:300] + DNA[303:], DNA, band=5).gaps == 3
