"""A sequence from the other strand is named, and is turned if that is asked for."""

import io
import random
import warnings

import pytest
from test_missing_data import drawn, mutated

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.core.alphabets import DNA, reverse_complement
from seqalign_nb.multiple.strands import find_reversed

pytestmark = pytest.mark.filterwarnings("error")

GENE = "ATGGCTGACCTGAAGCGTTACGAGTCCAAG" + "CTCGGAGTTCACCGGAATTGCGACCAGTAA"
FAMILY = {"gene": GENE, "near": mutated(GENE, 0.04, 0), "other": reverse_complement(GENE)}


def found_among(sequences):
    return find_reversed([DNA.encode(each) for each in sequences]).tolist()


@pytest.mark.parametrize("use", [sa.align_multiple, sa.distances, sa.build_tree])
def test_a_warning_names_the_sequence(use):
    with pytest.warns(UserWarning, match="^'other' fits the other sequences better reverse.*strand=\"both\""):
        use(FAMILY)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_both_turns_it_and_says_so(order):
    with pytest.warns(UserWarning, match="^'other' fits.*that strand is aligned"):
        alignment = sa.align_multiple(dict(list(FAMILY.items())[order]), strand="both")
    assert alignment.length == 60 and alignment.strands == ("+", "+", "-")[order]
    assert (alignment["other"].letters, alignment["other"].description) == (GENE, "/strand=-")


def test_of_two_the_second_is_turned_with_its_case_and_its_u():
    rna = GENE.replace("T", "U").lower()
    with pytest.warns(UserWarning, match="'seq2'"):
        assert sa.align_multiple([rna, reverse_complement(rna)], strand="both").rows == (rna, rna)


def test_an_alignment_that_is_added_to_keeps_its_strand():
    turned = [reverse_complement(row) for row in (GENE, GENE[:20] + "---" + GENE[23:])]
    for new in (turned, sa.MultipleAlignment(turned)):
        with pytest.warns(UserWarning, match="'seq2', 'seq3' fit"):
            alignment = sa.align_multiple(new, to=[GENE], strand="both")
        assert alignment.rows[:2] == (GENE, GENE) and alignment.length == 60


@pytest.mark.parametrize(("length", "change"), [(24, 0), (100, 0.1), (400, 0.15), (3000, 0.15), (40_000, 0.1)])
def test_the_minority_is_found(length, change):
    for seed in range(4):
        rng = random.Random(seed)
        truth = rng.sample([True] * 3 + [False] * 5, 8)
        family = [mutated(drawn(length, seed), change, 50 + k) for k in range(8)]
        assert found_among(reverse_complement(x) if turn else x for x, turn in zip(family, truth, strict=True)) == truth


def test_reads_that_tile_a_gene_are_linked():
    gene = drawn(3000, 9)
    reads = [gene[start : start + 200] for start in range(0, 2800, 150)]
    truth = [k % 3 == 1 for k in range(len(reads))]
    assert found_among(reverse_complement(x) if turn else x for x, turn in zip(reads, truth, strict=True)) == truth


def test_strangers_hairpins_and_real_families_are_left_alone():
    stem = drawn(40, 1)
    hairpin = stem + "GAAA" + reverse_complement(stem)
    for family in (
        *([drawn(length, seed) for seed in range(100)] for length in (8, 30, 300)),
        [mutated(hairpin, 0.08, seed) for seed in range(40)],
        [str(each) for each in sa.example("mitochondria")],
        ["", "N" * 40, "ACGT"],
    ):
        assert not any(found_among(family))


@pytest.mark.parametrize(
    ("sequences", "options", "message"),
    [
        (FAMILY, {"strand": "minus"}, "choose from plus, both"),
        (FAMILY, {"strand": "both", "anchors": [{"gene": 1, "other": 1}]}, "has an anchor"),
        (["MKVLW", "MKW"], {"strand": "both"}, "only DNA"),
    ],
)
def test_what_cannot_be_turned_is_refused(sequences, options, message):
    with pytest.raises(sa.SeqalignError, match=message):
        sa.align_multiple(sequences, **options)


def test_the_command(tmp_path, capsys):
    sa.write([sa.Sequence(letters, name) for name, letters in FAMILY.items()], path := tmp_path / "family.fa")
    with pytest.raises(SystemExit, match="0"), warnings.catch_warnings(action="default"):
        main(["msa", str(path), "--strand", "both", "--format", "fasta"])
    out, err = capsys.readouterr()
    assert sa.read_alignment(io.StringIO(out)).length == 60 and ">other /strand=-" in out and "'other'" in err


@pytest.mark.filterwarnings("error")
def test_circles_with_different_origins_get_a_warning():
    letters = sa.random_sequence(300, rng=0)
    first = sa.Sequence(letters, "first", circular=True)
    assert sa.align_multiple([first, sa.Sequence(letters[:90] + letters[93:], circular=True)]).length == 300
    with pytest.warns(UserWarning, match="'rotated' seems to run across the origin of .* 'first'"):
        sa.align_multiple([first, sa.Sequence(letters[100:] + letters[:100], "rotated", circular=True)])
