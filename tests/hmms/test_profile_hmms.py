"""Profile HMMs: building, searching and aligning, against HMMER."""

import io
import json
import subprocess

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.cli.main import main

GLOBINS, FLAVODOXINS, SWISSPROT = map(sa.example, ("globins", "flavodoxins", "swissprot"))


@pytest.fixture(scope="module")
def hmm():
    return sa.ProfileHMM.build(sa.align_multiple(FLAVODOXINS[:12]), name="flavodoxin")


def written(result, format=None):
    sa.write(result, stream := io.StringIO(), format=format)
    return stream.getvalue()


def by_hmmsearch(tool, folder, model, database):
    """Each target's E-value and bits."""
    subprocess.run([tool("hmmsearch"), "--tblout", folder / "table", model, database], check=True, capture_output=True)
    rows = [line.split() for line in (folder / "table").read_text().splitlines() if line[0] != "#"]
    return {row[0]: (float(row[4]), float(row[5])) for row in rows}


def test_hmmsearch_accepts_our_model_and_agrees(hmm, tool, tmp_path):
    sa.write(hmm, tmp_path / "model.hmm")
    sa.write(SWISSPROT, tmp_path / "targets.fa")
    theirs = by_hmmsearch(tool, tmp_path, tmp_path / "model.hmm", tmp_path / "targets.fa")
    ours = {hit.target_id: hit for hit in hmm.search(SWISSPROT, evalue=1e-5)}
    assert ours.keys() == {name for name, (evalue, _) in theirs.items() if evalue <= 1e-5} and len(ours) >= 28
    assert all(abs(hit.bits - theirs[name][1]) < 2 for name, hit in ours.items())


def test_pfam_kinases(data, tool, tmp_path):
    model = data / "pfam/Pkinase.hmm"
    database = data / "proteins/uniprot_20k.fa.gz"
    theirs = by_hmmsearch(tool, tmp_path, model, database)
    ours = {hit.target_id for hit in sa.search_hmms(model, database, evalue=1e-5)}
    wanted = {name for name in theirs if theirs[name][0] <= 1e-5}
    assert len(ours & wanted) >= 0.98 * len(wanted) > 400
    assert sum(theirs.get(name, [2])[0] > 1 for name in ours) <= 0.02 * len(ours)


@pytest.mark.kernels
def test_the_filter_loses_no_clear_hit_and_threads_change_nothing():
    hmm = sa.ProfileHMM.build([GLOBINS[0]])
    database = [*GLOBINS, "", "W", "X*" * 40, *(sa.random_sequence(3000, model="protein", rng=k) for k in range(250))]
    quick = hmm.search(database, evalue=1e-3, threads=3)
    full = hmm.search(database, evalue=1e-3, method="exact", threads=1)
    assert written(quick, "json") == written(full, "json") and len(quick) >= 6
    assert quick.stages["scored by Forward"] < 30 < full.stages["scored by Forward"]


def test_domains_in_tandem_and_whole_model_mode(hmm):
    one = str(FLAVODOXINS[20])
    assert [hit.target_span[0] // len(one) for hit in hmm.search([one * 3])] == [0, 1, 2]
    assert len(hmm.viterbi(one * 3).domains) == len(hmm.viterbi(one * 3, mode="whole").domains) == 3
    damaged = [sa.random_sequence(90, model="protein", rng=0) + one[50:]]
    (local,), (whole,) = (hmm.search(damaged, mode=mode) for mode in ("local", "whole"))
    assert (
        local.query_span[0] > 30
        and local.evalue == pytest.approx(whole.evalue, rel=0.5)
        and whole.query_span == (0, len(hmm))
    )
    assert local.alignment.rows[1].replace("-", "") == damaged[0][slice(*local.target_span)]


def test_chance_hits_are_as_many_as_promised(hmm):
    decoys = [sa.shuffle(each, rng=k) for k in range(10) for each in SWISSPROT]
    assert 2 <= len({hit.target for hit in hmm.search(decoys, evalue=10, method="exact")}) <= 25


def test_dna_on_both_strands(tool, tmp_path):
    word = sa.random_sequence(60, rng=0)
    hmm = sa.ProfileHMM.build([word, word[:30] + "--" + word[32:], word])
    copy = sa.Sequence(word[:20] + word[23:])
    noise = sa.random_sequence(500, rng=1)
    hits = hmm.search(["", noise + str(copy) + noise + str(copy.reverse_complement()) + "NN"], evalue=1e-3)
    assert sorted((hit.strand, hit.target_span, hit.alignment.matches) for hit in hits) == [
        ("+", (500, 557), 57),
        ("-", (1057, 1114), 57),
    ]
    sa.write(hmm, tmp_path / "model.hmm")
    sa.write([sa.Sequence(noise + word, "x")], tmp_path / "target.fa")
    assert ">> x" in subprocess.check_output(
        [tool("nhmmer"), tmp_path / "model.hmm", tmp_path / "target.fa"], text=True
    )


@pytest.mark.parametrize("options", [{}, {"decoding": "viterbi"}, {"mode": "local"}])
def test_aligning_through_a_model(hmm, options):
    found = hmm.align([*FLAVODOXINS[12:20], "", "W"], **options)
    assert [str(each).upper() for each in found.sequences] == [*map(str, FLAVODOXINS[12:20]), "", "W"]
    assert sa.alignment_accuracy(found[:8], sa.align_multiple(FLAVODOXINS)[12:20]).sp > 0.75


def test_a_model_of_one_node_and_empty_input():
    hmm = sa.ProfileHMM.build(["W", "W"])
    assert hmm.align(["AWA"]).rows == ("aWa",) and hmm.forward("") == -np.inf and not hmm.search([])
    assert len(sa.read_hmms(io.StringIO(written(hmm)))[0]) == len(sa.ProfileHMM.train(["W", "W", ""])) == 1


def test_files_of_other_programs(data):
    for path in [*(data / "pfam").glob("*.hmm"), data / "formats/hmmer3/MADE1.hmm"]:
        (hmm,) = sa.read_hmms(path)
        (again,) = sa.read_hmms(io.StringIO(written(hmm)))
        assert (again.name, again.accession, again.consensus) == (hmm.name, hmm.accession, hmm.consensus)
        assert again.search([hmm.consensus])[0].evalue == pytest.approx(hmm.search([hmm.consensus])[0].evalue, rel=0.01)


def test_the_commands(tmp_path, capsys, monkeypatch):
    def run(line, status="0"):
        with pytest.raises(SystemExit, match=status):
            main(line.split())
        return capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    sa.write(GLOBINS, "globins.fa")
    assert "--train" in run("hmm build globins.fa", "2").err
    run("hmm build globins.fa --train -o model.hmm")
    assert [
        len(line.split("\t")) for line in run("hmm search model.hmm globins.fa --format blast6").out.splitlines()
    ] == [12] * 8
    assert json.loads(run("hmm search model.hmm globins.fa --format json --max-hits 1").out)["domain_evalue"] < 1e-20
    assert len(sa.read_alignment(io.StringIO(run("hmm align model.hmm globins.fa --format stockholm").out))) == 8
    assert (
        run("search globins.fa globins.fa --method psi --rounds 2 --inclusion 0.01 --format blast6").out.count("\n")
        == 64
    )
    assert "HBA_HORSE" in run("search globins.fa globins.fa --method phi --pattern H-A-H-K-L").out
