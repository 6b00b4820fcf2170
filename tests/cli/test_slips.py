"""Slips that people make with paths and arguments are refused or pointed out, and lose nothing."""

import gzip
import io

import pytest

import seqalign_nb as sa
from seqalign_nb.cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sa.write(sa.example("globins"), "g.fa")
    sa.write(sa.example("rhodopsins"), "d.fa")
    sa.index("d.fa", "d.db")
    sa.write(sa.Motif(["ACGTACGTAC"]), "m.meme")
    sa.write(sa.ProfileHMM.build(sa.example("globins")[:1]), "g.hmm")
    return tmp_path


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sa.write({"a": 7}, "x.fa"), "values"),
        (lambda: sa.write(sa.search("ACGT", ["ACGT"]).to_pandas(), "x.csv"), "to_csv"),
        (lambda: sa.write("x.fa", "ACGT"), "result first"),
        (lambda: sa.write(sa.Motif(["ACGT"]), "x.jaspar"), "choose from"),
        (lambda: sa.write("ACGT", "x/"), "not a folder"),
        (lambda: sa.index("g.fa", "x.db.gz"), "not compressed"),
        (lambda: sa.mask("d.fa"), "name of a file"),
        (lambda: sa.read_hmms("g.fa"), "not a model"),
        (lambda: sa.read_hmms(io.StringIO("# STOCKHOLM 1.0\na ACGT\n//\n")), "not a model"),
        (lambda: sa.read_motifs("m.meme", background="none.txt"), "^none.txt: no such file"),
    ],
)
def test_a_slip_is_named_and_writes_nothing(call, cause, folder):
    before = set(folder.iterdir())
    with pytest.raises(sa.SeqalignError, match=cause):
        call()
    assert set(folder.iterdir()) == before


def test_a_stream_must_take_text():
    with gzip.open("x.gz", "wb") as binary, open("g.fa") as read_only:
        for stream in (binary, read_only):
            with pytest.raises(sa.SeqalignError, match="writing text"):
                sa.write("ACGT", stream)


@pytest.mark.parametrize(
    ("line", "status", "shown"),
    [
        ("search g.fa d.fa -o d.fa", 2, "would replace the input"),
        ("genes d.fa -o ./d.fa", 2, "would replace the input"),
        ("search --literal MVLSPADK swissprot", 0, "no file 'swissprot'"),
        ("align --literal ACGT d.fa", 2, "not as the file"),
        ("motif scan --literal m.meme GGACGTACGTACGG --strand plus", 0, "1 site in 14 letters"),
        ("motif scan m.meme d.fa --background d.db", 0, "letters"),
        ("hmm search g.hmm g.fa --rows", 0, "by a profile HMM"),
        ("hmm align g.hmm d.fa", 0, "look like DNA"),
    ],
)
@pytest.mark.filterwarnings("default")
def test_the_command_says_what_it_did(line, status, shown, folder, capsys):
    before = (folder / "d.fa").read_bytes()
    with pytest.raises(SystemExit, match=str(status)):
        main(line.split())
    assert shown in "".join(capsys.readouterr()) and (folder / "d.fa").read_bytes() == before


@pytest.mark.parametrize(
    ("line", "meant"), [("algin", "'align'"), ("hmm biuld", "'build'"), ("align a.fa b.fa --mdoe local", "--mode")]
)
def test_a_misspelt_subcommand_or_flag_suggests_the_near_one(line, meant, capsys):
    with pytest.raises(SystemExit):
        main(line.split())
    assert meant in capsys.readouterr().err.splitlines()[-1]
