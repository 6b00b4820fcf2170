"""The command, the files that it writes, and plugins."""

import gzip
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from Bio import Align, SearchIO

import seqalign_nb as sa
from seqalign_nb.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEQALIGN_QUIET", "1")
    (tmp_path / "q.fq").write_text("@minus\nGCTGATCCGTCC\n+\nABCDEFGHIJKL\n@é;<b>\nACGGAUCAGN\n+\nIIIIIIIIII\n")
    (tmp_path / "t.fa").write_text(">one x\nTTTTTACGGATCAGCTT\n>(two),\nACGGATGGCAGN\n>empty\n")

    def run(line, status=0):
        with pytest.raises(SystemExit) as stop:
            main(line.split() if isinstance(line, str) else line)
        captured = capsys.readouterr()
        assert stop.value.code == status, captured.err
        return captured

    return run


def entries(captured):
    return [json.loads(line) for line in captured.out.splitlines()]


def test_every_query_meets_every_target_in_order(run):
    found = entries(run("align q.fq t.fa --mode local --strand both --format json"))
    assert [(e["query"], e["target"]) for e in found] == [
        (q, t) for q in ("minus", "é;<b>") for t in ("one", "(two),", "empty")
    ]
    assert [found[0][key] for key in ("score", "strand", "target_span", "cigar")] == [20, "-", [5, 15], "10="]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("ACGTTGCA ACGTCCCTGCA --gap emboss:5,2", [(7, "4=3D4=")]),
        ("ACGTTGCA ACGTCCCTGCA --gap 4,2,5,0 --matrix 1,-1", [(3, "4=3D4=")]),
        ("ACGTTGCA ACGTCCCTGCA --gap table:5,7,1,9", [(15, "4=3D4=")]),
        ("ACGTTGCA ACGTCCCTGCA --gap 1,2,C=0.5", [(13.5, "4=3D4=")]),
        ("ACGTTGCA ACGTCCCTGCA --gap logarithmic:1,0 --threads 1", [(15, "4=3D4=")]),
        ("ACGTTGCA ACGTCCCTGCA --method wavefront", [(5, "4=3D4=")]),
        ("ACGTTGCA ACGTCCCTGCA --mode local --band 0 --diagonal 3", [(8, "4=")]),
        ("TTACGC ACGCGG --mode query-start,target-end", [(8, "4=")]),
        ("GCAAATC GCAAAATC --optimal 2", [(7, "2=1D5="), (7, "3=1D4=")]),
        ("ACGGATCAGC ACGGATCAGCTTTTTACGGTTCAGC --min-score 12", [(20, "10="), (15, "4=1X5=")]),
        ("CCGATTACAT TGATTACAG --seed 3,2,2 --ungapped --xdrop 2", [(14, "7=")]),
        ("kitten sitting --edits", [(-3, "1X3=1X1=1D")]),
        ("kitten sitting --max-distance 2", []),
        ("abcd xbd --lcs", [(2, "1D1I1=1I1=")]),
    ],
)
def test_every_method_is_reachable(run, options, expected):
    assert [(e["score"], e["cigar"]) for e in entries(run(f"align --literal --format json {options}"))] == expected


def test_a_model_for_each_sequence(run):
    line = ["align", "--literal", "--format", "json", "--gap", "insertion=9,9 deletion=constant:1"]
    assert entries(run([*line, "ACGTTGCA", "ACGTCCCTGCA"]))[0]["score"] == 15


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("align q.fq missing.fa", "missing.fa: no such file"),
        ("align ACGT ACGT", "--literal"),
        ("align --literal MK3WC MKWC", "'3' at position 3"),
        ("align q.fq t.fa --gap -11,-1", "costs are positive"),
        ("align q.fq t.fa --format bam", "text, json, blast6, sam"),
        ("align q.fq t.fa --edits --gap 3", "--gap does not go with --edits"),
        ("align q.fq t.fa --xdrop 3", "--xdrop needs --seed"),
        ("align q.fq t.fa -o no/such/folder.txt", "cannot write"),
        ("plugins colours", "the kinds are"),
    ],
)
def test_bad_input_is_one_message_and_status_2(run, line, message):
    captured = run(line, 2)
    assert message in captured.err and captured.err.count("\n") == 1 and not captured.out


def test_a_failed_run_leaves_the_old_output(run, tmp_path):
    (tmp_path / "out.txt").write_text("old")
    run("align q.fq t.fa --band 5 -o out.txt", 2)
    assert (tmp_path / "out.txt").read_text() == "old" and len(list(tmp_path.iterdir())) == 3


def test_aligned_fasta_reads_back(run):
    run("align q.fq t.fa -o out.fa.gz")
    assert gzip.decompress(Path("out.fa.gz").read_bytes()).startswith(b">minus\n")
    assert list(map(str, sa.read("out.fa.gz"))) == [row for each in sa.align_many("q.fq", "t.fa") for row in each.rows]


def test_sam_fields(run):
    lines = [
        line.split("\t") for line in run("align q.fq t.fa --mode local --strand both --format sam").out.splitlines()
    ]
    assert lines[3 + 1][:6] == ["minus", "16", "one", "6", "30", "2S10="]
    assert lines[3 + 1][9:] == ["GGACGGATCAGC", "LKJIHGFEDCBA", "AS:i:20", "NM:i:0"]
    assert [int(line[1]) & 256 for line in lines[4:]] == [0, 256, 0, 256]
    with pytest.raises(sa.SeqalignError, match="two different targets"):
        sa.write(
            sa.align_many("ACGT", [sa.Sequence("ACGT", "x"), sa.Sequence("ACGA", "x")]), io.StringIO(), format="sam"
        )


@pytest.mark.parametrize("mode", ["global", "local", "semiglobal", "fit"])
def test_samtools_accepts_our_sam(run, samtools, mode):
    run(f"align q.fq t.fa --mode {mode} --strand both -o out.sam")
    done = subprocess.run([samtools, "view", "out.sam"], capture_output=True, text=True, check=True)
    assert not done.stderr and len(done.stdout.splitlines()) == 4


def test_biopython_reads_our_sam(run):
    found = sa.align(*sa.example("rhodopsins"), mode="local")
    sa.write(found, "out.sam")
    assert (next(Align.parse("out.sam", "sam")).indices[0] == found.to_biopython().indices[0]).all()
    assert (next(Align.parse("out.sam", "sam")).indices[1] == found.to_biopython().indices[1]).all()


def test_matrix_files_are_read_afresh(run, tmp_path):
    for score in (5, 7):
        rows = (f"{a}\t" + "\t".join(str(score if a == b else -4) for b in "acgu") for a in "ugca")
        (tmp_path / "m.txt").write_text("A title\r\n# comment\r\n\ta\tc\tg\tu\r\n" + "\r\n".join(rows), "utf-16")
        assert sa.score("ACGT", "ACGT", matrix="m.txt") == 4 * score
    (tmp_path / "m.txt").write_text("  A C\nA 1 0\nC 0\n")
    assert "m.txt, line 3: 1 scores for 2 columns" in run("align q.fq t.fa --matrix m.txt", 2).err


def test_blast6_is_read_by_biopython(run):
    run("align --literal GCTGATCCGT TTTTTACGGATCAGCTT --mode local --strand both -o out.m8")
    fields = Path("out.m8").read_text().split()
    assert fields[:10] == ["query", "target", "100.000", "10", "0", "0", "1", "10", "15", "6"]
    hit = SearchIO.read("out.m8", "blast-tab")[0][0]
    expected = sa.significance("GCTGATCCGT", "TTTTTACGGATCAGCTT", strand="both")
    assert (hit.evalue, hit.bitscore) == pytest.approx((expected.evalue, expected.bits), rel=0.05)
    captured = run("align --literal ACGT ACGT --format blast6")
    assert captured.out.split()[-2:] == ["nan", "nan"] and "only local" in captured.err


def test_significance_gives_what_python_gives(run):
    sa.write(sa.example("globins")[:3], "g.fa")
    found = entries(run("significance g.fa g.fa --method shuffle --shuffles 200 --k 2 --rng 7 --format json"))
    expected = sa.significance(*sa.example("globins")[1:3], method="shuffle", shuffles=200, k=2, rng=7)
    assert (len(found), found[5]["pvalue"], found[5]["notes"]) == (9, expected.pvalue, list(expected.notes))
    assert "composition_ratio 1," in run("significance g.fa g.fa --no-composition").out
    assert "has no option 'shuffles'" in run("significance g.fa g.fa --shuffles 50", 2).err


def test_sam_keeps_one_primary_line_per_name_and_no_protein_letters():
    reads = [sa.Sequence("MKWCLE", name) for name in "aba"]
    sa.write([sa.align(read, "MKWCLE") for read in reads], stream := io.StringIO(), format="sam")
    assert [line.split("\t")[1:10:8] for line in stream.getvalue().splitlines()[3:]] == [
        ["0", "*"],
        ["0", "*"],
        ["256", "*"],
    ]


@pytest.mark.skipif(not os.path.exists("/dev/stdout"), reason="no /dev/stdout")
def test_dev_stdout_is_not_renamed_over(tmp_path):
    (tmp_path / "log").write_text("before\n")
    with open(tmp_path / "log", "a") as log:
        subprocess.run([sys.executable, "-c", "import seqalign_nb as sa; sa.write('AC', '/dev/stdout')"], stdout=log)
    assert (tmp_path / "log").read_text() == "before\n>seq1\nAC\n"


def test_demo_and_listing(run):
    assert "Score 277" in run("demo").out
    assert {"kind": "matrices", "name": "HOXD70", "package": "seqalign-nb"} in entries(run("plugins --format json"))


def test_every_built_in_matrix_loads_and_equals_biopythons():
    known = Align.substitution_matrices.load()
    for name in (plugin.name for plugin in sa.plugins("matrices") if plugin.name.isupper()):
        matrix = sa.Scheme(matrix=name).matrix
        assert (matrix.scores == matrix.scores.T).all()
        assert name not in known or (matrix.scores == Align.substitution_matrices.load(name)).all()


PLUGIN = """
import seqalign_nb as sa

class Steps:
    def __init__(self, a, b): self.a, self.b = a, b
    def cost(self, length): return self.a + self.b * length

def no_gaps(problem):
    return problem.path(int(problem.scheme.pair_scores(problem.query, problem.target).sum()), "M" * len(problem.query))
"""
ENTRY_POINTS = """
[seqalign_nb.gap_models]
steps = extra:Steps
affine = extra:Steps
broken = no_such_module:Model
[seqalign_nb.aligners]
no-gaps = extra:no_gaps
"""


def test_an_installed_plugin(tmp_path):
    (tmp_path / "extra.py").write_text(PLUGIN)
    (tmp_path / "extra-1.dist-info").mkdir()
    (tmp_path / "extra-1.dist-info" / "METADATA").write_text("Metadata-Version: 2.1\nName: extra\nVersion: 1\n")
    (tmp_path / "extra-1.dist-info" / "entry_points.txt").write_text(ENTRY_POINTS)

    def command(line, text=""):
        program = [sys.executable, "-c", "from seqalign_nb.cli.main import main; main()", *line.split()]
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "LC_ALL": "C", "PYTHONUTF8": "0"}
        return subprocess.run(program, input=text, env=environment, capture_output=True, encoding="utf-8")

    listing = command("plugins")
    assert "broken, steps" in listing.stdout and "'affine' from extra is ignored" in listing.stderr
    assert (
        "gaps Steps(a=5, b=2)\nScore 5\n"
        in command("align --literal ACGTTGCA ACGTCCCTGCA --gap steps:5,2 --method striped").stdout
    )
    assert "é (4) against é (4)" in command("align - - --method no-gaps", ">é\nACGT\n").stdout
    failed = command("align --literal A A --gap broken")
    assert failed.returncode == 2 and "no_such_module" in failed.stderr and "Traceback" not in failed.stderr


def test_registering_again_replaces_a_component():
    for match in (3, 4):
        sa.register("matrices", "mine")(sa.MatchMismatch(match, -1))
        assert sa.score("ACGT", "ACGT", matrix="mine") == 4 * match
    with pytest.warns(UserWarning, match="seqalign-nb has that name"):
        sa.register("matrices", "blosum62")(sa.MatchMismatch(1, -1))
    assert sa.score("W", "W", matrix="BLOSUM62") == 11


def test_tables_suit_the_programs_that_read_them(run):
    parts = [sa.random_sequence(900, rng=k) for k in range(3)]
    sa.write(sa.Sequence("".join(parts), "q"), "q.fa")
    sa.write([sa.Sequence(parts[2] + parts[0], "ends"), sa.Sequence(parts[1], "middle")], "t.fa")
    run("compare q.fa t.fa -o out.b6")
    (query,) = SearchIO.parse("out.b6", "blast-tab")
    assert {hit.id: len(hit) for hit in query} == {"ends": 2, "middle": 1}
    assert {line.split()[10] for line in Path("out.b6").read_text().splitlines()} == {"0.0"}
    assert run("compare q.fa t.fa --format paf").out.count("ev:f:0.0\t") == 3
    assert run("compare q.fa t.fa --format m8").out == Path("out.b6").read_text()


@pytest.mark.filterwarnings("ignore:this format needs distinct ids")
def test_a_tree_numbers_repeated_ids_as_its_alignment_does(run):
    sa.write([sa.Sequence(each.letters, "Homo") for each in sa.example("globins")[:3]], "same.fa")
    run("msa same.fa -o same.sto --tree-output same.nwk")
    assert sorted(sa.read_tree("same.nwk").names) == sorted(sa.read_alignment("same.sto").ids)
    run("msa same.sto --tree same.nwk")


@pytest.mark.parametrize("format", ["bed", "gff"])
def test_sites_need_records_with_names_of_their_own(run, format):
    Path("same.fa").write_text(">contig 1\nGAATTCAA\n>contig 2\nTTGAATTC\n")
    assert "two different sequences" in run(f"motif scan --literal GAATTC same.fa --format {format}", 2).err


def test_our_own_output_given_as_sequences_is_recognised(run):
    sa.write(sa.example("globins")[:3], "three.fa")
    run("msa three.fa -o three.txt")
    assert "--format fasta" in run("hmm build three.txt", 2).err
    sa.write(sa.ProfileHMM.build(["ACGT", "ACGA"]), "one.hmm")
    assert "this is a profile HMM" in run("search one.hmm three.fa", 2).err
    sa.write(sa.Motif(["ACGT", "ACGA"]), "one.meme")
    assert "this is a file of motifs" in run("search one.meme three.fa", 2).err


def test_redirected_input_is_not_written_over(run, monkeypatch):
    before = Path("t.fa").read_text()
    with open("t.fa") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert "would replace the input" in run("index - -o t.fa", 2).err
    assert Path("t.fa").read_text() == before


def test_dna_against_protein_points_to_translation(run):
    assert "--translated" in run(["align", "--literal", "ACGT" * 200, "MEEPQLLF"], 2).err
