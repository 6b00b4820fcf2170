"""A short check that reaches each dependency. `make floors` runs it with the oldest releases that are allowed."""

import contextlib
import io
import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from floors import pins
from manual import commands
from matplotlib.figure import Figure

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.runtime import threads

pytestmark = pytest.mark.filterwarnings("error:Numba .* has changed:RuntimeWarning")
GLOBINS = sa.example("globins")


def test_every_requirement_has_a_check():
    checks = " ".join(name for name in globals() if name.startswith("test_"))
    assert [name for name in pins() if name.replace(".", "_") not in checks] == []


def test_numba_compiles_vector_kernels_and_keeps_them():
    assert sa.align("HEAGAWGHEE", "PAWHEAE").score == 1
    assert sa.edit_distance("docment", "moments") == 3
    program = "import seqalign_nb as sa; print(sa.align('HEAGAWGHEE', 'PAWHEAE').score)"
    again = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert again.stdout == "1\n"
    assert again.stderr == "" or os.environ.get("SEQALIGN_CACHE") == "0"


def test_numpy_in_batches_and_statistics():
    scores = sa.score_many(GLOBINS, GLOBINS, mode="local")
    assert np.array_equal(scores, scores.T)
    verdict = sa.significance(GLOBINS["MYG_HUMAN"], GLOBINS["HBA_HUMAN"], method="shuffle", rng=0)
    assert verdict.score == 121
    assert verdict.log10_pvalue == pytest.approx(-11, abs=1.5)


def test_scipy_in_multiple_alignment_and_word_counts():
    assert sa.align_multiple(GLOBINS).score == 4069
    assert sa.word_probability("AC", 2) == pytest.approx(1 / 16)


def test_biopython_reads_and_converts(tmp_path):
    genbank = tmp_path / "one.gb"
    genbank.write_text(
        "LOCUS       one                       12 bp    DNA     linear   UNK 01-JAN-1980\n"
        "FEATURES             Location/Qualifiers\n"
        "     CDS             1..12\n"
        "ORIGIN\n"
        "        1 atggctgact aa\n"
        "//\n"
    )
    assert str(sa.read(genbank)[0]).upper() == "ATGGCTGACTAA"

    clustal = tmp_path / "two.aln"
    clustal.write_text("CLUSTAL W multiple sequence alignment\n\n\na    AC-T\nb    ACGT\n")
    assert list(sa.read_alignment(clustal).rows) == ["AC-T", "ACGT"]
    assert len(sa.read_tree(io.StringIO("(a:1,(b:2,c:3):4);"))) == 3
    assert sa.align("ACGT", "ACGT").to_biopython()[0] == "ACGT"


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zst"])
def test_xopen_and_backports_zstd(suffix, tmp_path):
    path = tmp_path / f"globins.fa.{suffix}"
    sa.write(GLOBINS, path)
    assert [str(record) for record in sa.read(path)] == [str(record) for record in GLOBINS]

    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(sa.SeqalignError):
        sa.read(path)


def test_regex_allows_a_mismatch():
    pattern = sa.Pattern("GAT+ACA", syntax="regex", mismatches=1)
    assert [site.span[0] for site in pattern.scan("CCCCGATTTAGACCCC", strand="plus")] == [4]


def exit_code(*words):
    with pytest.raises(SystemExit) as stop:
        main(list(words))
    return stop.value.code


def test_typer_shows_help_and_names_a_slip(capsys):
    for words in commands():
        assert exit_code(*words, "--help") == 0
        assert "Usage" in capsys.readouterr().out
    for words, cause in [
        (["align"], "Missing argument"),
        (["hmm", "search", "model.hmm"], "Missing argument"),
        (["align", "a", "b", "--threads", "many"], "Invalid value"),
        (["align", "a", "b", "--colour"], "No such option"),
    ]:
        assert exit_code(*words) == 2
        assert cause in capsys.readouterr().err
    assert exit_code("align", "--literal", "HEAGAWGHEE", "PAWHEAE") == 0
    assert "Score 1\n" in capsys.readouterr().out


def test_tqdm_draws_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(threads, "_is_watched", lambda: True)
    with threads.Progress("waiting", total=2) as progress:
        progress._due = 0
        progress.advance(1)
    assert "50% |" in capsys.readouterr().err


def draw(plot, subject):
    axes = Figure().add_subplot()
    plot(subject, ax=axes)
    axes.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return axes


def test_matplotlib_draws():
    assert draw(sa.plot.matrix, "BLOSUM62").images
    assert draw(sa.plot.alignment, sa.align(GLOBINS[0], GLOBINS[1])).images
    assert draw(sa.plot.table, sa.align("ACGT" * 200, "ACGGT" * 170)).images  # resampled in a way that 3.9 lacks
    assert draw(sa.plot.multiple, sa.align_multiple(GLOBINS)).images
    assert draw(sa.plot.tree, sa.read_tree(io.StringIO("(a:1,(b:2,c:3):4);"))).texts


def test_logomaker_draws():
    assert draw(sa.plot.logo, sa.Motif(["ACGT", "ACGA"])).patches


def test_ipywidgets_answer_a_control():
    lab = sa.widgets.alignment_explorer()
    before = lab.text
    lab.controls["mode"].value = "local"
    assert lab.text != before


def test_distributed_gives_the_local_scores():
    import distributed

    local_only = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local_only) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        scores = sa.score_many(GLOBINS, GLOBINS, mode="local", executor=client)
    assert np.array_equal(scores, sa.score_many(GLOBINS, GLOBINS, mode="local"))


@contextlib.contextmanager
def jupyter_server(module, options, folder):
    """The address of a running server."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", module, "--no-browser", f"--port={port}", *options]
    settings = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "HOME": str(folder)}
    with subprocess.Popen(command, cwd=folder, env=os.environ | settings) as server:
        try:
            for _ in range(1200):
                assert server.poll() is None
                with contextlib.suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/"
        finally:
            server.terminate()


@pytest.mark.browser
def test_voila_shows_a_lab(tmp_path, tool):
    """It takes a browser to tell: before 0.5.8 the page is served, but today's widgets fail to load in it."""
    from playwright.sync_api import sync_playwright

    chromium = tool("chromium")
    source = "import seqalign_nb as sa\nsa.widgets.alignment_explorer()"
    cell = {"cell_type": "code", "id": "lab", "source": source, "metadata": {}, "outputs": [], "execution_count": None}
    kernel = {"name": "python3", "display_name": "python3", "language": "python"}
    notebook = {"cells": [cell], "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    (tmp_path / "lab.ipynb").write_text(json.dumps(notebook))

    with (
        jupyter_server("voila", ["lab.ipynb", "--Voila.ip=127.0.0.1"], tmp_path) as address,
        sync_playwright() as driver,
    ):
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(300_000)  # the lab may have to compile
        page.route("**/*", lambda route: route.continue_() if route.request.url.startswith(address) else route.abort())
        page.goto(address)
        assert "Best score" in page.locator(".seqalign-summary").inner_text()


@pytest.mark.browser
def test_jupyterlab_starts(tmp_path):
    pytest.importorskip("jupyterlab", reason="JupyterLab comes only with the notebooks extra")
    options = ["--ip=127.0.0.1", "--IdentityProvider.token=test", "--LabApp.extension_manager=readonly"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with (
        jupyter_server("jupyterlab", options, tmp_path) as address,
        without_proxy.open(f"{address}lab?token=test") as page,
    ):
        assert b"JupyterLab" in page.read()
