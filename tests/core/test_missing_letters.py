"""N, X and ? are no evidence for an alphabet, and a dot in a protein is a stop."""

import random
import warnings

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.core.alphabets import DNA, PROTEIN, census, guess_alphabet
from seqalign_nb.core.sequences import censuses
from seqalign_nb.formats.database_files import write_database_file
from seqalign_nb.homology import databases

QUERY = "GGATCCTTAGCAGAATTCGCTAGGCATCGATTGCCAAGTC"
GLOBINS = sa.example("globins")
HBB = GLOBINS[0].letters


def best(query, database, **options):
    hit = sa.search(query, database, **options)[0]
    return hit.target_id, hit.score


@pytest.mark.parametrize("seed", range(20))
def test_missing_data_never_changes_a_guess(seed):
    rng = random.Random(seed)
    letters = rng.choice(["ACGT", "ACGTRYKM", "ACDEFGHIKLMPQRSTVWY"])
    records = ["".join(rng.choices(letters, k=rng.randrange(1, 30))) for _ in range(rng.choice([1, 3, 300]))]
    padded = [record + "".join(rng.choices("NnXx?", k=rng.choice([1, 2000]))) for record in records]
    expected = guess_alphabet(census("".join(records)))
    assert census("".join(padded)) == census("".join(records))
    assert guess_alphabet(*censuses(sa.SequenceSet(padded))) is expected


def test_a_protein_rich_in_asparagine_is_protein():
    assert guess_alphabet(census("MKEL" + "N" * 80)) is PROTEIN
    assert guess_alphabet(census("ACGT" + "X" * 80)) is DNA


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mark", "Xx?N")
def test_masked_dna_is_searched_as_dna(mark, tmp_path):
    target = sa.Sequence(QUERY + mark * 10 + "ACCTGA", "masked")
    sa.index([target], tmp_path / "db")
    for database in ([target], tmp_path / "db"):
        assert best(QUERY, database) == ("masked", 80)
        assert best(QUERY + mark * 30, database)[1] == 80
    assert sa.read(tmp_path / "db")[0] == target


@pytest.mark.parametrize("mark", "X?")
def test_every_function_treats_the_marks_as_n(mark):
    gene = "ATGGCTGACCTGAAGCGTTACGAGTCCAAG{}CTCGGAGTTCACCGGAATTGCGACCAGTAA"
    calls = [
        lambda dna: sa.align(dna, gene.format("ACGTAC"), strand="both").score,
        lambda dna: sa.score_many([dna], [QUERY]).tolist(),
        lambda dna: sa.align_multiple([dna, gene.format("ACGTAC"), gene.format("")]).score,
        lambda dna: [site.span for site in sa.scan(sa.Pattern("GAGTCC"), dna)],
        lambda dna: [orf.protein for orf in sa.find_orfs(dna, min_length=30)],
        lambda dna: sa.edit_distance(dna, gene.format("NNNNNN"), strand="both"),
        lambda dna: sa.Sequence(dna).reverse_complement().letters.replace(mark, "N"),
    ]
    for call in calls:
        assert call(gene.format(mark * 6)) == call(gene.format("NNNNNN"))


@pytest.mark.parametrize("alphabet", ["dna", "protein"])
def test_a_strange_character_is_not_missing_data(alphabet):
    with pytest.raises(sa.SeqalignError, match="'é' at position 3"):
        sa.score("ACéGT", "ACGT", alphabet=alphabet)
    with pytest.raises(sa.SeqalignError, match="'é' at position 3"):
        list(sa.search("ACGT", ["ACéGT"], alphabet=alphabet))


def test_a_first_part_of_missing_data_does_not_settle_the_alphabet(tmp_path, monkeypatch):
    monkeypatch.setattr(databases, "_part_size", lambda: 50)
    (tmp_path / "db.fa").write_text(f">masked\n{'X' * 100}\n>hbb\n{HBB}\n")
    assert best(HBB, tmp_path / "db.fa")[0] == "hbb"


def test_masked_dna_that_was_stored_as_protein(tmp_path):
    records = sa.SequenceSet([QUERY + "XXXXXXXXXXACCTGA"])
    with open(tmp_path / "old", "w+b") as stream:
        write_database_file(stream, [records], {"alphabet": "protein", "records": 1, "has_upper_case": True})
    with pytest.warns(UserWarning, match="searched as DNA"):
        assert best(QUERY, tmp_path / "old") == ("seq1", 80)

    sa.index(records, tmp_path / "named", alphabet="protein")
    assert databases.open_database(tmp_path / "named", None).alphabet is PROTEIN


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_database_with_a_dot_is_searched(is_stored, tmp_path):
    letters = HBB[:70] + "." + HBB[70:] + "."
    database = [*GLOBINS[2:], sa.Sequence(letters, "dotted")]
    expected = best(HBB, [*GLOBINS[2:], sa.Sequence(letters.replace(".", "*"), "dotted")])
    if is_stored:
        with pytest.warns(UserWarning, match="'dotted' has '.'"):
            sa.index(database, tmp_path / "db")
        database = tmp_path / "db"
    with pytest.warns(UserWarning, match="'dotted' has '.', which is read as a stop") as caught:
        assert best(HBB, database) == expected
    assert len(caught) == 1


def test_other_functions_read_a_dot_as_a_stop():
    model = sa.ProfileHMM.build(sa.align_multiple(GLOBINS[:4]))
    calls = [
        lambda protein: sa.align(protein, HBB).score,
        lambda protein: np.asarray(sa.score_many(protein, GLOBINS)).tolist(),
        lambda protein: best(protein, GLOBINS),
        lambda protein: [hit.score for hit in sa.search_hmms(model, [protein])],
    ]
    for call in calls:
        with pytest.warns(UserWarning, match="read as a stop"):
            assert call(HBB + ".") == call(HBB + "*")


@pytest.mark.parametrize("letters", ["MKV......LWE", "MKV-L.WE", "ACGT.ACGT", "query.fasta"])
def test_gaps_and_file_names_are_not_stops(letters):
    with warnings.catch_warnings(action="error"):
        with pytest.raises(sa.SeqalignError):
            sa.score(letters, letters)
        with pytest.raises(sa.SeqalignError):
            list(sa.search("MKVLWE", [letters]))


def test_the_command_finds_all_forty(capsys):
    with pytest.raises(SystemExit):
        main(["search", "--literal", QUERY, QUERY + "XXXXXXXXXXACCTGA", "--format", "blast6"])
    assert capsys.readouterr().out.split("\t")[2:4] == ["100.000", "40"]
