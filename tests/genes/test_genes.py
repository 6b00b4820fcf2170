"""From DNA to genes: frameshifts, introns, open reading frames and gene calls."""

import io
import json
import random
import re
import subprocess
from dataclasses import replace

import pytest
from Bio import SeqIO
from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Seq import translate

import seqalign_nb as sa
from seqalign_nb.cli.main import main

MRNA, GENE = sa.example("fau")
PROTEIN = translate(MRNA.letters[56:455])
GENOME = sa.example("pylori")[0][:150_000]


def written(result, format):
    sa.write(result, stream := io.StringIO(), format=format)
    return stream.getvalue()


def mirrored(span, size):
    return size - span[1], size - span[0]


@pytest.mark.parametrize("change", [-2, -1, 1, 2])
def test_planted_frameshifts_are_found_on_either_strand(change):
    for at in range(130, 380, 37):
        dna = sa.Sequence(MRNA.letters[:at] + "GC"[: max(change, 0)] + MRNA.letters[at - min(change, 0) :])
        plus, minus = (sa.align_translated(each, PROTEIN) for each in (dna, dna.reverse_complement()))
        (shift,) = plus.frameshifts
        (other,) = minus.frameshifts
        assert (
            (shift.change - change) % 3 == 0
            and abs(shift.position - at) <= 6
            and abs(len(dna) - other.position - at) <= 8
        )
        assert (minus.strand, minus.rows, minus.query_span) == ("-", plus.rows, mirrored(plus.query_span, len(dna)))


def test_with_frameshifts_priced_out_it_is_the_best_of_six_frames():
    dna = sa.example("rhodopsins")[1]
    protein = sa.find_orfs(sa.example("rhodopsins")[0], min_length=900)[0].protein
    hit, *_ = sa.search(dna, [protein], method="exact")
    found = sa.align_translated(dna, protein, frameshift=1000, stop=4)
    assert (found.score, found.query_span) == (hit.score, hit.query_span)


def test_translated_odd_input():
    assert [sa.align_translated(*pair).score for pair in [("", ""), ("AC", "W"), ("TGG", ""), ("ugg", "w")]] == [
        0,
        0,
        0,
        11,
    ]
    assert sa.align_translated("", "WW", mode="fit").score == -13
    assert sa.align_translated("TGGTGATGG", "WWW", table=4).score == 33 and sa.align_translated(
        "TGGTGATGG", "WWW", mode="fit"
    ).stops == (3,)
    assert json.loads(written(sa.align_translated("TGGTGGCTGGTGG", "WWWW", frameshift=5), "json"))["frameshifts"] == [
        {"position": 6, "residue": 2, "change": 1}
    ]


@pytest.mark.parametrize("turn_transcript", [False, True])
@pytest.mark.parametrize("turn_genome", [False, True])
def test_fau_in_every_orientation(turn_transcript, turn_genome, samtools, tmp_path):
    found = sa.align_spliced(
        MRNA.reverse_complement() if turn_transcript else MRNA, GENE.reverse_complement() if turn_genome else GENE
    )
    introns = [(504, 773), (856, 950), (1095, 1556), (1612, 1786)]
    assert found.introns == ([mirrored(each, len(GENE)) for each in introns[::-1]] if turn_genome else introns)
    assert (found.gene_strand, found.strand) == ("+-"[turn_genome], "+-"[turn_genome != turn_transcript])
    assert found.score == found.alignment.score - 4 * 30
    sa.write(found, tmp_path / "out.sam")
    sa.write(found.target, tmp_path / "genome.fa")
    done = subprocess.run(
        [samtools, "calmd", tmp_path / "out.sam", tmp_path / "genome.fa"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "different NM" not in done.stderr and f"XS:A:{found.gene_strand}" in done.stdout
    assert len(re.findall(r"\d+N", found.cigar)) == 4 and written(found, "gff").count("\texon\t") == 5


def test_the_est_that_est2genome_places(data):
    found = sa.align_spliced(sa.read(data / "spliced/H45989.gb")[0], sa.read(data / "spliced/Z69719.gb")[0])
    assert found.introns == [(25874, 26278), (26492, 27390)] and found.gene_strand == "-"


def test_a_long_gene_in_little_memory(monkeypatch):
    exons = [sa.random_sequence(200, rng=k) for k in range(3)]
    genome = "GT".join([exons[0], *(sa.random_sequence(50_000, rng=9 + k) + "AG" + exons[k] for k in (1, 2))])
    monkeypatch.setattr(sa.limits, "memory", "30M")  # the whole table has 60 million cells
    assert sa.align_spliced("".join(exons), genome, strand="plus").exons == [
        (0, 200),
        (50_204, 50_404),
        (100_408, 100_608),
    ]


def test_spliced_odd_input():
    for pair in [("", ""), ("ACGT", ""), ("", "ACGT"), ("AAAA", "CCCC")]:
        assert sa.align_spliced(*pair).exons == [] and str(sa.align_spliced(*pair)) == "No alignment"
    assert sa.align_spliced("ACGT", "", mode="fit").cigar == "4I"


def test_gene_strands_and_start_codons():
    both = sa.find_orfs(["CCATGAAATAGC", "GCTATTTCATGG"], min_length=0)
    assert [(each.protein, each.strand, each.span) for each in both] == [("MK", "+", (2, 11)), ("MK", "-", (1, 10))]
    for table, protein in {11: "MK", 4: "MKWW"}.items():
        assert sa.find_orfs("GTGAAATGATGGTAA", table=table, starts="table", min_length=0)[0].protein == protein
    assert sa.find_orfs("GTGAAATGATGGTAA", table=4, partial=True, min_length=15, strand="plus")[0].protein == "VKWW"
    assert len(sa.find_orfs("ATGATGAAATAA", nested=True, min_length=0, strand="plus")) == 2


@pytest.mark.parametrize("table", list(unambiguous_dna_by_id))
def test_every_genetic_code(table):
    code = unambiguous_dna_by_id[table]
    text = sa.random_sequence(1500, rng=table)
    starts = "|".join(code.start_codons)
    stops = "|".join(code.stop_codons)
    expected = {match.span(1) for match in re.finditer(f"(?=((?!{stops})(?:{starts})(?:...)*?(?:{stops})))", text)}
    found = sa.find_orfs(text, table=table, starts="table", nested=True, min_length=0, strand="plus")
    assert {each.span for each in found} == expected != set()
    assert all(
        each.protein[1:] == "".join(code.forward_table[x] for x in re.findall("...", each.letters[3:-3]))
        for each in found
    )


def test_a_circle_has_the_same_orfs_however_it_is_turned():
    rng = random.Random(0)
    text = sa.random_sequence(401, rng=3)
    expected = sorted(each.letters for each in sa.find_orfs(text, min_length=0, circular=True))
    for at in rng.sample(range(401), 30):
        found = sa.find_orfs([sa.Sequence(text[at:] + text[:at], "ring", circular=True)], min_length=0)
        assert sorted(each.letters for each in found) == expected
        record = SeqIO.read(io.StringIO(written(found, "genbank")), "genbank")
        assert sorted(str(each.extract(record.seq)) for each in record.features) == expected


@pytest.fixture(scope="module")
def genes():
    return sa.find_genes(GENOME)


@pytest.mark.kernels
def test_a_draft_gives_the_same_genes_in_any_order_and_direction(genes):
    contigs = [replace(GENOME[at : at + 10_000], id=f"c{at}") for at in range(0, len(GENOME), 10_000)]
    found = sa.find_genes([*contigs, "", "AC", "N" * 500])
    turned = sa.find_genes(
        ["N" * 500, "", "AC", *(each.reverse_complement() if k % 3 else each for k, each in enumerate(contigs[::-1]))]
    )
    assert sorted((each.letters, each.score) for each in found) == sorted((each.letters, each.score) for each in turned)
    whole = {each.letters for each in found if not each.lacks_start and not each.lacks_stop}
    assert len(whole & {each.letters for each in genes}) > 0.9 * len(whole) and len(found) - len(whole) > 14
    assert all("*" not in each.protein for each in found)


def test_a_run_of_n_breaks_a_gene_and_a_lone_one_does_not(genes):
    gene = max(genes, key=lambda each: len(each.letters))
    at = sum(gene.span) // 2
    broken, pierced = (
        sa.find_genes(GENOME.letters[:at] + "N" * size + GENOME.letters[at + size :]) for size in (30, 1)
    )
    assert not any("NNN" in each.letters for each in broken) and gene.span in [each.span for each in pierced]
    assert sorted(
        (each.lacks_start, each.lacks_stop) for each in broken if abs(sum(each.span) / 2 - at) < len(gene.letters) / 3
    ) == [(False, True), (True, False)]


def test_names_stay_distinct_and_a_proper_stop_is_no_fault():
    records = [sa.Sequence("ATGAAATAA", f"a_long_name_of_a_contig_{k}") for k in (1, 2, 2)]
    assert len({each.id for each in sa.find_orfs(records, min_length=0)}) == 3
    text = written(sa.find_orfs(records[:2], min_length=0), "genbank")
    assert [each.name for each in SeqIO.parse(io.StringIO(text), "genbank")] == [each.id for each in records[:2]]
    assert sa.align_translated(MRNA, PROTEIN + "*").stops == ()
    assert not any(each.lacks_start for each in sa.find_orfs("ATG" + "GCT" * 30 + "A", circular=True, partial=True))


def test_too_little_to_train_on_is_said():
    with pytest.warns(UserWarning, match="too few to train"):
        assert len(sa.find_genes(GENOME[:5000])) >= 3 and not sa.find_genes([]) and not sa.find_genes("NNNN")


def test_the_formats_agree(genes):
    record = SeqIO.read(io.StringIO(written(genes, "genbank")), "genbank")
    rows = [line.split("\t") for line in written(genes, "gff").splitlines() if line[0] != "#"]
    proteins, bases = (sa.read(io.StringIO(written(genes, format))) for format in ("faa", "fna"))
    for gene, feature, row, protein, dna in zip(genes, record.features, rows, proteins, bases, strict=True):
        assert (
            gene.letters == feature.extract(record.seq) == dna.letters and (int(row[3]) - 1, int(row[4])) == gene.span
        )
        assert gene.protein == feature.qualifiers["translation"][0] == protein.letters
        assert gene.lacks_start or gene.lacks_stop or gene.protein == translate(gene.letters, 11, cds=True)
    odd = sa.find_orfs([sa.Sequence("ATGAAATAA", "<script> é;")], min_length=0)
    assert "ID=<script> %C3%A9%3B_1;" in written(odd, "gff") and "<script>" not in odd._repr_html_()
    assert sa.read(io.StringIO(written(odd, "genbank")))[0].letters.upper() == "ATGAAATAA"


@pytest.mark.parametrize(
    ("name", "table", "least"), [("ecoli", 11, (0.975, 0.94, 0.90)), ("mpneumoniae", 4, (0.921, 0.833, 0.78))]
)
def test_annotated_genomes(data, name, table, least):
    rows = [line.split("\t") for line in (data / f"genomes/{name}.cds.gff").read_text().splitlines()[1:]]
    known = {(row[6], int(row[3]) - 1, int(row[4])) for row in rows}
    called = {(each.strand, *each.span) for each in sa.find_genes(data / f"genomes/{name}.gb.gz", table=table)}
    ours, theirs = (
        {(strand, right if strand == "+" else left) for strand, left, right in each} for each in (called, known)
    )
    shares = len(ours & theirs) / len(theirs), len(ours & theirs) / len(ours), len(called & known) / len(theirs)
    assert all(share >= bound for share, bound in zip(shares, least, strict=True)), shares


def test_promoters_with_any_spacer_on_either_strand():
    for size in (15, 17, 19):
        record = sa.Sequence("CC" + "TTGACA" + "C" * size + "TATAAT" + "GGGG")
        plus, minus = sa.find_promoters([record, record.reverse_complement()])
        assert (plus.span, minus.span, minus.strand, minus.letters) == (
            (2, 14 + size),
            (4, 16 + size),
            "-",
            plus.letters,
        )
    count = len(sa.find_promoters(sa.random_sequence(500_000, rng=0), strand="plus"))
    assert 25 < count < 70  # P promises at most 50


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sa.align_translated(PROTEIN, MRNA), "DNA first"),
        (lambda: sa.align_translated("ATG", "M", frameshift=-1), "positive"),
        (lambda: sa.align_spliced(MRNA, GENE, mode="global"), "local, fit"),
        (lambda: sa.align_spliced(MRNA, GENE, gap=sa.Logarithmic(8, 3)), "affine"),
        (lambda: sa.find_orfs(MRNA, table=7), "no genetic code 7"),
        (lambda: sa.find_orfs(MRNA, starts="TAA"), "not stops"),
        (lambda: sa.find_genes([PROTEIN]), "no nucleotide"),
        (lambda: sa.find_genes(MRNA, method=lambda task: [sa.Gene(task.sequences[0], (0, 4), "+")]), "whole codons"),
        (lambda: sa.find_promoters(GENE, spacer=(19, 15)), "longest spacer"),
        (lambda: written(sa.find_orfs([MRNA, replace(GENE, id=MRNA.id)]), "gff"), "two different"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sa.SeqalignError, match=message):
        call()


def test_the_commands(genes, tmp_path, capsys, monkeypatch):
    def run(line, status="0"):
        with pytest.raises(SystemExit, match=status):
            main(line.split())
        return capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    for name, record in {"genome": GENOME, "mrna": MRNA, "gene": GENE, "protein": sa.Sequence(PROTEIN, "fau")}.items():
        sa.write(record, f"{name}.fa")
    assert run("genes genome.fa --table 11 --format gff").out == written(genes, "gff")
    for name, format in {"out.faa": "faa", "out.fna": "fna", "out.gbk": "genbank"}.items():
        run(f"genes genome.fa -o {name}")
        assert (tmp_path / name).read_text() == written(genes, format)
    assert "too few" in run("genes mrna.fa").err and "--orfs" in run("genes mrna.fa --nested", "2").err
    assert PROTEIN[:50] in run("genes mrna.fa --orfs --min-length 390 --format faa").out
    assert run("align mrna.fa gene.fa --spliced --format gff").out.count("\texon\t") == 5
    assert "identity 100%" in run("align mrna.fa protein.fa --translated --table 1").out
    assert "--spliced" in run("align mrna.fa gene.fa --intron 20", "2").err


@pytest.mark.filterwarnings("error")
def test_genes_that_are_broken_at_tga_get_a_warning():
    genome = sa.example("pylori")[0][:400_000]
    letters = list(genome.letters)
    for gene in sa.find_genes([genome]):
        tryptophan, changed = ("TGG", "TGA") if gene.strand == "+" else ("CCA", "TCA")
        for at in range(*gene.span, 3):
            if genome.letters[at : at + 3] == tryptophan:
                letters[at : at + 3] = changed
    with pytest.warns(UserWarning, match="table 4"):
        sa.find_genes(["".join(letters)])


def test_a_whole_score_across_the_code_is_an_int():
    scores = sa.align_translated("ATGAAATGG", "MKW").score, sa.align_spliced("ACGTACGT", "ACGTACGT").score
    assert list(map(repr, scores)) == ["21", "16"]
