"""Sites in real molecules: stops, missing letters, RNA and circles; and the ways in which patterns are written."""

import io
import json
import pickle
import random
import subprocess

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.cli.main import main

pytestmark = pytest.mark.filterwarnings("error")
SECRETED = "MKWVTFISLLFLFSSAYSKDEL"
TAC = "TTGACAATTAATCATCGGCTCGTATAAT"
METHODS = ["meme", "gibbs", "consensus", "oligo", "dyad", "footprint"]


def written(result, format):
    sa.write(result, stream := io.StringIO(), format=format)
    return stream.getvalue()


def spans(pattern, text, **options):
    return [site.span for site in sa.Pattern(pattern, **options).scan([text], strand="plus")]


def places(sites):
    return [(*site.span, site.strand) for site in sites]


def command(capsys, *words):
    with pytest.raises(SystemExit, match="0"):
        main(["motif", *map(str, words)])
    return capsys.readouterr()


def around(word, count=8, model="dna"):
    """Sequences with the word between random flanks."""
    flanks = [sa.random_sequence(25, model=model, rng=seed) for seed in range(2 * count)]
    return [left + word + right for left, right in zip(flanks[:count], flanks[count:], strict=True)]


# Stops and missing letters


@pytest.mark.parametrize("stop", ["", "*", ".", "**"])
@pytest.mark.parametrize("pattern", ["[KRHQSA]-[DENQ]-E-L>", "KDEL>", "kdel>.", "[KH]DEL$", "K-D-E-L-[G>]", "KDEL.*"])
def test_a_final_stop_is_no_residue(pattern, stop):
    assert spans(pattern, SECRETED + stop) == [(18, 22)]


@pytest.mark.parametrize("text", [SECRETED + "*", SECRETED + ".", SECRETED + "*WW"])
@pytest.mark.parametrize("pattern", ["KDELx", "K-D-E-L-x(1,2)", "KDEL{P}", "KDEL[^P]", "KD.L.", "KDEL[A-Z]"])
@pytest.mark.parametrize("mismatches", [0, 1])
def test_nothing_matches_a_stop(pattern, text, mismatches):
    assert spans(pattern, text, mismatches=mismatches) == []


@pytest.mark.parametrize("pattern", [r"KDEL\*", "KDEL[*]", r"KDEL\*?$", "KDEL[K*]"])
def test_a_stop_can_be_asked_for(pattern):
    assert spans(pattern, SECRETED + "*") == spans(pattern, SECRETED + ".") == [(18, 23)]


def test_the_two_engines_agree_among_stops_and_unknowns():
    text = "".join(random.Random(0).choices("KDELX*", k=3000))
    for mismatches in (0, 1, 2):
        assert spans("K[DE]xL", text, mismatches=mismatches) == spans("K(D|E).L", text, mismatches=mismatches) != []


@pytest.mark.parametrize("stop", "*.")
def test_matrices_and_discovery_pass_over_a_stop(stop):
    sites = sa.Motif(["KDEL"] * 5).scan([SECRETED + stop], min_score=-1000)
    assert sites[-1].letters == "KDEL"
    family = [text[:25] + "WCHKDEL" + stop for text in around("", model="protein")]
    (motif,) = sa.discover_motifs(family, width=7, rng=0)
    assert [site.letters for site in motif.sites] == ["WCHKDEL"] * 8


def test_phi_finds_a_pattern_before_a_stop():
    assert len(sa.search(SECRETED + "*", [SECRETED + "*"], method="phi", pattern="K-D-E-L>")) == 1


@pytest.mark.parametrize("pattern", [r"(.)\1{3}", "NNNN", "N{3,4}", "[^A]{4}", "[A-Z]{4}"])
def test_unknown_letters_alone_are_no_site(pattern):
    assert spans(pattern, "N" * 20) == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("model", "unknown"), [("dna", "N"), ("protein", "X")])
def test_unknown_letters_are_in_no_discovered_motif(method, model, unknown):
    motifs = sa.discover_motifs(around(unknown * 20, 5, model), method=method, width=3, count=2, rng=0)
    assert motifs and not any(unknown in site.letters for motif in motifs for site in motif.sites)


def test_a_position_with_no_known_letter_has_no_consensus():
    assert sa.Motif(["GANTC", "GANTC"]).consensus == "GANTC"


# Notations


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        *[(pattern, "GGCCAGGTT", [(2, 7)]) for pattern in ("CC[R,T]GG", "cc[r, t]gg", "CC[R/T]GG", "CC[R|T]GG")],
        *[(pattern, "GGCCAGGTT", [(2, 7)]) for pattern in ("CC[^Y,G]GG", "CC{Y}GG", "C-C-[R,T]-G(2)", "CC[^N]GG")],
        ("CC[^R,T]GG", "GGCCAGGTT", []),
        ("CC[U,C]GG", "GGCCTGGTT", [(2, 7)]),
        ("GAATTC-N(2)-GG", "GAATTCAAGG", [(0, 10)]),
        ("SKL>", "MSKLPESKL", [(6, 9)]),
        ("RGD.", "MPERGDLLRGD", [(3, 6), (8, 11)]),
        ("R.D.", "MPERGDLLRGD", [(3, 7)]),
        ("<M", "MPEM", [(0, 1)]),
        ("[<P]-M", "MPEMPM", [(0, 1), (4, 6)]),
        ("L[KF>]", "LKPEL", [(0, 2), (4, 5)]),
        ("N{P}[ST]{P}", "ENPSLNLSLE", [(5, 9)]),
        ("n{p,l}[s,t]", "ENPSNLSNES", [(7, 10)]),
        ("Cx(2,4)C", "ECLLLCE", [(1, 6)]),
        ("C\u2013x(3)\u2013C", "ECLLLCE", [(1, 6)]),
        ("C-{P}-E", "LCUE", [(1, 4)]),
        ("E[^B,L]E", "EDELEFE", [(4, 7)]),
        ("(?>E+)L", "PEL", [(1, 3)]),
    ],
)
def test_notations(pattern, text, expected):
    assert spans(pattern, text) == expected


@pytest.mark.parametrize(
    ("pattern", "text", "expected", "message"),
    [
        ("GATC.", "GGATCAA", [(1, 6)], "any base"),
        ("[ST]P[RK].", "ESPKL", [(1, 4)], "full stop"),
        ("KDEL*", "KDEP", [(0, 3)], "for the end of a protein"),
        ("C[A-G]T", "ACCT", [(1, 4)], "range"),
        ("A[^ACGT]", "ANAC", [], "no letter"),
    ],
)
def test_a_doubtful_pattern_says_how_it_was_read(pattern, text, expected, message):
    with pytest.warns(UserWarning, match=message):
        assert spans(pattern, text) == expected


def test_a_named_syntax_is_obeyed_in_silence():
    assert spans("RGD.", "PRGDL", syntax="regex") == [(1, 5)]
    assert spans("GATC.", "GGATCAA", syntax="prosite") == [(1, 5)]


@pytest.mark.parametrize("pattern", ["A--C", "A-", "A-x(2", "A>C", "<", "A-[]-C", "A{P"])
def test_a_damaged_pattern_is_refused(pattern):
    with pytest.raises(sa.SeqalignError, match="PROSITE"):
        sa.Pattern(pattern)


@pytest.mark.parametrize("pattern", ["N-{P}-[ST]-{P}", "<M-x(2)-[KL]", "[KRE]-x-[LAG]>", "[ST]-x(2)-[DE]"])
def test_prosite_agrees_with_emboss(pattern, tool, tmp_path):
    proteins = sa.SequenceSet(sa.example("swissprot")[:40])
    sa.write(proteins, tmp_path / "in.fa")
    options = ["-sequence", tmp_path / "in.fa", "-pattern", pattern, "-rformat", "excel", "-stdout", "-auto"]
    report = subprocess.run([tool("fuzzpro"), *options], capture_output=True, text=True, check=True).stdout
    rows = [line.split("\t") for line in report.splitlines() if line and not line.startswith("SeqName")]
    for text in (pattern, pattern.replace("-", "").lower()):
        sites = sa.Pattern(text).scan([record.letters + "*" for record in proteins])
        assert sorted(site.span for site in sites) == sorted((int(row[1]) - 1, int(row[2])) for row in rows) != []


# RNA


@pytest.mark.parametrize("motif", [sa.Pattern("UGUANAUA"), sa.Pattern("TGTAN{1,2}ATA"), sa.Motif(["UGUAAAUA"] * 9)])
def test_rna_has_one_strand_unless_asked(motif):
    rna = "CCCCUAUUUACACCCC"
    assert places(motif.scan(rna)) == places(motif.scan(rna.lower())) == []
    assert places(motif.scan(rna.replace("U", "T"), alphabet="rna")) == []
    assert places(motif.scan(rna, strand="both")) == places(motif.scan(rna, strand="minus")) == [(4, 12, "-")]
    assert places(motif.scan("CCUGUAAAUACC")) == [(2, 10, "+")]


def test_each_record_has_its_own_strands():
    sites = sa.Pattern("TGTANATA").scan(["CCUAUUUACACC", "CCTATTTACACC"])
    assert [site.target_id for site in sites] == ["seq2"]
    assert not sa.Pattern("GGGU").scan(["AACCCA"]) and not sa.Pattern("GGGT").scan(["AACCCA", "UU"])
    assert not sa.Pattern("GGGT", alphabet="rna").scan("TACCCA")


def test_a_motif_of_rna_on_the_minus_strand_of_dna_is_pointed_out():
    with pytest.warns(UserWarning, match="1 site on the minus strand"):
        assert len(sa.Pattern("UGUANAUA").scan("CCTATTTACACC")) == 1


@pytest.mark.parametrize("method", METHODS)
def test_discovery_in_rna_keeps_to_one_strand(method):
    texts = around("TGTAAATAGC")[:5] + around("GCTATTTACA")[5:]
    transcripts = [text.replace("T", "U") for text in texts]
    options = {"method": method, "width": 3 if method == "dyad" else 8, "count": 1, "rng": 0}
    (motif,) = sa.discover_motifs(transcripts, **options)
    assert {site.strand for site in motif.sites} == {"+"} and "T" not in motif.name
    assert "ALPHABET= ACGU\n\nstrands: +\n" in written(motif, "meme")
    if method != "footprint":
        assert {site.strand for site in sa.discover_motifs(transcripts, strand="both", **options)[0].sites} == set("+-")


def test_promoters_in_rna():
    rna = sa.Sequence(TAC).reverse_complement().letters.replace("T", "U")
    assert not sa.find_promoters(rna) and len(sa.find_promoters(rna, strand="both")) == 1


def test_the_command_scans_one_strand_of_rna(capsys):
    words = ["scan", "--literal", "UGUANAUA", "CCCCUAUUUACACCCC"]
    assert command(capsys, *words).out.startswith("0 sites")
    assert command(capsys, *words, "--strand", "both").out.startswith("1 site")


# Circles

FINDERS = {
    "word": sa.Pattern("TTGACA", mismatches=1).scan,
    "expression": sa.Pattern("TTGACAN{15,18}TATAAT").scan,
    "loose expression": sa.Pattern("(?<=T)TGA(C|G)AA", mismatches=1).scan,
    "matrix": sa.Motif([TAC[:12]] * 5).scan,
    "promoter": lambda records: sa.find_promoters(records, pvalue=0.01),
}


@pytest.mark.parametrize("finder", FINDERS)
def test_a_circle_has_the_same_sites_wherever_it_is_cut(finder):
    circle = TAC + "GGCGC" + sa.Sequence(TAC).reverse_complement().letters + "CCGGC"
    length = len(circle)
    in_middle = [site for site in FINDERS[finder]([circle * 3]) if length <= site.span[0] < 2 * length]
    expected = sorted((site.span[0] - length, site.strand, site.letters) for site in in_middle)
    assert {strand for _, strand, _ in expected} == set("+-")

    for cut in range(length):
        plasmid = sa.Sequence(circle[cut:] + circle[:cut], "p", circular=True)
        sites = FINDERS[finder](["GG", plasmid, sa.Sequence("", circular=True), sa.Sequence("TTG", circular=True)])
        assert sorted(((site.span[0] + cut) % length, site.strand, site.letters) for site in sites) == expected
        assert all(0 <= site.span[0] < length and site.span[1] - site.span[0] == len(site.letters) for site in sites)


def test_no_site_is_longer_than_its_circle():
    circle = sa.Sequence("TTCGAA", circular=True)
    assert spans("GAATTC", circle) == spans("G.*", circle) == [(3, 9)]
    assert spans("GAATTCG", circle) == spans("GA+TTCG", circle) == spans("GAATTC", circle.letters) == []
    assert spans("^TTC", circle) == [(0, 3)] and spans("GAA>", circle) == [(3, 6)]


def test_a_site_across_the_origin_in_each_format():
    sites = sa.Pattern("GAATTC", name="EcoRI").scan(sa.Sequence("TTCaaaaaaaGAA", "p", circular=True))
    for result in (sites, list(sites), pickle.loads(pickle.dumps(list(sites)))):
        bed = [line.split("\t") for line in written(result, "bed").splitlines()]
        assert [" ".join(row[1:3] + row[5:]) for row in bed] == ["10 13 +", "0 3 +", "10 13 -", "0 3 -"]
        region, *gff = (line.split("\t") for line in written(result, "gff").splitlines()[1:])
        assert region[2:5] == ["region", "1", "13"] and "Is_circular=true" in region[8]
        assert [row[3:5] for row in gff] == [["11", "16"]] * 2
    assert json.loads(written(sites[0], "json"))["span"] == [10, 16]
    assert "11-13,1-3" in written(sites, "text")


def test_the_command_knows_a_circle_from_its_file(capsys, tmp_path):
    path = tmp_path / "p.gb"
    path.write_text("LOCUS       p   13 bp    DNA     circular SYN 01-JAN-2020\nORIGIN\n        1 ttcaaaaaaa gaa\n//\n")
    assert command(capsys, "scan", "--literal", "GAATTC", path).out.startswith("2 sites")


# What discovery cannot do


def test_a_cut_list_of_words_is_pointed_out():
    sequences = around(sa.random_sequence(30, rng=99))
    with pytest.warns(UserWarning, match="only the best 10"):
        assert len(sa.discover_motifs(sequences, method="oligo")) == 10
    assert len(sa.discover_motifs(sequences, method="oligo", count=10)) == 10


@pytest.mark.parametrize(
    ("sequences", "options", "message"),
    [
        (around("CA" * 8), {"width": 12}, "simple repeat"),
        (around("AAAAAAAGAAAA"), {"width": 12}, "simple repeat"),
        (["".join(around("TTGACAGCTAGC", 60))], {"width": 12, "model": "any"}, "limit of 50 sites"),
        (around(sa.random_sequence(70, rng=99), 4), {"method": "gibbs", "restarts": 2}, "limit of 50 letters"),
        (around("")[:4] + around("")[:1], {"width": 8}, "'seq5' is of 'seq1'"),
        (around("TTGACAGC"), {"method": "footprint", "strand": "both"}, "only the plus strand"),
        ([*around("TTGACAGC"), "ACGU" * 5], {"width": 8}, "mix RNA with DNA"),
    ],
)
def test_discovery_names_its_doubts(sequences, options, message):
    with pytest.warns(UserWarning, match=message):
        assert np.isfinite(sa.discover_motifs(sequences, rng=0, **options)[0].information).all()
