"""Every kind of result in every format: other programs accept it, and odd names stay text."""

import io
import json
import re
import subprocess
from collections import Counter
from functools import cache
from html import unescape
from urllib.parse import unquote
from xml.etree import ElementTree

import matplotlib
import pytest
from Bio import Align, AlignIO, SearchIO, SeqIO
from matplotlib.figure import Figure

import seqalign_nb as sa
from seqalign_nb.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore:this format needs distinct ids", "ignore:E-value and bits are written")

NAMES = {
    "plain": "chr1",
    "markup": r"<script>$x$\$\frac$[/b]",
    "signs": "a;b,c=d%41&'e\"",
    "accents": "Éñ_β",
    "hash": "#1",
    "at": "@SQ",
    "slashes": "//",
    "clustal": "CLUSTAL",
    "track": "track",
    "spaces": "a b\tc",
    "lines": "a\n//\r\n>b",
    "long": "contig_" * 30,
    "empty": "",
}
GENOME = sa.example("pylori")[0].letters[2000:3500]
PROTEIN = sa.example("globins")[0].letters


def turned(letters):
    return sa.Sequence(letters).reverse_complement().letters


READ = turned(GENOME[100:200] + "TT" + GENOME[200:300] + GENOME[303:400])
MOSAIC = GENOME[700:1100] + turned(GENOME[100:400])
EXONS = GENOME[:100] + GENOME[300:400]
GENE = GENOME[:100] + "GT" + GENOME[102:298] + "AG" + GENOME[300:400]
CIRCLE = "GCT" * 15 + "TAACC" + "ATG" + "GCT" * 15
BROKEN = CIRCLE.replace("TAA", "NNN")


def named(letters, name, **options):
    return sa.Sequence(letters, name, description=f"about {name}", **options)


def family(name):
    return sa.align_multiple([named(PROTEIN[5:], "first"), named(PROTEIN, name), named(PROTEIN[:-9], name)])


# A maker's first argument names the query, and its second the target.
PAIRWISE = "text json fasta sam blast6 paf maf"
ANNOTATION = "text json gff genbank faa fna"
KINDS = {
    "alignment": (PAIRWISE, lambda q, t: sa.align(named(READ, q), named(GENOME, t), mode="local", strand="both")),
    "comparison": (PAIRWISE, lambda q, t: sa.compare([named(MOSAIC, q)], [named(GENOME, t)])),
    "hits": (PAIRWISE, lambda q, t: sa.search([named(MOSAIC, q)], [named(GENOME, t)], method="blast")),
    "spliced": ("text json sam gff", lambda q, t: sa.align_spliced(named(turned(EXONS), q), named(GENE, t))),
    "translated": ("text json", lambda q, t: sa.align_translated(named(CIRCLE, q), named("MAAAAAAA", t))),
    "significance": ("text json", lambda q, t: sa.significance(named(PROTEIN, q), named(PROTEIN[9:], t), rng=0)),
    "sequences": ("fasta", lambda q, t: sa.SequenceSet([named("", q), named(GENOME, t)])),
    "family": ("text json fasta clustal stockholm phylip", lambda q, t: family(t)),
    "pattern": ("text json bed gff", lambda q, t: sa.Pattern("TTTAG", name=q).scan([named(GENOME, t)])),
    "motif": ("text json bed gff", lambda q, t: sa.Motif([GENOME[50:60]], name=q).scan([named(turned(GENOME), t)])),
    "orfs": (ANNOTATION, lambda q, t: sa.find_orfs([named(GENOME, t), named("", "none")], partial=True)),
    "circle": (ANNOTATION, lambda q, t: sa.find_orfs([named(CIRCLE, t, circular=True)])),
    "broken circle": (ANNOTATION, lambda q, t: sa.find_orfs([named(BROKEN, t)], circular=True, partial=True)),
}
TABLE = [(kind, format) for kind, (formats, _) in KINDS.items() for format in formats.split()]


@cache
def result(kind, name):
    return KINDS[kind][1](name and f"{name}q", name)


def written(thing, format):
    sa.write(thing, stream := io.StringIO(newline=""), format=format)
    return stream.getvalue()


def parsed(module, text, format):
    return list(module.parse(io.StringIO(text), format))


def columns(text, width):
    """The rows of a table, as a reader sees them that skips comments."""
    rows = [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
    assert all(len(row) >= width and all(row) for row in rows)
    return rows


def alignments(found):
    return [found] if isinstance(found, sa.Alignment) else [getattr(each, "alignment", each) for each in found]


def is_spelling(shown, name):
    """Whether it is the name, but for its white space and a mark in front."""
    return bool(shown) and shown.endswith("_".join(name.split()))


def check_text(text, found, name):
    assert all(line.isprintable() for line in text.split("\n")) and text.rstrip() == str(found).rstrip()
    assert not name.isprintable() or name[:20] in text


def check_json(text, found, name):
    entries = [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]
    assert all(name in each.get("ids", [each.get("target_id", each.get("target"))]) or not name for each in entries)


def check_fasta(text, found, name):
    records = parsed(SeqIO, text, "fasta")
    if isinstance(found, sa.SequenceSet | sa.MultipleAlignment):
        rows = [each.letters for each in found]
    else:
        rows = [row for each in alignments(found) for row in each.rows]
    assert [each.seq for each in records] == rows and is_spelling(records[-1].id, name)


def check_sam(text, found, name):
    target = re.search(r"^@SQ\tSN:(\S+)\t", text, re.MULTILINE)[1]
    assert re.fullmatch(r"[\w!#$%&+./:;?@^|~-][\w!#$%&*+./:;=?@^|~-]*", target, re.ASCII)
    rows = [line.split("\t") for line in text.splitlines()[3:]]
    assert all(re.fullmatch(r"[!-?A-~]{1,254}", row[0]) and unquote(row[2]) == (name or "target") for row in rows)
    assert sum(int(row[1]) < 256 for row in rows) == 1 and any(int(row[1]) & 16 for row in rows)


def check_blast6(text, found, name):
    (query,) = parsed(SearchIO, text, "blast-tab")
    assert len(columns(text, 12)) == len(query.hsps) and is_spelling(query[0].id, name)
    assert [(each.query_range, each.hit_range, each.hit_strand) for each in query.hsps] == [
        (each.query_span, each.target_span, int(f"{each.strand}1")) for each in alignments(found)
    ]


def check_paf(text, found, name):
    for row, each in zip(columns(text, 12), alignments(found), strict=True):
        assert tuple(int(row[k]) for k in (2, 3, 7, 8, 9)) == (*each.query_span, *each.target_span, each.matches)
        assert row[4] == each.strand and is_spelling(row[5], name)


def check_maf(text, found, name):
    for block, each in zip(parsed(Align, text, "maf"), alignments(found), strict=True):
        assert (block[1], block[0]) == each.rows and is_spelling(block.target.id, name)
        assert (block.coordinates[1].min(), block.coordinates[1].max()) == each.query_span


def rows_checker(format):
    def check(text, found, name):
        (block,) = parsed(AlignIO, text, format)
        assert tuple(each.seq for each in block) == found.rows and is_spelling(block[1].id, name)
        assert len({each.id for each in block}) == len(found)

    return check


def check_bed(text, found, name):
    rows = columns(text, 6)
    assert [((int(row[1]), int(row[2])), row[5]) for row in rows] == [(each.span, each.strand) for each in found]
    assert all(is_spelling(row[0], name) and row[0] not in ("track", "browser") for row in rows)


def check_gff(text, found, name):
    rows = columns(text, 9)
    notes = [dict(note.split("=") for note in row[8].split(";")) for row in rows]
    assert text.startswith("##gff-version 3\n") and all(all(each.values()) for each in notes)
    assert max(Counter(each["ID"] for each in notes if "ID" in each).values(), default=1) == 1
    assert all(re.fullmatch(r"[\w.:^*$@!+?|%-]+", row[0], re.ASCII) for row in rows)
    assert not name or {unquote(row[0]) for row in rows} == {name}
    spans = [(int(row[3]) - 1, int(row[4])) for row in rows if row[2] not in ("region", "mRNA")]
    assert spans == (found.exons if hasattr(found, "exons") else [each.span for each in found])


def check_genbank(text, found, name):
    (record,) = parsed(SeqIO, text, "genbank")
    assert text.splitlines().count("//") == 1 and len(sa.read(io.StringIO(text))) == 1
    assert all(each.location.end <= len(record) for each in record.features)
    assert [each.extract(record.seq) for each in record.features] == [each.letters for each in found]
    assert [each.qualifiers["translation"][0] for each in record.features] == [each.protein for each in found]


def genes_checker(attribute):
    def check(text, found, name):
        records = parsed(SeqIO, text, "fasta")
        assert [each.seq for each in records] == [getattr(each, attribute) for each in found]
        assert all(is_spelling(record.id, gene.id) for record, gene in zip(records, found, strict=True))

    return check


CHECKS = {
    "text": check_text,
    "json": check_json,
    "fasta": check_fasta,
    "sam": check_sam,
    "blast6": check_blast6,
    "paf": check_paf,
    "maf": check_maf,
    "clustal": rows_checker("clustal"),
    "stockholm": rows_checker("stockholm"),
    "phylip": rows_checker("phylip-relaxed"),
    "bed": check_bed,
    "gff": check_gff,
    "genbank": check_genbank,
    "faa": genes_checker("protein"),
    "fna": genes_checker("letters"),
}


@pytest.mark.parametrize("name", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize(("kind", "format"), TABLE)
def test_a_reader_gets_back_what_was_written(kind, format, name):
    found = result(kind, name)
    text = written(found, format)
    assert found and text.endswith("\n")
    CHECKS[format](text, found, name)


@pytest.mark.parametrize(("kind", "format"), [each for each in TABLE if each[0] in ("orfs", "pattern")])
def test_a_selection_is_written_alike_from_a_list_or_a_generator_and_may_be_empty(kind, format):
    chosen = result(kind, "chr1")[:2]
    assert written((each for each in chosen), format) == written(chosen, format)
    assert written([], format) == "##gff-version 3\n" * (format == "gff")


@pytest.mark.parametrize("suffix", ["gff", "gff3", "bed"])
def test_a_report_is_not_written_under_the_suffix_of_an_annotation(suffix, tmp_path):
    with pytest.raises(sa.SeqalignError, match="cannot write"):
        sa.write(result("comparison", "chr1"), tmp_path / f"out.{suffix}")


def test_a_circle_and_a_gene_do_not_share_an_id_in_gff():
    found = sa.find_orfs([named(CIRCLE, "plasmid"), named(CIRCLE, "plasmid_1")], circular=True)
    check_gff(written(found, "gff"), found, "")


def test_genbank_keeps_an_id_that_ends_like_a_version():
    name = "NODE_1_length_1500_cov_12.05"
    assert parsed(SeqIO, written(result("orfs", name), "genbank"), "genbank")[0].id == name


def test_genbank_is_circular_even_if_no_gene_wraps_round():
    found = sa.find_orfs("CCATGAAATAACC", circular=True, min_length=0)
    assert sa.read(io.StringIO(written(found, "genbank")))[0].circular


def test_maf_tells_a_query_from_a_target_of_the_same_name():
    block = parsed(Align, written(sa.compare([MOSAIC], [GENOME]), "maf"), "maf")[0]
    assert block.query.id != block.target.id


@pytest.mark.parametrize("quality", ["I\tII", "IéII"])
def test_qualities_that_sam_cannot_hold_are_refused(quality):
    with pytest.raises(sa.SeqalignError, match="qualities"):
        written(sa.align(named("ACGT", "read", quality=quality), "ACGT"), "sam")


@pytest.mark.parametrize("name", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize("kind", [kind for kind, format in TABLE if format == "sam"])
def test_samtools_sorts_the_sam_and_agrees_with_its_differences(kind, name, tool, tmp_path):
    text = written(result(kind, name), "sam")
    target = re.search(r"\tSN:(\S+)", text)[1]
    (tmp_path / "out.sam").write_text(text)
    (tmp_path / "target.fa").write_text(f">{target}\n{GENE if kind == 'spliced' else GENOME}\n")
    for line in ("sort -o out.bam out.sam", "calmd out.bam target.fa"):
        done = subprocess.run([tool("samtools"), *line.split()], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("\tMD:Z:") == text.count("\tNM:i:") > 0


def test_hmmbuild_takes_every_name_in_stockholm(tool, tmp_path):
    found = sa.align_multiple([named(PROTEIN[k:40], name) for k, name in enumerate(NAMES.values())])
    sa.write(found, tmp_path / "family.sto")
    subprocess.run([tool("hmmbuild"), "out.hmm", "family.sto"], cwd=tmp_path, capture_output=True, check=True)
    assert f"\nNSEQ  {len(NAMES)}\n" in (tmp_path / "out.hmm").read_text()


@pytest.mark.parametrize("kind", ["alignment", "comparison", "hits", "family", "pattern", "motif", "orfs"])
def test_names_stay_text_in_html(kind):
    page = result(kind, NAMES["markup"])._repr_html_()
    assert "<script" not in page and NAMES["markup"] in unescape(page) and "mathjax_ignore" in page


PLOTS = {
    "alignment": lambda name: sa.align(named("ACGT", name), named("ACT", name)),
    "table": lambda name: sa.align(named("ACGT", name), named("ACT", name)),
    "dotplot": lambda name: [named(CIRCLE, name)],
    "hits": lambda name: result("hits", name),
    "multiple": lambda name: result("family", name)[:, :3],
    "tree": lambda name: sa.build_tree(sa.MultipleAlignment([named("ACGT", name), named("ACGA", "other")])),
    "genes": lambda name: result("orfs", name),
    "exons": lambda name: result("spliced", name),
    "gap_costs": lambda name: {name: (11, 1)},
    "sensitivity": lambda name: {name: "111"},
}


@pytest.mark.parametrize("plot", PLOTS)
def test_names_stay_text_in_plots(plot):
    figure = Figure()
    getattr(sa.plot, plot)(PLOTS[plot]("_$\\frac$<b>\\$é\n"), ax=figure.add_subplot())
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(stream := io.BytesIO(), format="svg")
    assert "_$\\frac$<b>\\$é·" in "".join(ElementTree.fromstring(stream.getvalue()).itertext())


@pytest.mark.parametrize("command", ["align odd.fa odd.fa", "msa odd.fa", "genes odd.fa --orfs"])
@pytest.mark.parametrize(("letters", "status"), [(GENOME[:600], 0), ("ACG!T", 2)], ids=["result", "error"])
def test_names_stay_text_in_the_terminal(command, letters, status, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "odd.fa").write_text(f">[bold]{{0}}%s\u202e\n{letters}\n>other\n{letters}\n", "utf-8")
    with pytest.raises(SystemExit, match=str(status)):
        main(command.split())
    shown = "".join(capsys.readouterr())
    assert "[bold]{0}%s" in shown and "\u202e" not in shown
