"""A match or a gene across the origin of a circular record is found whole, and written as other programs expect."""

import io
import pickle
import random
import subprocess
import warnings
from dataclasses import replace

import pytest
from Bio import Align, SeqIO
from Bio.Seq import translate

import seqalign_nb as sa
from seqalign_nb.core.hits import Hit

pytestmark = pytest.mark.filterwarnings("error")

LETTERS = sa.random_sequence(2000, rng=1)
PLASMID = sa.Sequence(LETTERS, "plasmid", circular=True)
ACROSS = LETTERS[-400:] + LETTERS[:200]


def turned(letters):
    return sa.Sequence(letters).reverse_complement().letters


def rotated(letters, origin, name="circle"):
    return sa.Sequence(letters[origin:] + letters[:origin], name, circular=True)


def written(result, format):
    text = io.StringIO()
    sa.write(result, text, format=format)
    return text.getvalue()


def rows(result, format):
    return [line.split("\t") for line in written(result, format).splitlines() if line[0] not in "@#"]


def mutated(letters, rng):
    return "".join(rng.choice([base] * 20 + ["", "AT", "C"]) for base in letters)


def assert_samtools_agrees(samtools, result, reference, folder):
    sa.write(result, folder / "out.sam")
    sa.write(reference, folder / "reference.fa")
    done = subprocess.run(
        [samtools, "calmd", folder / "out.sam", folder / "reference.fa"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("mode", ["local", "fit", "semiglobal"])
@pytest.mark.parametrize("strand", "+-")
def test_a_read_across_the_origin(mode, strand):
    read = ACROSS if strand == "+" else turned(ACROSS)
    options = {"mode": mode, "strand": "both"}
    found = sa.align(read, PLASMID, **options)
    assert (found.cigar, found.strand, found.target_span, found.identity) == ("600=", strand, (1600, 2200), 1)
    assert found.rows == (ACROSS, ACROSS)
    assert found == pickle.loads(pickle.dumps(found)) == next(sa.align_many(found.query, [PLASMID], **options))
    assert sa.score(read, PLASMID, **options) == found.rescore() == 1200
    scores = sa.score_many([read, LETTERS[:50]], [LETTERS, PLASMID], **options)
    assert scores.tolist() == [[sa.score(read, LETTERS, **options), 1200], [100, 100]]


@pytest.mark.parametrize("gap", [None, sa.Linear(3), sa.TwoPiece(4, 2, 12, 1)])
def test_the_score_is_that_of_the_best_rotation(gap):
    rng = random.Random(0)
    for _ in range(12):
        circle = "".join(rng.choices("ACGT", k=90))
        read = mutated(rotated(circle, rng.randrange(60, 90)).letters[:30], rng)
        for mode in ("local", "fit"):
            options = {"mode": mode, "gap": gap, "strand": "both"}
            found = sa.align(read, rotated(circle, 0), **options)
            best = max(sa.score(read, rotated(circle, k).letters, **options) for k in range(90))
            assert found.score == found.rescore() == best and found.target_span[0] < 90


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("target_is_circular", [False, True])
def test_a_circular_query(strand, target_is_circular, samtools, tmp_path):
    letters = ACROSS if strand == "+" else turned(ACROSS)
    target = rotated(letters + "N" * 10, 100) if target_is_circular else sa.Sequence(letters, "line")
    found = sa.align(PLASMID, target, mode="local", strand="both")
    assert (found.cigar, found.query_span, found.strand) == ("600=", (1600, 2200), strand)
    assert sa.score_many(PLASMID, target, mode="local", strand="both").tolist() == [[1200]]
    assert sum(int(line[10]) for line in rows(found, "paf")) == 600
    assert_samtools_agrees(samtools, found, target, tmp_path)


def test_two_versions_of_a_plasmid_align_once_round():
    other = rotated(LETTERS, 700)
    assert sa.align(PLASMID, other, mode="local").cigar == sa.align(PLASMID, other, mode="fit").cigar == "2000="
    assert sa.align(PLASMID, PLASMID, mode="local").target_span == sa.align(PLASMID, PLASMID).target_span == (0, 2000)
    for function in (sa.align, sa.score, sa.edit_distance):
        with pytest.warns(UserWarning, match="origin"):
            function(PLASMID, other)


def test_the_other_pairwise_functions():
    first, second = sa.local_alignments(ACROSS, PLASMID, count=2)
    assert first.target_span == (1600, 2200) and second.score < 50
    assert sa.local_alignments(LETTERS[:100], PLASMID, count=2)[1].score < 50
    assert sa.extend(ACROSS, PLASMID, seed=(450, 50, 10)).target_span == (1600, 2200)
    assert sa.extend(ACROSS, PLASMID, seed=(0, 1600, 10), gapped=False).target_span == (1600, 2200)
    assert sa.edit_alignment(ACROSS, PLASMID, mode="fit").target_span == (1600, 2200)
    assert sa.edit_distance(ACROSS, PLASMID, mode="fit") == 0
    with pytest.warns(UserWarning, match="origin"):
        sa.optimal_alignments(ACROSS, PLASMID, mode="local")


@pytest.mark.parametrize("mode", ["local", "fit", "semiglobal", "global"])
def test_empty_and_tiny_circles(mode):
    for query in ("", "A", "ACG"):
        for target in ("", "A", "CGA"):
            pair = [sa.Sequence(letters, circular=True) for letters in (query, target)]
            found = sa.align(*pair, mode=mode, alphabet="dna", strand="both")
            assert (
                found.score == found.rescore() == sa.score_many(*pair, mode=mode, alphabet="dna", strand="both")[0, 0]
            )
            assert written(found, "sam") and str(found)


def test_linear_formats_get_two_pieces():
    found = sa.align(sa.Sequence(turned(ACROSS), "read"), PLASMID, mode="local", strand="both")
    assert [line[1:6] + line[-1:] for line in rows(found, "sam")] == [
        ["16", "plasmid", "1601", "60", "400=200S", "SA:Z:plasmid,1,-,400S200=,60,0;"],
        ["2064", "plasmid", "1", "60", "400S200=", "SA:Z:plasmid,1601,-,400=200S,60,0;"],
    ]
    assert [line[2:4] + line[7:9] for line in rows(found, "paf")] == [
        ["200", "600", "1600", "2000"],
        ["0", "200", "0", "200"],
    ]
    assert [line[6:10] for line in rows(found, "blast6")] == [["201", "600", "2000", "1601"], ["1", "200", "200", "1"]]
    blocks = Align.parse(io.StringIO(written(found, "maf")), "maf")
    assert [block[0] for block in blocks] == [LETTERS[-400:], LETTERS[:200]]


def test_a_translated_hit_is_cut_between_codons():
    protein = sa.Sequence(translate(ACROSS), "protein")
    frame = sa.Sequence(translate((LETTERS * 2)[1:2200]), "plasmid")
    hit = Hit(protein, PLASMID, sa.align(protein, frame, mode="local"), None, 2)
    assert [line[6:10] for line in rows(hit, "blast6")] == [["1", "133", "1601", "1999"], ["135", "200", "3", "200"]]


@pytest.mark.parametrize(
    "read", [LETTERS[-99:-5] + LETTERS[5:99], LETTERS[-99:] + "GGGGGG" + LETTERS[:99], LETTERS[-1:] + LETTERS[:99]]
)
def test_samtools_takes_a_gap_at_the_origin(read, samtools, tmp_path):
    found = sa.align(read, PLASMID, mode="fit")
    assert sorted(line[1] for line in rows(found, "sam")) == ["0", "2048"]
    assert_samtools_agrees(samtools, found, PLASMID, tmp_path)


@pytest.mark.parametrize("origin", [470, 600, 900, 1300])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_spliced_gene_across_the_origin(origin, is_turned, samtools, tmp_path):
    mrna, gene = sa.example("fau")
    circle = rotated(turned(gene.letters) if is_turned else gene.letters, origin)
    found = sa.align_spliced(mrna, circle)
    on_a_line = sa.align_spliced(mrna, gene)
    assert (found.score, len(found.exons), found.gene_strand) == (on_a_line.score, 5, "-" if is_turned else "+")
    assert str(found).count("GT-AG") == 4
    assert found.target_span[0] < len(circle) < found.target_span[1] and "Is_circular=true" in written(found, "gff")
    assert_samtools_agrees(samtools, found, circle, tmp_path)


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_protein_across_the_origin(is_turned):
    mrna = sa.example("fau")[0].letters
    protein = translate(mrna[56:455])
    broken = mrna[:350] + "TAG" + mrna[353:]
    circle = rotated(turned(broken) if is_turned else broken, 250)
    found = sa.align_translated(circle, protein)
    start, end = found.query_span
    assert (found.target_span, end - start, found.query) == ((0, 133), 399, circle) and start < len(circle) < end
    assert circle.letters[found.stops[0] :].startswith("CTA" if is_turned else "TAG")


@pytest.fixture(scope="module")
def genome():
    letters = sa.example("pylori")[0].letters[:120_000]
    return letters, sa.find_genes(letters, circular=True)


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("method", ["self-training", "long-orfs"])
def test_a_gene_across_the_origin(genome, strand, method):
    letters, genes = genome
    gene = max((each for each in genes if each.strand == strand), key=lambda each: each.score)
    circle = rotated(letters, gene.span[0] + 301)
    found = sa.find_genes(circle, method=method)
    (across,) = [each for each in found if each.span[1] > len(circle)]
    assert across.protein.endswith(gene.protein[30:]) and across.strand == strand
    assert not any(each.lacks_start or each.lacks_stop for each in found)
    if method == "self-training":
        assert len({each.letters for each in found} ^ {each.letters for each in genes}) <= 4

    record = SeqIO.read(io.StringIO(written(found, "genbank")), "genbank")
    assert str(record.features[-1].extract(record.seq)) == across.letters
    assert "Is_circular=true" in written(found, "gff") and across.protein[:60] in written(found, "faa")
    mirrored = sa.find_genes(circle.reverse_complement(), method=method)
    assert sorted(each.letters for each in mirrored) == sorted(each.letters for each in found)


def test_a_small_plasmid_has_each_gene_once(genome):
    letters, genes = genome
    gene = max(genes, key=lambda each: each.score)
    plasmid = rotated(letters[gene.span[0] - 60 : gene.span[1] + 60], 500, "plasmid")
    found = sa.find_genes([replace(plasmid, circular=False, letters=letters, id="chromosome"), plasmid])
    assert [each.protein for each in found if each.target_id == "plasmid"] == [gene.protein]
    with warnings.catch_warnings(action="ignore"):
        for tiny in ("", "A", "ATG", "ATGGCA" * 30):
            assert all(len(each.letters) <= len(tiny) for each in sa.find_genes(rotated(tiny, 0)))
