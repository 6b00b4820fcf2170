"""`search` and `compare` on circular records, every copy in a target, and what `compare` cannot see."""

import random
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context

import pytest
from Bio.Seq import Seq

import seqalign_nb as sa

DNA_METHODS = ["auto", "exact", "filtered", "blast", "fasta"]
CODONS = [a + b + c for a in "ACGT" for b in "ACGT" for c in "ACGT" if a + b + c not in ("TAA", "TAG", "TGA")]


def bases(length, seed):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def other_strand(letters):
    return str(Seq(letters).reverse_complement())


def on_strand(letters, strand):
    return letters if strand == "+" else other_strand(letters)


def circle(letters, origin=0, name="circle"):
    """The circle, written from this position on."""
    return sa.Sequence(letters[origin:] + letters[:origin], name, circular=True)


def mutated(letters, seed):
    """With substitutions and a few indels, but not near the ends."""
    rng = random.Random(seed)
    changed = list(letters)
    for position in range(20, len(letters) - 20, 17):
        changed[position] = rng.choice(["A", "C", "G", "T"] * 4 + ["", "GA"])
    return "".join(changed)


def spans(results):
    """The spans of results, each of which is checked to be a true alignment of one turn at most."""
    for result in results:
        alignment = getattr(result, "alignment", result)
        assert alignment.rescore() == result.score
        for record, (start, end) in [(result.query, result.query_span), (result.target, result.target_span)]:
            assert 0 <= start < len(record)
            assert end <= len(record) + (start if record.circular else 0)
    return [(result.query_span, result.target_span, result.strand) for result in results]


@pytest.mark.parametrize("method", DNA_METHODS)
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize(("size", "length"), [(300, 24), (300, 280), (6000, 24), (6000, 150), (6000, 3500)])
def test_a_query_scores_the_same_wherever_the_origin_is(method, strand, size, length):
    plasmid = bases(size, 1)
    query = on_strand(mutated(plasmid[:length], 2), strand)
    (expected,) = sa.search(query, [plasmid], method=method, evalue=1e-4)
    for origin in (0, 1, 12, length // 2, length - 3, length, size - 5, size - 990):
        (hit,) = sa.search(query, [circle(plasmid, origin % size)], method=method, evalue=1e-4)
        start = -origin % size
        assert spans([hit]) == [(expected.query_span, (start, start + length), strand)]
        assert hit.score == expected.score
        assert hit.bits == pytest.approx(expected.bits)
        assert hit.evalue == pytest.approx(expected.evalue, rel=1e-6, abs=0)


@pytest.mark.parametrize("method", DNA_METHODS)
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("length", [100, 3000])
def test_a_circular_query(method, strand, length):
    plasmid = bases(5000, 3)
    gene = on_strand(plasmid[:length], strand)
    for origin in (0, 10, length // 2, length - 10, length + 500):
        hits = sa.search(circle(plasmid, origin), [gene], method=method, evalue=1e-6)
        start = -origin % 5000
        assert spans(hits) == [((start, start + length), (0, length), strand)]


@pytest.mark.parametrize("method", [*DNA_METHODS, "distant", "close"])
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("size", [200, 1000, 3001])
def test_a_plasmid_and_its_rotation_are_one_alignment(method, strand, size):
    plasmid = bases(size, 4)
    for origin in (0, 7, size // 2, size - 7):
        rotated = circle(on_strand(plasmid, strand), origin)
        line = sa.Sequence(rotated.letters, "line")
        for query, target in [(rotated, circle(plasmid)), (line, circle(plasmid)), (circle(plasmid), line)]:
            if method in DNA_METHODS:
                found = sa.search(query, [target], method=method, evalue=1e-6)
            else:
                found = sa.compare(query, target, preset=method)
                assert found.covered == (size, size)
            assert len(spans(found)) == 1
            assert getattr(found[0], "alignment", found[0]).cigar == f"{size}="
            if target.circular:
                assert found[0].query_span == (0, size)


def test_a_rotation_shows_its_one_mutation_and_not_its_repeats():
    plasmid = bases(300, 5) + bases(1500, 6) + bases(300, 5) + bases(1500, 7)
    variant = plasmid[:1000] + other_strand(plasmid[1000]) + plasmid[1001:]
    (hit,) = sa.search(circle(variant, 2500), [circle(plasmid)], method="exact", evalue=1e-6)
    assert (hit.alignment.length, hit.alignment.mismatches) == (len(plasmid), 1)


def test_two_mitochondria_score_the_same_from_any_origins():
    human, mouse = (str(record).upper() for record in sa.example("mitochondria")[:2])
    found = [sa.compare(circle(human, ours), circle(mouse, theirs)) for ours, theirs in [(3000, 9000), (8000, 7400)]]
    assert [len(spans(each)) for each in found] == [1, 1]
    assert found[0][0].score == found[1][0].score > sa.compare(human, mouse)[0].score


@pytest.mark.parametrize("method", ["exact", "blast", "fasta"])
@pytest.mark.parametrize("size", [400, 2500])
def test_a_read_that_goes_round_three_times(method, size):
    plasmid = bases(size, 8)
    hits = sa.search(plasmid * 3, [circle(plasmid, 150)], method=method, evalue=1e-6)
    assert sorted(span for span, _, _ in spans(hits)) == [(turn * size, (turn + 1) * size) for turn in range(3)]


@pytest.mark.parametrize("method", [*DNA_METHODS, "psi"])
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("spacer", [900, 901, 902])
def test_a_protein_across_the_origin(method, strand, spacer):
    gene = "".join(random.Random(9).choices(CODONS, k=120))
    protein = str(Seq(gene).translate())
    plasmid = on_strand(gene, strand) + bases(spacer, 10)
    for origin in (0, 1, 100, 101, 102, 359, 500):
        record = circle(plasmid, origin)
        start = -origin % len(plasmid)
        (hit,) = sa.search(protein, [record], method=method, evalue=1e-6)
        assert spans([hit]) == [((0, 120), (start, start + 360), strand)]
        assert hit.alignment.rows == (protein, protein)
        (hit,) = sa.search(record, [protein], method=method, evalue=1e-6)
        assert spans([hit]) == [((start, start + 360), (0, 120), strand)]


@pytest.mark.parametrize("method", ["auto", "blast", "fasta"])
@pytest.mark.parametrize("strand", "+-")
def test_a_long_protein_changes_frame_at_the_origin(method, strand):
    gene = "".join(random.Random(11).choices(CODONS, k=2500))
    protein = str(Seq(gene).translate())
    record = circle(on_strand(gene, strand) + bases(1000, 12), 3700)
    (hit,) = sa.search(protein, [record], method=method, evalue=1e-10)
    assert spans([hit]) == [((0, 2500), (4800, 12300), strand)]
    assert hit.alignment.rows == (protein, protein)


def test_both_sides_translated():
    plasmid = bases(1501, 13)
    hits = sa.search(circle(plasmid, 700), [circle(plasmid)], translate="both", evalue=1e-20)
    assert len(spans(hits)) == 6
    assert all(hit.identity == 1 and hit.alignment.length >= 495 for hit in hits)


def test_a_pattern_across_the_origin_of_a_cyclic_peptide():
    peptide = "GLPVCGETCVGGTCNTPGCTCSWPVCTRN"
    (hit,) = sa.search(peptide, [circle(peptide, 8)], method="phi", pattern="C-G-E-T-C", evalue=1e-3)
    assert hit.alignment.cigar == "29="


@pytest.mark.parametrize("method", ["exact", "blast", "fasta"])
def test_pieces_do_not_lose_to_a_cut_list_or_a_strict_evalue(method):
    plasmid = bases(6000, 14)
    parts = [sa.Sequence(plasmid[: 5000 + number], f"part{number}") for number in range(4)]
    with pytest.warns(UserWarning, match="was cut"):
        (hit,) = sa.search(plasmid, [*parts, circle(plasmid, 3000)], method=method, max_hits=1, evalue=1e-6)
    assert hit.target_id == "circle"

    changes = {k for k in range(3000) if k % 90 >= 30 and k % 2}  # about 1e-260 for the whole
    faint = "".join(other_strand(base) if k in changes else base for k, base in enumerate(plasmid[:3000]))
    (whole,) = sa.search(faint, [plasmid], method=method, evalue=1e-6)
    (hit,) = sa.search(faint, [circle(plasmid, 1500)], method=method, evalue=max(10 * whole.evalue, 1e-300))
    assert hit.score == whole.score


@pytest.mark.slow
def test_hits_do_not_depend_on_company_threads_or_processes():
    plasmid = bases(4000, 15)
    queries = [circle(plasmid, 900, "rotated"), sa.Sequence(plasmid[1000:3500], "gene"), sa.Sequence(plasmid[:90], "a")]
    database = [circle(plasmid, 2000), sa.Sequence(plasmid, "line"), circle("", 0, "empty"), circle("AC", 0, "tiny")]
    alone = [hit for query in queries for hit in sa.search(query, database, threads=1)]
    assert list(sa.search(queries, database, threads=3)) == alone
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as executor:
        assert list(sa.search(queries, database, executor=executor)) == alone


def test_a_genbank_file(tmp_path):
    plasmid = bases(600, 16)
    path = tmp_path / "plasmid.gb"
    path.write_text(f"LOCUS       pX    600 bp    DNA     circular SYN 01-JAN-2000\nORIGIN\n        1 {plasmid}\n//\n")
    assert spans(sa.search(plasmid[-20:] + plasmid[:20], path, evalue=1e-4)) == [((0, 40), (580, 620), "+")]


def test_a_marked_header_and_a_stored_database(tmp_path):
    plasmid = bases(600, 16)
    path = tmp_path / "plasmids.fa"
    path.write_text(f">line\n{bases(900, 17)}\n>pX circular=true\n{plasmid}\n")
    sa.index(path, tmp_path / "from_file.db")
    sa.index([bases(900, 17), circle(plasmid)], tmp_path / "from_list.db")
    for database in (path, tmp_path / "from_file.db", tmp_path / "from_list.db"):
        assert spans(sa.search(plasmid[-20:] + plasmid[:20], database, evalue=1e-4)) == [((0, 40), (580, 620), "+")]


@pytest.mark.parametrize("preset", ["distant", "close"])
@pytest.mark.parametrize("strand", "+-")
def test_compare_scores_the_same_wherever_the_origins_are(preset, strand):
    gene = bases(3000, 17)
    ours = on_strand(mutated(gene, 18), strand) + bases(4000, 19)
    theirs = gene + bases(5000, 20)
    (expected,) = sa.compare(circle(ours, 5000), circle(theirs, 5000), preset=preset)
    for our_origin, their_origin in [(0, 0), (1500, 5000), (5000, 1500), (1200, 1800), (30, 2990), (1500, 1500)]:
        found = sa.compare(circle(ours, our_origin), circle(theirs, their_origin), preset=preset)
        assert len(spans(found)) == 1
        assert (found[0].score, found[0].strand) == (expected.score, strand)
        assert found[0].bits == pytest.approx(expected.bits)


@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize(("length", "gap"), [(200, 100), (200, 3000), (3000, 3000), (3000, 20)])
def test_a_circle_against_itself_lists_each_repeat_once(strand, length, gap):
    repeat = bases(length, 21)
    genome = repeat + bases(gap, 22) + on_strand(repeat, strand) + bases(2500, 23)
    (expected,) = sa.compare(circle(genome, len(genome) - 1200), preset="close")
    for origin in (0, 50, length // 2, length + gap // 2, length + gap + length // 2, len(genome) - 300):
        found = sa.compare(circle(genome, origin), preset="close")
        ((query_span, target_span, _),) = spans(found)
        assert (found[0].score, found[0].strand) == (expected.score, strand)
        assert query_span < target_span


@pytest.mark.parametrize("size", [100, 1000, 5000])
def test_a_circle_with_no_repeat_does_not_align_with_itself(size):
    assert not sa.compare(circle(bases(size, 24)))


@pytest.mark.parametrize(("copies", "spacer"), [(1, 500), (7, 45_000), (40, 300), (25, 0)])
def test_fasta_lists_every_copy(copies, spacer):
    gene = bases(400, 25)
    strands = ["-" if number % 3 == 2 else "+" for number in range(copies)]
    parts = [on_strand(mutated(gene, seed), strand) + bases(spacer, 100 + seed) for seed, strand in enumerate(strands)]
    found = spans(sa.search(gene, ["".join(parts)], method="fasta", evalue=1e-6))
    assert len(found) == copies
    assert sorted(found) == sorted(spans(sa.search(gene, ["".join(parts)], method="exact", evalue=1e-6)))


def test_fasta_lists_the_parts_of_a_drifting_alignment_without_overlap():
    gene = bases(3000, 26)
    longer = "".join(gene[start : start + 100] + "TT" for start in range(0, 3000, 100))
    found = sorted(span for _, span, _ in spans(sa.search(gene, [longer], method="fasta", evalue=1e-6)))
    assert all(left[1] <= right[0] for left, right in pairwise(found))
    assert sum(end - start for start, end in found) > 2800


def test_phi_lists_a_second_copy():
    domain = str(sa.example("flavodoxins")["FLAV_ECOLI"])
    target = domain + str(sa.random_sequence(80, model="protein", rng=0)) + domain
    hits = sa.search(domain, [target], method="phi", pattern="G-S-x-T-G-x-T")
    assert [hit.target_span[0] for hit in hits] == [0, len(domain) + 80]


@pytest.mark.parametrize("strand", "+-")
def test_a_chain_goes_round_the_origins(strand):
    genes = [bases(1000, 30 + number) for number in range(8)]
    ours = "".join(gene + bases(600, 40 + number) for number, gene in enumerate(genes)) + bases(9000, 27)
    theirs = "".join(gene + bases(700, 50 + number) for number, gene in enumerate(genes)) + bases(9000, 28)
    found = sa.compare(circle(on_strand(ours, strand), 12_500), circle(theirs, 4000), preset="close")
    (chain,) = found.chains
    assert len(chain) == 8
    start, end = chain.target_span
    assert 0 <= start < len(theirs)
    assert end - start <= len(theirs)


def warnings_of_compare(query, target):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sa.compare(query, target, preset="close")
    return [str(warning.message) for warning in caught]


GENOME = bases(20_000, 60)
REPEAT = bases(300, 61)


@pytest.mark.parametrize(
    ("query", "target", "cause"),
    [
        (GENOME[:20], GENOME, "too short"),
        ("N" * 500, GENOME, "nearly all N"),
        ("CAG" * 200, GENOME + "CAG" * 200, "low complexity"),
        (REPEAT, GENOME + REPEAT.lower(), "target's lower case"),
        (REPEAT, GENOME + "".join(REPEAT + bases(50, seed) for seed in range(100, 350)), "too frequent"),
    ],
    ids=["short", "unknown", "simple", "masked", "frequent"],
)
def test_compare_says_why_a_record_could_not_be_found(query, target, cause):
    (message,) = warnings_of_compare([GENOME, sa.Sequence(query, "lost")], target)
    assert "'lost' has no alignment" in message
    assert cause in message


def test_compare_names_a_record_in_lower_case_but_is_quiet_about_masked_repeats():
    (message,) = warnings_of_compare(GENOME + REPEAT, [GENOME, sa.Sequence(REPEAT.lower(), "plasmid")])
    assert "'plasmid' is all or nearly all in lower case" in message

    assembly = [GENOME[:5000] + GENOME[5000:6000].lower() + GENOME[6000:], REPEAT.lower()]
    assert not warnings_of_compare([GENOME, bases(5000, 62)], assembly)
