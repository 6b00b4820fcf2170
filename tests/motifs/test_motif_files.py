"""Matrices in the layouts of the public databases, and MEME's format as it is specified."""

import io
import random
import warnings

import numpy as np
import pytest
from Bio import motifs as biopython
from file_samples import ODD_NUMBERS, UNTIDY, changed_bytes, changed_lines
from test_motif_sites import around, command, written

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error")
GATA = np.array([[1, 1, 17, 1], [16, 2, 1, 1], [1, 1, 0, 18], [15, 1, 3, 1]])
GATAAG = np.vstack([GATA, [[14, 2, 2, 2], [3, 4, 12, 1]]])


def read(content, **options):
    return sa.read_motifs(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def lines(table, labels=None):
    starts = [f"{label}\t" for label in labels] if labels else [""] * len(table)
    return "".join(start + "\t".join(f"{x:.10g}" for x in row) + "\n" for start, row in zip(starts, table, strict=True))


def numbered(table):
    return lines(table, range(1, len(table) + 1))


def weights(counts):
    return sa.Motif(counts).log_odds * np.log(2)


LAYOUTS = {
    "jaspar": lambda counts, name: f">{name}\n" + lines(counts.T, "ACGT"),
    "jaspar without letters": lambda counts, name: f">{name}\n" + lines(counts.T),
    "jaspar of probabilities": lambda counts, name: f">{name}\n" + lines(counts.T / 20, "ACGT"),
    "jaspar of bits": lambda counts, name: f">{name}\n" + lines(sa.Motif(counts).log_odds.T, "ACGT"),
    "transfac of probabilities": lambda counts, name: f"AC {name}\nP0 A C G T\n{numbered(counts / 20)}//\n",
    "homer": lambda counts, name: (
        f">{sa.Motif(counts).consensus}\t{name}\t6.05\t-1.7e+03\t0\tT:17.0(44.36%),B:2.5(5.80%),P:1e-10\n"
        + lines(counts / 20)
    ),
    "hocomoco pcm": lambda counts, name: f">{name}\n" + lines(counts),
    "hocomoco pwm": lambda counts, name: f">{name}\n" + lines(weights(counts)),
    "cisbp": lambda counts, name: (
        f"TF\tT01\nTF Name\tGata1\nGene\tG01\nMotif\t{name}\nFamily\tGATA\nSpecies\tMus_musculus\n"
        f"Pos\tA\tC\tG\tT\n{numbered(counts / 20)}\n\n"
    ),
    "columns in another order": lambda counts, name: f">{name}\nT G C A\n" + lines(counts[:, ::-1]),
}
BY_POSITION = ["homer", "hocomoco pcm", "hocomoco pwm", "cisbp"]


def three(layout):
    return "".join(LAYOUTS[layout](counts, f"M{k}") for k, counts in enumerate([GATAAG, GATA, GATAAG[::-1]]))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("counts", [GATA, GATAAG, GATA[:3]], ids=len)
def test_every_layout_gives_the_same_motif(layout, counts):
    (motif,) = read(LAYOUTS[layout](counts, "M1"))
    assert motif.name == "M1" and np.allclose(motif.counts, counts, atol=1e-6)
    assert "nsites= 20 " in written(motif, "meme")


@pytest.mark.parametrize("layout", ["homer", "hocomoco pcm", "cisbp"])
def test_biopython_reads_the_same_frequencies(layout):
    peers = biopython.parse(io.StringIO(three(layout)), "pfm-four-columns")
    for motif, peer in zip(read(three(layout), pseudocount=0), peers, strict=True):
        assert np.allclose(motif.frequencies.T, [peer.pwm[letter] for letter in "ACGT"])


def test_tables_without_names():
    for content in (lines(GATA), lines(GATA.T), lines(GATA / 20), "Pos\tA\tC\tG\tT\n" + numbered(GATA / 20)):
        assert read(content)[0].name == "GATA"
    assert read("Pos\tA\tC\tG\tU\n" + numbered(GATA / 20))[0].name == "GAUA"


def test_other_columns_and_titles_are_passed_over():
    for content in (
        "A C G T Pos\n" + lines(np.column_stack([GATA, range(1, 5)])),
        "Pos A C G T note\n" + numbered(GATA).replace("\n", "\tchecked\n"),
        ",A,C,G,T\n" + lines(GATA, range(4)).replace("\t", ","),
        "A C G T counts\n" + lines(GATA.T, "ACGT"),
    ):
        assert np.array_equal(read(content)[0].counts, GATA)


def test_probabilities_however_they_are_given():
    expected = sa.Motif(GATAAG).log_odds
    shares = GATAAG / 20
    by_letter = dict(zip("ACGT", shares.T, strict=True))
    for source in (shares, shares.tolist(), shares.astype(np.float32), by_letter):
        assert np.allclose(sa.Motif(source).log_odds, expected, atol=1e-6)
    percent = lines(shares.T * 100).replace("\t", "%\t").replace("\n", "%\n")
    assert np.allclose(read(percent)[0].log_odds, expected)
    assert np.allclose(read("62.5 0\n12.5 100\n12.5 0\n12.5 0\n")[0].counts.sum(axis=1), 20)
    assert np.allclose(read("0.33 1\n0.33 0\n0.33 0\n0 0\n")[0].counts.sum(axis=1), [19.8, 20])
    assert read("1 0\n0 1\n0 0\n0 0\n")[0].counts.max() == 20


def test_counts_stay_counts():
    one_site = sa.Motif(["GATA"])
    assert sa.Motif(one_site.counts) == one_site == one_site.reverse_complement().reverse_complement()
    assert read(written(one_site, "meme")) == [one_site]
    assert np.array_equal(read(lines(GATAAG.T * 5))[0].counts, GATAAG * 5)


def test_a_data_frame_has_a_column_for_each_letter():
    pandas = pytest.importorskip("pandas")
    assert np.allclose(sa.Motif(pandas.DataFrame(GATAAG / 20, columns=list("ACGT"))).counts, GATAAG)


def test_an_array_that_lies_the_wrong_way_is_pointed_out():
    for table in (GATA.T, np.tile(GATA, (5, 1)).T):
        with pytest.warns(UserWarning, match="transpose"):
            sa.Motif(table)


def test_a_square_that_can_lie_either_way():
    square = lines(np.eye(4)[[1, 2, 3, 0]] * 9)  # CGTA by position, TACG by letter
    with pytest.warns(UserWarning, match="line 1: a table of 4 by 4 can lie either way"):
        assert read(square)[0].consensus == "TACG"
    assert read(square, format="jaspar")[0].consensus == "TACG"
    assert read(square, format="hocomoco")[0].consensus == "CGTA"
    assert read(">CGTA\n" + square)[0].consensus == "CGTA"
    assert read(f">a\n{square}>b\n{lines(GATAAG)}")[0].consensus == "CGTA"
    assert read(lines(np.eye(4) * 9))[0].consensus == "ACGT"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">GATAAG x 5\n" + lines(GATAAG[:5] / 20), "differ in length"),
        (">x\n" + lines(weights(GATAAG) * 3), "natural logarithms"),
        (">x\n" + lines(GATA.T[:3]), "totals differ"),
        ("Motif M0\nPos A C G T\n" + LAYOUTS["cisbp"](GATA, "M1"), "line 2: a motif has no rows"),
        (f">x\n{lines(GATA)}>x\n{lines(GATAAG)}", "line 6: an earlier motif has the same name"),
        ("MEME version 4\nMOTIF x\nletter-probability matrix: nsites= 1\n" + lines(GATA / 20), "taken as 20"),
    ],
)
def test_a_doubt_gets_a_warning(content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("homer", "0.85", "085", "line 1: these are probabilities, but those of position 1"),
        ("homer", "0.8\t", "", "line 3: expected 4 numbers"),
        ("hocomoco pcm", "16", "-16", "line 3: expected 4 numbers of 0 or more"),
        ("hocomoco pcm", "16\t2\t1\t1", "lost row", "line 3: expected a number"),
        ("hocomoco pcm", "3\t4\t12\t1", "3\t4\tn/a\tn/a", "line 7: expected a number"),
        ("hocomoco pcm", ">M0", "1 2 3 4\n>M0", "line 1: these numbers are in no motif"),
        ("jaspar without letters", "1\t16\t1\t15\n", "", "line 6: a motif has counts for the 4 bases"),
        ("hocomoco pcm", "1\t1\t17", "#DIV/0!\t1\t17", "line 2: expected a number"),
        ("cisbp", "G\tT\n", "G\tN\n", "not for A, C, G, N"),
        ("cisbp", "\n2\t", "\n3\t", "line 9: expected position 2"),
    ],
)
def test_damage_is_named(layout, old, new, message):
    with pytest.raises(sa.SeqalignError, match=message):
        read(three(layout).replace(old, new, 1))


@pytest.mark.parametrize("layout", BY_POSITION)
@pytest.mark.parametrize("change", [name for name, (formats, _) in UNTIDY.items() if "jaspar" in formats])
def test_untidy_files_read_as_clean_ones(layout, change):
    assert read(UNTIDY[change][1](three(layout))) == read(three(layout))


@pytest.mark.parametrize("layout", BY_POSITION)
def test_a_damaged_file_is_refused_or_loses_no_motif_in_silence(layout):
    text = three(layout)
    rng = random.Random(layout)
    odd = [text.replace("\t" + rng.choice(text.split("\t")[1:]), "\t" + number, 1) for number in ODD_NUMBERS]
    for content in [*changed_lines(text), *changed_bytes(text, rng, 300), *odd, *(text[:cut] for cut in range(300))]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                motifs = read(content)
            except sa.SeqalignError as error:
                assert str(error).startswith("the input") and len(str(error)) < 500
                continue
        assert all(np.isfinite(motif.log_odds).all() for motif in motifs)
        is_cut = isinstance(content, str) and text.startswith(content)
        lacks_a_header = isinstance(content, str) and content.count(">") < text.count(">")
        cannot_be_seen = is_cut or (lacks_a_header and layout.startswith("hocomoco"))
        assert len(motifs) >= 3 or caught or cannot_be_seen, content


# MEME


def test_meme_identifiers_are_unique_words():
    motifs = [sa.Motif(GATA, name=name, description="k=4") for name in ("a", "a", "a_2", "a b", "a=b", "a")]
    with pytest.warns(UserWarning, match="3 motifs got a number"):
        again = read(written(motifs, "meme"))
    assert [motif.name for motif in again] == ["a", "a_3", "a_2", "a_b", "a_b_2", "a_4"]
    assert again[0].description == "k_4"


@pytest.mark.parametrize(
    ("options", "line"),
    [([], "strands: + -"), (["--strand", "plus"], "strands: +"), (["--method", "footprint"], "strands: +")],
)
def test_meme_states_the_strands_that_were_searched(options, line, capsys, tmp_path):
    sa.write(sa.SequenceSet(around("TTGACAGC")), tmp_path / "in.fa")
    text = command(capsys, "discover", tmp_path / "in.fa", "--width", 8, "--rng", 0, "--format", "meme", *options).out
    assert line in text.splitlines()
    assert line in written(read(text), "meme").splitlines()
    assert biopython.parse(io.StringIO(text), "minimal")[0].length == 8


def test_the_background_of_a_meme_file():
    protein = "MEME version 4\nMOTIF p\nletter-probability matrix:\n" + lines(np.eye(20)[:3])
    assert np.allclose(read(protein)[0].background, 1 / 20)

    dna = "MOTIF {}\nletter-probability matrix:\n" + lines(GATA / 20)
    background = "Background letter frequencies (from x):\nA 0.4 C 0.1 G 0.2 T 0.3\n"
    own, none = read(f"MEME version 4\n{background}{dna.format('a')}MEME version 4\n{dna.format('b')}")
    assert np.allclose(own.background, [0.4, 0.1, 0.2, 0.3]) and np.allclose(none.background, 0.25)
    assert np.allclose(read(background + dna.format("a"), background=[1, 1, 1, 1])[0].background, 0.25)

    for header in ('ALPHABET "RNA" RNA-LIKE\nA\nC\nG\nU\nEND ALPHABET\n', background.replace("T", "U")):
        assert read(header + dna.format("a"))[0].consensus == "GAUA"
