"""An alignment, as a file or an object, gives its sequences; and a protein's dots are told from its gaps."""

import io

import pytest

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error")

LEFT = sa.random_sequence(30, rng=1)
RIGHT = sa.random_sequence(30, rng=2)
ROWS = {"cat": f"{LEFT}--A{RIGHT}", "dog": f"{LEFT}---{RIGHT}", "rat": f"{LEFT}GGA{RIGHT}"}
SEQUENCES = {name: row.replace("-", "") for name, row in ROWS.items()}
LINES = "".join(f"{name} {row}\n" for name, row in ROWS.items())
A3M = f">cat\n{LEFT}A{RIGHT}\n>dog\n{LEFT}-{RIGHT}\n>rat\n{LEFT}ggA{RIGHT}\n"
FILES = {
    "a3m": A3M,
    "annotated a3m": f"#A3M#\n>ss_conf\n{'9' * 61}\n{A3M}\0",
    "clustal": f"CLUSTAL W\n\n{LINES}",
    "nexus": f"#NEXUS\nbegin data; dimensions ntax=3 nchar=63; matrix\n{LINES};\nend;\n",
    "phylip": f"3 63\n{LINES}",
    "stockholm": f"# STOCKHOLM 1.0\n{LINES}//\n",
}
PROTEIN = "MKWVTFISLLFLFSSAYSRGVFRRDAHKSEVAHRFKDLGEENFK"


def letters_by_id(records):
    return {record.id: record.letters for record in records}


def places(hits):
    return [(hit.target_span, hit.score) for hit in hits]


@pytest.mark.parametrize("format", FILES)
def test_a_file_gives_its_sequences(format, tmp_path):
    (path := tmp_path / "family").write_text(FILES[format])
    assert letters_by_id(sa.read(path)) == SEQUENCES
    assert places(sa.search(path, path)) == places(sa.search(SEQUENCES, SEQUENCES))
    assert (sa.score_many(path, path) == sa.score_many(SEQUENCES, SEQUENCES)).all()


def test_strict_phylip_names_may_touch_their_letters():
    text = "2 8\nHomo_sapieACGT-CGT\nPan_trogloACGTACGT\n"
    assert letters_by_id(sa.read(io.StringIO(text))) == {"Homo_sapie": "ACGTCGT", "Pan_troglo": "ACGTACGT"}


def test_fasta_is_read_as_written():
    for rows in (ROWS, {"a": "ACGTacgt", "b": "ACGTac"}, {"a": "Hello-World", "b": "Hi-There"}):
        text = "".join(f">{name}\n{row}\n" for name, row in rows.items())
        assert letters_by_id(sa.read(io.StringIO(text))) == rows
    assert "-" in sa.read(io.StringIO(A3M), format="fasta")["dog"].letters
    aligned = "".join(f">{name}\n{row}\n" for name, row in ROWS.items())
    assert letters_by_id(sa.read(io.StringIO(aligned), format="alignment")) == SEQUENCES


def test_an_alignment_object_gives_its_sequences():
    assert (sa.score_many(sa.MultipleAlignment(ROWS), LEFT) == sa.score_many(SEQUENCES, LEFT)).all()


def test_biotites_alignment_is_taken():
    biotite = pytest.importorskip("biotite.sequence")
    from biotite.sequence.align import Alignment

    trace = Alignment.trace_from_strings(list(ROWS.values()))
    theirs = Alignment(list(map(biotite.NucleotideSequence, SEQUENCES.values())), trace)
    assert sa.MultipleAlignment(theirs).rows == tuple(ROWS.values())
    assert sa.sum_of_pairs(theirs) == sa.sum_of_pairs(ROWS)
    assert (sa.score_many(theirs, LEFT) == sa.score_many(SEQUENCES, LEFT)).all()


def test_a_series_of_rows_is_one_alignment():
    pandas = pytest.importorskip("pandas")
    assert (sa.estimate_matrix(pandas.Series(ROWS)).scores == sa.estimate_matrix(ROWS).scores).all()


def test_a_background_may_be_a_dict_of_sequences_or_an_alignment_file():
    def motif(background):
        return str(sa.discover_motifs(SEQUENCES, width=8, count=1, rng=0, background=background))

    def statistics(background):
        return str(sa.matrix_statistics(sa.MatchMismatch(2, -3), background=background, alphabet="dna"))

    plain = list(SEQUENCES.values())
    assert motif(SEQUENCES) == motif(io.StringIO(A3M)) == motif(plain)
    assert statistics(SEQUENCES) == statistics(plain)


@pytest.mark.parametrize(
    "proteins",
    [
        [PROTEIN + ".", PROTEIN],
        [PROTEIN + ".", "A" + PROTEIN[1:] + "."],
        [PROTEIN[:20] + "." + PROTEIN[21:], PROTEIN[3:]],
    ],
)
def test_a_dot_in_unaligned_proteins_is_a_stop(proteins):
    expected = sa.align_multiple([letters.replace(".", "*") for letters in proteins])
    fasta = io.StringIO("".join(f">\n{letters}\n" for letters in proteins))
    for source in (proteins, fasta):
        with pytest.warns(UserWarning, match="read as a stop"):
            assert sa.align_multiple(source).rows == expected.rows
    with pytest.warns(UserWarning, match="read as a stop"):
        assert sa.distances(proteins).shape == (2, 2)
    with pytest.warns(UserWarning, match="read as a stop"):
        assert "*" in sa.ProfileHMM.build([PROTEIN]).align(proteins).rows[0]


def test_dots_in_aligned_proteins_are_gaps():
    assert "*" not in sa.align_multiple([PROTEIN, PROTEIN[:20] + "..." + PROTEIN[23:]]).rows[1]
    with pytest.warns(UserWarning, match="if they are stops"):
        assert "*" not in sa.align_multiple([PROTEIN, PROTEIN[:20] + "." + PROTEIN[21:]]).rows[1]


@pytest.mark.filterwarnings("ignore")
def test_files_of_other_programs_give_the_rows_that_read_alignment_finds(data):
    for folder in ("clustal", "msf", "phylip", "stockholm"):
        for path in (data / "formats" / folder).iterdir():
            try:
                expected = sa.read_alignment(path).sequences
            except sa.SeqalignError:
                with pytest.raises(sa.SeqalignError, match=path.name):
                    sa.read(path)
            else:
                assert [row.letters.upper() for row in sa.read(path)] == [row.letters.upper() for row in expected]
