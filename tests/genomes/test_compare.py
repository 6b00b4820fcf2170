"""Genome against genome: planted truths, the formats, and LASTZ and MEGABLAST as peers."""

import io
import json
import random
import subprocess

import numpy as np
import pytest
from Bio import Align, SearchIO

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.core.alphabets import reverse_complement


def changed(letters, rate, seed=0):
    rng = random.Random(seed)
    return "".join(rng.choice([*"ACGT" * 5, "", letter * 3]) if rng.random() < rate else letter for letter in letters)


def dna(length, seed):
    return sa.random_sequence(length, rng=seed)


def places(found):
    return [(a.query.id, a.target.id, a.query_span, a.target_span, a.strand, a.score, a.cigar, a.evalue) for a in found]


def pairs_of(alignment):
    i, j = (np.cumsum([letter != "-" for letter in row]) for row in alignment.rows)
    is_pair = [a != "-" != b for a, b in zip(*alignment.rows, strict=True)]
    i = alignment.query_span[0] + i if alignment.strand == "+" else i - alignment.query_span[1]
    return set(zip(i[is_pair].tolist(), (alignment.target_span[0] + j[is_pair]).tolist(), strict=True))


@pytest.fixture(scope="module")
def rearranged():
    a = dna(9000, 1)
    b = dna(3000, 2)
    c = dna(2000, 3)
    queries = [sa.Sequence(a + b, "one"), sa.Sequence("", "empty"), sa.Sequence(dna(500, 4) + "N" * 50 + c, "two")]
    targets = [sa.Sequence(changed(c, 0.05), "x"), sa.Sequence(changed(a + reverse_complement(b), 0.05), "y")]
    return queries, targets


@pytest.mark.kernels
@pytest.mark.parametrize("preset", ["distant", "close"])
def test_planted_pieces_are_found_with_the_exact_score(rearranged, preset):
    found = sa.compare(*rearranged, preset=preset)
    assert [(a.query.id, a.target.id, a.strand) for a in found] == [
        ("one", "y", "+"),
        ("one", "y", "-"),
        ("two", "x", "+"),
    ]
    for each in found:
        scoring = {"matrix": each.scheme.matrix, "gap": each.scheme.gap, "strand": each.strand}
        assert each.score == each.rescore() == sa.score(each.query, each.target, mode="local", **scoring)
    counts = [
        found.stages[name] for name in ("hits", "new on their diagonal", "segments", "gapped extensions", "alignments")
    ]
    assert counts == sorted(counts, reverse=True)


@pytest.mark.kernels
def test_repeats_give_paths_that_rescore_and_share_no_pair():
    rng = random.Random(0)
    for trial in range(12):
        units = [dna(rng.choice([7, 30, 200, 3000]), 10 * trial + k) for k in range(4)]
        units += [reverse_complement(units[0]), "N" * 5]
        a, b = (changed("".join(rng.choices(units, k=12)), 0.08, k) for k in range(2))
        scoring = rng.choice([{}, {"preset": "close"}, {"preset": "close", "matrix": (2, -3)}])
        for found in (sa.compare(a, b, mask="none", **scoring), sa.compare(a, mask="none", **scoring)):
            assert all(each.score == each.rescore() and each.evalue <= 1e-5 for each in found)
            pairs = list(map(pairs_of, found))
            assert sum(map(len, pairs)) == len(set().union(*pairs))
            assert sorted(id(each) for chain in found.chains for each in chain) == sorted(map(id, found))


def test_results_depend_on_neither_threads_nor_other_queries(rearranged):
    queries, targets = rearranged
    together = places(sa.compare(queries, targets, threads=3))
    assert together == [place for query in queries for place in places(sa.compare([query], targets, threads=1))]


def test_a_self_comparison_reports_each_repeat_once():
    unit = dna(400, 1)
    other = dna(300, 2)
    genome = unit + dna(900, 3) + other + unit + dna(700, 4) + reverse_complement(other)
    found = sa.compare([genome, dna(100, 5) + unit], preset="close")
    seen = sorted(
        (a.query.id, a.target.id, round(a.query_span[0], -2), round(a.target_span[0], -2), a.strand) for a in found
    )
    assert seen == [
        ("seq1", "seq1", 0, 1600, "+"),
        ("seq1", "seq1", 1300, 2700, "-"),
        ("seq1", "seq2", 0, 100, "+"),
        ("seq1", "seq2", 1600, 100, "+"),
    ]


@pytest.mark.parametrize("spacer", [0, 21, 300])
def test_a_hairpin_is_one_arm_against_the_other(spacer):
    arm = dna(3000, 1)
    (found,) = sa.compare(arm + dna(spacer, 2) + reverse_complement(arm))
    assert found.query_span[0] == 0 and 3000 <= found.query_span[1] <= found.target_span[0] + 1


def test_paf_counts_no_n_as_a_match_and_refuses_a_shared_name():
    letters = dna(200, 1) + "N" * 5 + dna(200, 2)
    sa.write(sa.compare(letters, letters), text := io.StringIO(), format="paf")
    assert text.getvalue().split("\t")[9:13] == ["400", "405", "60", "NM:i:5"]
    with pytest.raises(sa.SeqalignError, match="named 'x'"):
        sa.write(sa.compare(letters, [sa.Sequence(letters[:k], "x") for k in (200, 300)]), text, format="paf")


def test_lower_case_is_crossed_but_not_seeded():
    a = dna(300, 1)
    b = dna(300, 2)
    assert [each.query_span for each in sa.compare(a + b.lower(), a + b)] == [(0, 600)]
    assert not sa.compare(dna(300, 3) + b.lower(), b)
    with pytest.warns(UserWarning, match="lower case"):
        assert not sa.compare(a.lower(), a)
    assert sa.compare(a.lower(), a, mask="low-complexity").covered == (300, 300)


@pytest.mark.filterwarnings("ignore:.*too frequent")
def test_a_tandem_repeat_gives_few_alignments_and_scattered_copies_give_all():
    unit = dna(171, 0)
    tandem = sa.compare(changed(unit * 600, 0.04, 1), changed(unit * 600, 0.04, 2), preset="close")
    assert tandem.stages["gapped extensions"] < 30 and tandem.covered[0] > 0.99 * 171 * 600
    assert len(sa.compare(unit, "".join(unit + dna(400, k + 1) for k in range(40)), preset="close")) == 40
    with pytest.warns(UserWarning, match="max_occurrences"):
        sa.compare(unit * 3, unit * 600, preset="close")


def test_unrelated_sequences_rich_in_a_and_t_give_nothing():
    a, b = (sa.random_sequence(150_000, model={"A": 4, "C": 1, "G": 1, "T": 4}, rng=k) for k in (1, 2))
    assert not sa.compare(a, b, evalue=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"preset": "far"},
        {"gap": (4, 2, 24, 1)},
        {"matrix": "BLOSUM62"},
        {"evalue": 0},
        {"xdrop": -1},
        {"mask": True},
        {"seed": "11", "hasher": 12},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(sa.SeqalignError):
        sa.compare("ACGT", "ACGT", **options)


def test_every_format_tells_the_same_story(rearranged):
    found = sa.compare(*rearranged, preset="close")
    texts = {}
    for name in ("paf", "maf", "blast6", "json", "text"):
        sa.write(found, stream := io.StringIO(), format=name)
        texts[name] = stream.getvalue()
    pafs = (line.split("\t") for line in texts["paf"].splitlines())
    mafs = Align.parse(io.StringIO(texts["maf"]), "maf")
    hsps = [hsp for result in SearchIO.parse(io.StringIO(texts["blast6"]), "blast-tab") for hsp in result.hsps]
    for each, paf, maf, hsp, line in zip(found, pafs, mafs, hsps, texts["json"].splitlines(), strict=True):
        assert tuple(int(paf[k]) for k in (2, 3, 7, 8, 9)) == (*each.query_span, *each.target_span, each.matches)
        assert (maf[1], maf[0]) == each.rows and tuple(sorted(maf.coordinates[1, [0, -1]])) == each.query_span
        assert (hsp.query_range, hsp.hit_range) == (each.query_span, each.target_span)
        assert json.loads(line)["cigar"] == each.cigar and paf[4] == each.strand
    assert "gapped extensions" in texts["text"]


def test_samtools_agrees_with_the_sam(rearranged, samtools, tmp_path):
    sa.write(rearranged[1], tmp_path / "target.fa")
    sa.write(sa.compare(*rearranged), tmp_path / "out.sam")
    done = subprocess.run([samtools, "calmd", "out.sam", "target.fa"], cwd=tmp_path, capture_output=True, text=True)
    lines = [line.split("\t") for line in done.stdout.splitlines() if line[0] != "@"]
    assert not done.stderr and [line[1] for line in lines] == ["0", "2064", "0"] and len(lines[1][9]) < 3100


def test_the_command(rearranged, tmp_path, capsys):
    for name, records in zip("ab", rearranged, strict=True):
        sa.write(records, tmp_path / f"{name}.fa")
    with pytest.raises(SystemExit, match="0"):
        main(
            ["compare", str(tmp_path / "a.fa"), str(tmp_path / "b.fa"), "--best-chain", "-o", str(tmp_path / "out.paf")]
        )
    assert [line.split()[0] for line in (tmp_path / "out.paf").read_text().splitlines()] == ["one", "two"]
    assert "alignments 3" in capsys.readouterr().err


@pytest.mark.parametrize("peer", ["lastz", "blastn"])
def test_we_cover_what_the_peers_cover(tool, tmp_path, peer):
    query, target = sa.example("synteny" if peer == "lastz" else "pylori")
    sa.write(query, tmp_path / "a.fa")
    sa.write(target, tmp_path / "b.fa")
    blast = ["-query", "a.fa", "-subject", "b.fa", "-evalue", "1e-10", "-outfmt", "6 qstart qend"]
    arguments = ["a.fa", "b.fa", "--format=general-:start1,end1"] if peer == "lastz" else blast
    ours, theirs = np.zeros((2, len(query)), bool)
    for line in subprocess.check_output([tool(peer), *arguments], cwd=tmp_path).splitlines():
        theirs[int(line.split()[0]) - 1 : int(line.split()[1])] = True
    for each in sa.compare(query, target, preset="distant" if peer == "lastz" else "close"):
        ours[slice(*each.query_span)] = True
    assert ours[theirs].mean() > 0.98 and theirs[ours].mean() > 0.8
