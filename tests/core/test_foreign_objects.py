"""Other libraries' sequences are one sequence each, and their tables and mappings are never read by their keys."""

import io
from collections import UserString
from types import SimpleNamespace

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.formats.reading import as_collection

G = "ATGGCTGACCTGAAGCGTTACGAGTCCAAG"
H = "CTCGGAGTTCACCGGAATTGCGACCAGTAA"
NAMED = {"WT": G + H, "Mut": G + H.replace("GGAATT", "GGCATT")}
TAKERS = {
    "score_many": lambda given: sa.score_many(given, given).tolist(),
    "search": lambda given: [(hit.query_id, hit.target_id, hit.score) for hit in sa.search(given, given)],
    "find_orfs": lambda given: [(orf.target_id, orf.protein) for orf in sa.find_orfs(given, min_length=30)],
    "scan": lambda given: [(site.target_id, site.span) for site in sa.scan(sa.Pattern("GGAATT"), given)],
    "align_multiple": lambda given: list(sa.align_multiple(given)),
    "codon_usage": sa.codon_usage,
    "SequenceSet": sa.SequenceSet,
    "write": lambda given: (sa.write(given, stream := io.StringIO()), stream.getvalue()),
}


def assert_is_one_sequence(thing, name="seq1"):
    assert [(record.id, record.letters) for record in as_collection(thing)] == [(name, G + H)]
    assert len(as_collection([thing, thing])) == 2
    assert sa.score(thing, G + H) == 120
    assert sa.find_orfs(thing, min_length=30)[0].protein == "MADLKRYESKLGVHRNCDQ"
    assert sa.codon_usage(thing) == sa.codon_usage(G + H)


@pytest.mark.parametrize("dtype", ["U1", "S1", object])
def test_an_array_of_letters(dtype):
    assert_is_one_sequence(np.array(list(G + H), dtype))
    assert list(map(str, as_collection(np.array([list(G), list(H)], dtype)))) == [G, H]


def test_collections_stay_collections():
    assert len(as_collection(np.array([G, H]))) == len(as_collection(["A", "C"])) == 2


def test_objects_are_known_by_their_behaviour():
    assert_is_one_sequence(UserString(G + H))
    assert_is_one_sequence(SimpleNamespace(name=b"read", sequence=G + H), "read")


def test_biotite():
    biotite = pytest.importorskip("biotite.sequence")
    dna = biotite.NucleotideSequence(G + H)
    assert_is_one_sequence(dna)
    assert_is_one_sequence(biotite.AnnotatedSequence(biotite.Annotation(), dna))
    assert sa.score(biotite.ProteinSequence("MKWC"), "MKWC") == 30

    file = pytest.importorskip("biotite.sequence.io.fasta").FastaFile()
    file.update(NAMED)
    assert as_collection(file).ids == ("WT", "Mut")


def test_scikit_bio():
    skbio = pytest.importorskip("skbio")
    assert_is_one_sequence(skbio.DNA(G + H, metadata={"id": "WT"}), "WT")


def test_pyfaidx(tmp_path):
    pyfaidx = pytest.importorskip("pyfaidx")
    (tmp_path / "genome.fa").write_text(f">WT\n{G + H}\n")
    with pyfaidx.Fasta(tmp_path / "genome.fa") as genome:
        assert_is_one_sequence(genome["WT"], "WT")
        assert_is_one_sequence(genome["WT"][:], "WT")
        assert as_collection(genome).ids == ("WT",)


@pytest.mark.parametrize("taker", TAKERS)
def test_a_dict_is_named_records(taker):
    records = [sa.Sequence(letters, name) for name, letters in NAMED.items()]
    assert TAKERS[taker](NAMED) == TAKERS[taker](records)


@pytest.mark.parametrize("taker", TAKERS)
def test_a_column_is_taken_and_a_frame_is_not(taker):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"name": list(NAMED), "sequence": list(NAMED.values())})
    assert TAKERS[taker](frame.set_index("name")["sequence"]) == TAKERS[taker](NAMED)
    assert TAKERS[taker](frame["sequence"]) == TAKERS[taker](list(NAMED.values()))
    with pytest.raises(sa.SeqalignError, match="pick a column"):
        TAKERS[taker](frame)


def test_an_entry_that_is_no_sequence_is_named():
    with pytest.raises(sa.SeqalignError, match="the entry 'Mut' is nan"):
        sa.score_many({"WT": G, "Mut": float("nan")}, G)
