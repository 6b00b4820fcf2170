"""SAM and PAF say how sure a place is, name records as their FASTA does, and link the parts of a split read."""

import io
import random
import subprocess

import pytest

import seqalign_nb as sa
from seqalign_nb.formats.mapping_quality import decisive_margin
from seqalign_nb.pairwise.runner_up import close_rival_score, rival_score

pytestmark = pytest.mark.filterwarnings("error")

UNIQUE, REPEAT, INVERTED, FILLER, OTHER = (
    sa.random_sequence(n, rng=k) for k, n in enumerate([100, 100, 100, 900, 900])
)


def turned(letters):
    return sa.Sequence(letters).reverse_complement().letters


GENOME = sa.Sequence(REPEAT + FILLER[:400] + UNIQUE + INVERTED + REPEAT + FILLER[400:] + turned(INVERTED), "genome")


def rows(result, format="sam"):
    text = io.StringIO()
    sa.write(result, text, format=format)
    return [line.split("\t") for line in text.getvalue().splitlines() if not line.startswith("@")]


def qualities(result):
    in_sam = [int(line[4]) for line in rows(result)]
    assert in_sam == [int(line[11]) for line in rows(result, "paf")]
    return in_sam


@pytest.mark.parametrize("mode", ["fit", "local", "semiglobal"])
@pytest.mark.parametrize("scoring", [{}, {"matrix": "1,-4", "gap": "6,1"}, {"matrix": "5,-4", "gap": "10,2.5"}])
def test_unique_and_repeated_reads(mode, scoring):
    expected = {
        UNIQUE: 60,
        turned(UNIQUE): 60,
        REPEAT: 0,
        turned(REPEAT): 0,
        INVERTED: 0,
        REPEAT[50:] + FILLER[:50]: 60,
    }
    for read, quality in expected.items():
        found = sa.align(read, GENOME, mode=mode, strand="both", **scoring)
        assert int(rows(found)[0][4]) == quality


@pytest.mark.parametrize("mode", ["fit", "local", "global"])
def test_random_reads(mode):
    reads = [sa.random_sequence(30 + k, rng=100 + k) for k in range(100)] + ["N" * 50, "A" * 50]
    found = [int(line[4]) for line in rows(sa.align_many(reads, GENOME, mode=mode, strand="both"))]
    assert max(found) < 30 and found.count(0) >= 100


def test_each_base_that_tells_two_copies_apart_adds_twenty():
    copy = list(UNIQUE)
    for count, position in enumerate((20, 50, 80), 1):
        copy[position] = "A" if UNIQUE[position] != "A" else "C"
        assert qualities(sa.align(UNIQUE, "".join(copy) + FILLER + UNIQUE, mode="fit")) == [20 * count]


def test_rivals_that_overlap_or_lie_far_away_or_across_an_origin():
    assert qualities(sa.align("CATGG" * 12, FILLER + "CATGG" * 13 + OTHER, mode="fit")) == [0]
    far = REPEAT + sa.random_sequence(60_000, rng=9) + UNIQUE + REPEAT
    for mode in ("fit", "local"):
        assert qualities(list(sa.align_many([REPEAT, UNIQUE], far, mode=mode))) == [0, 60]
    circle = sa.Sequence(REPEAT[50:] + UNIQUE + FILLER + REPEAT + OTHER + REPEAT[:50], circular=True)
    assert qualities(list(sa.align_many([REPEAT, UNIQUE], circle, mode="fit"))) == [0, 60]


@pytest.mark.parametrize("mode", ["fit", "local"])
def test_many_targets(mode):
    targets = [FILLER + REPEAT, OTHER[:400] + UNIQUE + turned(REPEAT)]
    assert qualities(list(sa.align_many([UNIQUE, REPEAT], targets, mode=mode, strand="both"))) == [0, 60, 0, 0]
    with pytest.warns(UserWarning, match="sort"):
        rows(
            [each for target in sa.SequenceSet(targets) for each in sa.align_many([UNIQUE, REPEAT], target, mode=mode)]
        )


def test_other_ways_to_align():
    assert qualities(sa.edit_alignment(UNIQUE, GENOME, mode="fit")) == [60]
    assert qualities(sa.edit_alignment(REPEAT, GENOME, mode="fit")) == [0]
    assert qualities(sa.local_alignments(REPEAT, GENOME, count=2)) == [0, 0]
    assert qualities(
        list(sa.optimal_alignments(UNIQUE[:50] + "CAAG" + UNIQUE[50:], UNIQUE[:50] + "CAAAG" + UNIQUE[50:]))
    ) == [60, 0, 0]


def test_a_transcript_with_a_second_gene():
    mrna, gene = sa.example("fau")
    assert rows(sa.align_spliced(mrna, gene))[0][4] == "60"
    assert rows(sa.align_spliced(mrna, gene.letters + turned(gene.letters)))[0][4] == "0"
    assert rows(sa.align_spliced(UNIQUE, gene))[0][4] == "0"


@pytest.mark.parametrize("find", [sa.compare, lambda *pair: sa.search(*pair, method="blast", evalue=1e-5)])
def test_a_split_read(find, samtools, tmp_path):
    read = sa.Sequence(FILLER[:300] + turned(OTHER[:200]) + REPEAT, "read")
    targets = [
        sa.Sequence(FILLER[:300], "a"),
        sa.Sequence(OTHER[:200], "b"),
        sa.Sequence(REPEAT, "c"),
        sa.Sequence(REPEAT, "d"),
    ]
    found = find([read], targets)
    assert qualities(found) == [60, 60, 0, 0]
    lines = rows(found)
    assert [line[1] for line in lines] == ["0", "2064", "2048", "256"]
    a = "a,1,+,300=300S,60,0;"
    b = "b,1,-,100S200=300S,60,0;"
    c = "c,1,+,500S100=,0,0;"
    assert [line[-1] for line in lines] == [f"SA:Z:{b}{c}", f"SA:Z:{a}{c}", f"SA:Z:{a}{b}", "NM:i:0"]
    sa.write(found, tmp_path / "out.sam")
    assert subprocess.check_output([samtools, "view", "-c", "-q", "30", tmp_path / "out.sam"]) == b"2\n"


def test_names_are_those_of_the_fasta():
    name = "gi|5|GC_50%:1-9;x=*~"
    (line,) = rows(sa.align(sa.Sequence(UNIQUE, "read%2F(1),'a'"), sa.Sequence(UNIQUE, name)))
    assert (line[0], line[2]) == ("read%2F(1),'a'", name)
    with pytest.warns(UserWarning, match="percent-encoded"):
        assert rows(sa.align(UNIQUE, sa.Sequence(UNIQUE, "chr(1)")))[0][2] == "chr%281%29"


@pytest.mark.parametrize("mode", ["fit", "local", "semiglobal", "global"])
@pytest.mark.parametrize("scoring", [{}, {"matrix": (1, -4), "gap": 1}, {"gap": (4, 2, 24, 1)}])
def test_the_search_for_a_rival_is_skipped_only_if_none_is_close(mode, scoring):
    rng = random.Random(0)

    def edited(letters, edits):
        for _ in range(edits):
            at = rng.randrange(len(letters))
            letters = letters[:at] + rng.choice(["", "A", "C", "GT", "N"]) + letters[at + 1 :]
        return letters

    for _ in range(150):
        copy = edited(UNIQUE, rng.randrange(6))
        letters = FILLER[:50] + UNIQUE + FILLER[50:90] + rng.choice(["", copy, turned(copy)])
        origin = rng.choice([0, rng.randrange(len(letters))])
        target = sa.Sequence(letters[origin:] + letters[:origin], circular=origin > 0 and mode != "global")
        alignment = sa.align(edited(UNIQUE, rng.randrange(4)), target, mode=mode, strand="both", **scoring)
        exact = rival_score(alignment)
        assert close_rival_score(alignment) == exact or exact <= alignment.score - decisive_margin(alignment.scheme)


def test_reads_in_batches_keep_their_order():
    reads = [FILLER[start : start + 50] for start in range(300)]
    starts = [each.target_span[0] for each in sa.align_many(reads, FILLER, mode="fit", threads=2)]
    assert starts == list(range(300))


@pytest.mark.parametrize("strand", "+-")
def test_a_hit_of_an_hmm_across_the_origin_is_two_lines(strand):
    plasmid = sa.Sequence(UNIQUE[60:] + FILLER + UNIQUE[:60], "plasmid", circular=True)
    model = sa.ProfileHMM.build([UNIQUE if strand == "+" else turned(UNIQUE)], name="model")
    hits = model.search([plasmid], evalue=1e-9)

    reverse = 16 if strand == "-" else 0
    sam = [(int(line[1]), line[3], line[5]) for line in rows(hits)]
    assert sam == [(reverse, "941", "60=40S"), (2048 + reverse, "1", "60H40=")]
    paf = [(line[4], line[7], line[8]) for line in rows(hits, "paf")]
    assert paf == [(strand, "940", "1000"), (strand, "0", "40")]
