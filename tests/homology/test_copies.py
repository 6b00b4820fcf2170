"""A search lists every copy in a target, and says when its answer is not whole."""

import random
import warnings

import pytest
from Bio.Data.CodonTable import standard_dna_table

import seqalign_nb as sa
from seqalign_nb.core.alphabets import reverse_complement
from seqalign_nb.homology import auto, reporting

GENE = "ATGGCTGACCTGAAGCGTTACGAGTCCAAG"
SPACER = "CTCGGAGTTCACCGGAATTG"
GLOBIN = str(sa.example("globins")["HBA_HUMAN"])


def dna(length, seed):
    return str(sa.random_sequence(length, model="dna", rng=seed))


def protein(length, seed):
    return str(sa.random_sequence(length, model="protein", rng=seed))


@pytest.mark.parametrize("method", ["auto", "exact", "filtered"])
def test_two_copies_are_two_hits(method):
    twice = GENE + SPACER + GENE
    assert [hit.target_span for hit in sa.search(GENE, [twice], method=method)] == [(0, 30), (50, 80)]
    assert [hit.query_span for hit in sa.search(twice, [GENE], method=method)] == [(0, 30), (50, 80)]


def test_one_copy_is_one_hit_even_at_a_lax_evalue():
    assert len(sa.search(GENE, [dna(300, 1) + GENE + dna(300, 2)], evalue=1000)) == 1


def test_a_domain_is_listed_each_time_that_a_protein_has_it():
    relative = str(sa.example("globins")["HBB_HUMAN"])
    target = GLOBIN + protein(40, 1) + relative + protein(40, 2) + GLOBIN
    hits = sa.search(GLOBIN, [target])
    assert [hit.score for hit in hits] == [sa.score(GLOBIN, each, mode="local") for each in (GLOBIN, GLOBIN, relative)]
    assert hits[0].evalue == hits[1].evalue < hits[2].evalue


def test_copies_in_several_frames_are_all_listed():
    peptide = "MADLKRYESK"
    genome = dna(100, 1) + GENE + dna(100, 2) + GENE + dna(100, 3) + reverse_complement(GENE)
    hits = sa.search(peptide, [genome], evalue=0.01)
    assert sorted((hit.target_span, hit.strand) for hit in hits) == [
        ((100, 130), "+"),
        ((230, 260), "+"),
        ((360, 390), "-"),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_planted_primers_are_found_once_each_across_the_windows_of_a_long_target(seed):
    rng = random.Random(seed)
    primer = dna(22, 50 + seed)
    genome = list(dna(100_000, seed))
    at_seams = [8192 * number + rng.randrange(-25, 25) for number in range(1, 12)]
    planted = {start: rng.choice("+-") for start in [0, *at_seams, 100_000 - 22]}
    for start, strand in planted.items():
        genome[start : start + 22] = primer if strand == "+" else reverse_complement(primer)
    hits = sa.search(primer, ["".join(genome)], evalue=0.01)
    assert sorted((hit.target_span[0], hit.strand) for hit in hits) == sorted(planted.items())


@pytest.mark.parametrize("length", [25, 50, 60])
def test_a_piece_of_16s_rrna_is_in_e_coli_seven_times(length, data):
    piece = "AAACTCAAATGAATTGACGGGGGCCCGCACAAGCGGTGGAGCATGTGGTTTAATTCGATG"[:length]
    hits = sa.search(piece, data / "genomes/ecoli.gb.gz", evalue=1e-3)
    assert [hit.score for hit in hits] == [2 * length] * 7


def test_a_cut_list_is_told_of_once_and_a_full_one_is_not():
    with pytest.warns(UserWarning, match="cut at 500 targets") as told:
        assert len(sa.search([GENE, GENE], [GENE] * 501)) == 1000
    assert len(told) == 1
    with warnings.catch_warnings(action="error"):
        assert len(sa.search(GENE, [GENE] * 500)) == 500


def test_finishing_targets_early_does_not_change_the_list(monkeypatch):
    query = GLOBIN[:60] + "Q" * 40
    targets = [GLOBIN[: 10 + number % 50] + protein(30, number) + "Q" * (number % 41) for number in range(3000)]

    def best(count):
        with warnings.catch_warnings(action="ignore"):
            return [(hit.target_id, hit.evalue) for hit in sa.search(query, targets, max_hits=count, threads=2)]

    whole = best(3000)
    monkeypatch.setattr(reporting, "_SPARE_TARGETS", 0)
    assert best(70) == whole[:70]


def test_a_match_that_may_lie_in_lower_case_is_told_of(monkeypatch):
    monkeypatch.setattr(auto, "QUICK_CELLS", 0)
    element = dna(300, 1)
    genome = [dna(5000, 2) + element.lower() + dna(5000, 3)]
    with pytest.warns(UserWarning, match="wholly in the database's lower case") as told:
        assert not sa.search([element, element], genome, evalue=1e-5)
    assert len(told) == 1
    with warnings.catch_warnings(action="error"):
        assert sa.search(element, genome, mask="low-complexity")[0].score == 600
        assert sa.search(genome[0][:300], genome)[0].score == 600


def test_psi_tells_of_a_copy_that_it_leaves_out():
    with pytest.warns(UserWarning, match="'psi' lists one place"):
        assert len(sa.search(GLOBIN, [GLOBIN + protein(40, 1) + GLOBIN], method="psi")) == 1
    with warnings.catch_warnings(action="error"):
        assert len(sa.search(GLOBIN, [GLOBIN + protein(40, 1)], method="psi")) == 1


@pytest.mark.parametrize("before_origin", [300, 3600])
@pytest.mark.parametrize("is_reversed", [False, True])
def test_psi_tells_of_a_hit_that_is_cut_by_an_origin(is_reversed, before_origin):
    query = protein(2400, 1)
    gene = "".join(standard_dna_table.back_table[residue] for residue in query)
    letters = gene[before_origin:] + dna(5001, 2) + gene[:before_origin]
    circle = sa.Sequence(reverse_complement(letters) if is_reversed else letters, "circle", circular=True)
    with pytest.warns(UserWarning, match="may be cut short by the origin"):
        assert sa.search(query, [circle], method="psi", evalue=1e-9)[0].alignment.length < len(query)
