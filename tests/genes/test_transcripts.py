"""Poly(A) tails are no exons, and GC-AG and AT-AC introns tell the gene's strand."""

import io

import pytest

import seqalign_nb as sa

G = "ATGGCTGACCTGAAGCGTTACGAGTCCAAG"
H = "CTCGGAGTTCACCGGAATTGCGACCAGTAA"
INSIDE = "ATCCTTTGCAGGCTTGACTGGAATCCTTAACCGCTC"
GENE = G + "GT" + INSIDE + "AG" + H
SPACER = "GTCTGCATCGGCTTCAGCTGGCATCGTTCC"
EXONS = [(0, 30), (70, 100)]


def turned(letters):
    return sa.Sequence(letters).reverse_complement().letters


@pytest.fixture(params=[(False, False), (False, True), (True, False), (True, True)], ids=str)
def spliced(request):
    """Aligns in one of the four orientations, and gives the exons and the transcript's span as in the first."""
    turn_transcript, turn_genome = request.param

    def run(transcript, genome, **options):
        found = sa.align_spliced(
            turned(transcript) if turn_transcript else transcript, turned(genome) if turn_genome else genome, **options
        )
        assert found.gene_strand == ("-" if turn_genome else "+")
        assert isinstance(found.score, int)
        exons = [(len(genome) - end, len(genome) - start) for start, end in found.exons[::-1]]
        start, end = found.query_span
        span = (len(transcript) - end, len(transcript) - start) if turn_transcript else (start, end)
        return exons if turn_genome else found.exons, span, found.score

    return run


@pytest.mark.parametrize(
    "tail",
    [
        "A" * 25,
        "a" * 200,
        "A" * 14 + "G" + "A" * 14,
        "A" * 25 + "CTCGAGGGGGGGCCCGGTACC",
        "A" * 12 + "NN" + "A" * 20 + "C",
    ],
)
@pytest.mark.parametrize("beyond", [SPACER + "CAG" + "A" * 25, SPACER + "CAG" + "A" * 90, "CGC" + "A" * 25, SPACER])
def test_a_tail_is_clipped(spliced, tail, beyond):
    assert spliced(G + H + tail, GENE + beyond) == (EXONS, (0, 60), 90)


@pytest.mark.parametrize("length", [10, 25])
def test_a_tail_is_no_exon_in_mode_fit(spliced, length):
    with pytest.warns(UserWarning, match="tail"):
        assert spliced(G + H + "A" * length, GENE + SPACER + "CAG" + "A" * 25, mode="fit") == (EXONS, (0, 60), 90)


@pytest.mark.parametrize(
    "exon", ["AAAGAAAACAAAAAGAAAATAAAAAGAAAA", "GCTGCC" + "A" * 20, "AAAAAAAAGAAAAAAAACAAAAAAAAGAAA"]
)
@pytest.mark.parametrize("tail", ["", "A" * 30])
def test_a_last_exon_that_is_rich_in_a_is_kept(spliced, exon, tail):
    exons, span, _ = spliced(G + H + exon + tail, GENE + SPACER + "CAG" + exon + "CCGTC")
    assert (exons, span) == ([*EXONS, (133, 133 + len(exon))], (0, 60 + len(exon)))


def test_the_a_that_the_gene_has_stay_in_its_exon(spliced):
    assert spliced(G + H + "A" * 25, GENE + "A" * 8 + SPACER) == ([(0, 30), (70, 108)], (0, 68), 106)


def test_a_tail_tells_the_strand_of_a_gene_without_introns(spliced):
    assert spliced(G + H + "A" * 25, G + H + SPACER)[0] == [(0, 60)]


def test_a_run_of_t_that_the_gene_has_is_no_head():
    assert sa.align_spliced("T" * 20 + G, SPACER + "T" * 20 + G).gene_strand == "+"


def test_a_tail_alone_places_nothing():
    found = sa.align_spliced(G + "A" * 60, "CCCC" + "A" * 60 + "CCCC")
    assert found.score < 15


def test_the_tail_is_soft_clipped_in_sam():
    text = io.StringIO()
    sa.write(sa.align_spliced(G + H + "A" * 25, GENE + SPACER + "CAG" + "A" * 25), text, format="sam")
    assert "\t30=40N30=25S\t" in text.getvalue()


@pytest.mark.parametrize(("donor", "acceptor", "extra"), [("GT", "AG", 0), ("GC", "AG", 6), ("AT", "AC", 6)])
def test_the_three_kinds_of_intron(spliced, donor, acceptor, extra):
    assert spliced(G + H, G + donor + INSIDE + acceptor + H) == (EXONS, (0, 60), 90 - extra)


def test_the_ends_of_a_minor_intron_go_only_with_each_other():
    assert sa.align_spliced(G + H, G + "AT" + INSIDE + "AG" + H).score == 90 - 12
