"""Motifs and patterns: scores, P-values, files, scans and discovery."""

import io
import json
import random
import re
from itertools import product

import numpy as np
import pytest
from Bio import motifs as theirs

import seqalign_nb as sa
from seqalign_nb.cli.main import main

SITES = ["AGATCCAT", "TGACTGAT", "TCATCGTT", "AGATTGAT", "TCAAGGAT", "TGATCGAC", "AAATCGAT"]
MOTIF = sa.Motif(SITES, name="M1", description="mine")
FILES = {
    "jaspar": ">M1 mine\n"
    + "".join(f"{x} [ {' '.join(map(str, row))} ]\n" for x, row in zip("ACGT", MOTIF.counts.T, strict=True)),
    "transfac": "AC M1\nXX\nID mine\nP0 A C G T\n"
    + "".join(f"{k:02} {' '.join(map(str, row))} N\n" for k, row in enumerate(MOTIF.counts, 1))
    + "XX\n//\n",
}


def written(result, format):
    sa.write(result, stream := io.StringIO(), format=format)
    return stream.getvalue()


FILES["meme"] = written(MOTIF, "meme")


@pytest.mark.kernels
@pytest.mark.parametrize("width", [1, 7, 19, 70])
def test_a_scan_agrees_with_biopython_on_both_strands(width):
    rng = np.random.default_rng(width)
    counts = rng.multinomial(9, rng.dirichlet([0.4] * 4, width))
    peer = theirs.Motif(counts=dict(zip("ACGT", counts.T.tolist(), strict=True))).counts.normalize(0.25).log_odds()
    motif = sa.Motif(counts)
    texts = [
        sa.random_sequence(900, rng=1) + "N" + motif.consensus.lower(),
        "",
        motif.consensus[:-1],
        motif.consensus[-1:] + "ACGT" * 20,
    ]
    least = motif.threshold(0.02) - 1e-3 if width > 1 else -1
    expected = {}
    for k, text in ((k, text) for k, text in enumerate(texts) if len(text) >= width):
        for strand, matrix in (("+", peer), ("-", peer.reverse_complement())):
            scores = np.atleast_1d(matrix.calculate(text.upper()))
            expected |= {(f"seq{k + 1}", at, strand): scores[at] for at in np.flatnonzero(scores >= least)}
    found = motif.scan(texts, min_score=least)
    assert {(site.target_id, site.span[0], site.strand): site.score for site in found} == pytest.approx(
        expected, abs=1e-4
    )
    assert found and all(site.score == pytest.approx(motif.score(site.letters)) for site in found)


@pytest.mark.parametrize("pseudocount", [0, 1])
def test_pvalues_equal_enumeration(pseudocount):
    background = {"A": 0.4, "C": 0.1, "G": 0.2, "T": 0.3}
    motif = sa.Motif([site[:5] for site in SITES], pseudocount=pseudocount, background=background)
    words = list(map("".join, product("ACGT", repeat=5)))
    scores = np.array(list(map(motif.score, words)))
    chances = np.array([np.prod([background[x] for x in word]) for word in words])
    expected = np.array([chances[scores >= score - 1e-9].sum() for score in scores])
    assert np.allclose(list(map(motif.pvalue, scores)), expected)
    for pvalue in (0.004, 0.01, 0.05):
        assert [site.letters for site in motif.scan(words, pvalue=pvalue, strand="plus")] == np.array(words)[
            expected <= pvalue
        ].tolist()
    assert motif.reverse_complement().score("GATCA") == pytest.approx(motif.score("TGATC"))


def test_a_motif_too_short_for_the_threshold_says_so():
    with pytest.warns(UserWarning, match="P = 0.0039"):
        assert not sa.Motif(["AACG"] * 4).scan("TAACGA")


@pytest.mark.parametrize(
    ("pattern", "mismatches", "text", "expected"),
    [
        ("TATAWR", 0, "ggtataaaNNNNNNCTTATA", [(2, 8, "+", 0), (14, 20, "-", 0)]),
        ("GCN{2}[AY]R", 0, "GCTTCA", [(0, 6, "+", 0)]),
        ("(?P<a>GN)+[^R]", 0, "GAGTC", [(0, 5, "+", 0), (2, 5, "+", 0), (2, 5, "-", 0)]),
        ("AANT", 0, "AANTNNNN", [(0, 4, "+", 0)]),
        ("ACGU", 1, "ACCTT", [(0, 4, "+", 1), (0, 4, "-", 1)]),
        ("A{2,3}C", 0, "AAACGTT", [(0, 4, "+", 0), (1, 4, "+", 0), (4, 7, "-", 0)]),
        ("<M-x(1,2)-[ST]-{P}", 0, "MKSLMKSL", [(0, 4, ".", 0)]),
        ("L-[KF>]", 0, "LKPEL", [(0, 2, ".", 0), (4, 5, ".", 0)]),
        ("C-x(2,4)-H-W.", 1, "PCLLLHFPCLLHW", [(1, 7, ".", 1), (6, 13, ".", 1), (7, 13, ".", 1), (8, 13, ".", 0)]),
        ("w(ke|fff)b?", 0, "PWKEWFFF", [(1, 4, ".", 0), (4, 8, ".", 0)]),
        ("WBX", 0, "WDPWNLWEE", [(0, 3, ".", 0), (3, 6, ".", 0)]),
    ],
)
def test_patterns(pattern, mismatches, text, expected):
    assert [
        (*site.span, site.strand, site.mismatches) for site in sa.Pattern(pattern, mismatches=mismatches).scan([text])
    ] == expected


def test_the_two_pattern_engines_agree():
    text = sa.random_sequence(2000, rng=0)
    fixed, general = (
        sa.Pattern(each, mismatches=2, name="x", syntax="regex") for each in ("TT[AG].{3}CA[CGT]", "TT(A|G).{3}CA[^A]")
    )
    assert list(fixed.scan(text)) == list(general.scan(text)) != []


def test_biopython_reads_our_meme_format():
    (peer,) = theirs.parse(io.StringIO(FILES["meme"]), "minimal")
    assert np.allclose(np.array([peer.counts[x] for x in "ACGT"]).T, MOTIF.counts)
    protein = sa.Motif(["MKW", "MRW"])
    assert np.allclose(sa.read_motifs(io.StringIO(written(protein, "meme")))[0].log_odds, protein.log_odds, atol=1e-3)


def test_files_of_other_programs(data):
    for name, format in {"SRF.pfm": "pfm", "transfac.dat": "transfac", "minimal_test.meme": "minimal"}.items():
        with open(data / "formats/motifs" / name) as stream:
            for ours, peer in zip(sa.read_motifs(stream.name), theirs.parse(stream, format), strict=True):
                assert np.allclose(ours.counts.T, [peer.counts[x] for x in "ACGT"], atol=0.5)
    assert len(sa.read_motifs(data / "motifs/jaspar2024_vertebrates.transfac.gz")) == 879


def test_names_stay_text():
    sites = sa.Pattern("GATC", name="a;b=c").scan([sa.Sequence("AGATCA", "<script>é;")], strand="plus")
    assert written(sites, "bed") == "<script>é;\t1\t5\ta;b=c\t0\t+\n" and "<script>" not in sites._repr_html_()
    assert re.match(
        r"##gff-version 3\n%3Cscript%3E%C3%A9%3B\t\w+\t\w+\t2\t5\t.\t\+\t.\tName=a%3Bb%3Dc;", written(sites, "gff")
    )
    assert json.loads(written(sites, "json"))["span"] == [1, 5]


def planted(words, count=10, length=80):
    rng = random.Random(0)
    pieces = [
        [sa.random_sequence(rng.randrange(length), rng=rng.randrange(10**6)) + word for word in (*words, "")]
        for _ in range(count)
    ]
    records = [sa.Sequence("".join(each), f"s{k}") for k, each in enumerate(pieces)]
    return [each.reverse_complement() if k % 2 else each for k, each in enumerate(records)]


def is_either_strand(found, word):
    return word in (found.consensus, found.reverse_complement().consensus)


@pytest.mark.parametrize("method", ["meme", "gibbs", "consensus"])
def test_planted_motifs_are_found_with_their_widths(method):
    words = ["TTGACAGCTAGCAT", "GGCCATACGT"]
    found = sa.discover_motifs(planted(words, length=30), method=method, count=2, rng=0)
    assert all(
        is_either_strand(motif, word) and len(motif.sites) == 10 for motif, word in zip(found, words, strict=True)
    )


def test_the_models_of_meme():
    records = [*planted(["TTGACAGCTAGC"] * 2, 6, 40), sa.random_sequence(80, rng=5), "ACG", "N" * 30]
    found = {
        model: sa.discover_motifs(records, width=12, model=model, rng=0)[0] for model in ("one", "at-most-one", "any")
    }
    assert [len(each.sites) for each in found.values()] == [7, 6, 12]


def test_backgrounds_decide_what_is_surprising(tmp_path):
    records = planted(["AATATT", "GCGGAC"], 20)
    rich = {"A": 4, "C": 1, "G": 1, "T": 4}
    (tmp_path / "table").write_text(
        "# seq\tfrequency\n" + "".join(f"{a}{b}\t{rich[a] * rich[b] / 100}\n".lower() for a in rich for b in rich)
    )
    chain = sa.MarkovChain(dict(reversed(rich.items())))
    found = [
        sa.discover_motifs(records, method="oligo", background=each, count=1)[0]
        for each in (rich, chain, tmp_path / "table")
    ]
    assert {each.name for each in found} == {"GCGGAC"} and np.ptp([each.log10_evalue for each in found]) < 1e-6
    assert (
        sa.discover_motifs(
            records, method="oligo", background=[sa.random_sequence(900, model={"A": 1, "C": 4, "G": 4, "T": 1}, rng=0)]
        )[0].name
        == "AATATT"
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sa.Motif(["ACG", "AC"]), "one length"),
        (lambda: sa.Motif({"A": [1], "C": [1, 2]}), "as many"),
        (lambda: sa.Motif(-np.ones((3, 4))), "negative"),
        (lambda: sa.Motif(SITES, background={"A": 1}), "lacks C"),
        (lambda: MOTIF.scan(["MKVLW"]), "no nucleotide"),
        (lambda: MOTIF.scan("ACGT", pvalue=2), "at most 1"),
        (lambda: sa.Pattern("A-x(4,2)"), "PROSITE"),
        (lambda: sa.Pattern("A(C"), "regular expression"),
        (lambda: sa.scan("ACGT", "ACGT"), "a Pattern"),
        (lambda: sa.discover_motifs(SITES, width=9), "too few"),
        (lambda: sa.discover_motifs(SITES, model="zoops"), "at-most-one"),
        (lambda: sa.discover_motifs(SITES, method="footprint", tree="(a,b);"), "no leaf"),
        (lambda: sa.discover_motifs(SITES, method=lambda task: [task.motif([(0, 5, "+")], 6)]), "within"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sa.SeqalignError, match=message):
        call()


def test_the_commands(tmp_path, capsys, monkeypatch):
    def run(line, status="0"):
        with pytest.raises(SystemExit, match=status):
            main(["motif", *line.split()])
        return capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    sa.write(planted(["TTGACAGCTAGC"]), "in.fa")
    run("discover in.fa --method gibbs --width 12 --rng 1 -o found.meme")
    assert run("scan found.meme in.fa --pvalue 1e-7 --format bed").out.count("\n") == 10
    assert run("scan --literal TTGACAGCTAGG in.fa --mismatches 1 --format gff").out.count("mismatches=1") == 10
    assert "no motif is significant" in run("discover in.fa --method dyad --width 1 --max-spacing 0").err
    assert (
        "--literal" in run("scan TATA in.fa", "2").err
        and "no motif named" in run("scan found.meme in.fa --name x", "2").err
    )


@pytest.mark.parametrize("has_table", [False, True])
def test_yeast_regulons(data, has_table):
    options = {"background": data / "motifs/yeast_background.txt"} if has_table else {}
    first = {
        name: sa.discover_motifs(data / f"motifs/yeast_{name}.fa", method=method, **options)[0].name
        for name, method in {"met": "oligo", "pho": "oligo", "gal": "dyad"}.items()
    }
    assert first == {"met": "CACGTG", "pho": "ACGTGC", "gal": "CGGn11CCG"}


@pytest.mark.parametrize("method", ["meme", "gibbs", "consensus"])
def test_the_known_sites_of_crp(data, method):
    records = sa.read(data / "motifs/ecoli_crp.fa")
    (motif,) = sa.discover_motifs(records, method=method, width=22, rng=0)
    known = [(each.id, int(start) - 1) for each in records for start in each.description.split()]
    assert (
        sum(
            any(site.target_id == name and abs(site.span[0] - start) <= 11 for site in motif.sites)
            for name, start in known
        )
        >= 15
    )
    shuffled = [sa.shuffle(each, rng=k) for k, each in enumerate(records)]
    assert motif.evalue < 1e-4 and not sa.discover_motifs(shuffled, method=method, width=22, rng=0, evalue=0.05)


@pytest.mark.parametrize("text", ["G^AATTC", "G/AATTC", "GAATTC,GGATCC", "CC(A/T)GG", "GA_TC", "A$C"])
def test_a_pattern_that_can_match_nothing_is_refused(text):
    with pytest.raises(sa.SeqalignError, match="no sequence can match"):
        sa.Pattern(text)


@pytest.mark.parametrize("text", ["GAATTL", "GA[AL]TTC", "G-A-L", "c.mem"])
def test_a_pattern_s_letters_must_be_the_alphabet_s(text):
    with pytest.raises(sa.SeqalignError, match=r"the pattern has '[LE]', which is no nucleotide"):
        sa.Pattern(text).scan("GAATTC")


@pytest.mark.parametrize(
    "text", ["CGGn2CCG", "CG2NNC2G", "(?:^|T)?(?<![T])(?P<a>C)G{1,2}.{2}(?P=a)CG$", r"^CGG(\w)\1CCG"]
)
def test_spellings_of_one_pattern(text):
    assert [site.span for site in sa.Pattern(text).scan("CGGAACCG", strand="plus")] == [(0, 8)]


def test_a_limit_on_e_values_needs_a_method_that_has_them():
    with pytest.raises(sa.SeqalignError, match="have no E-value"):
        sa.discover_motifs(["ACGTACGTAA", "ACGTACGTTT"], method="footprint", width=4, evalue=1)


def test_the_case_of_a_site_model_does_not_matter():
    family = sa.example("flavodoxins")[:5]
    in_lower_case = sa.discover_motifs(family, width=8, model="any", rng=1)
    assert sa.discover_motifs(family, width=8, model="ANY", rng=1) == in_lower_case
