"""Every built-in component conforms, faulty ones do not, and an installed package is reached from everywhere."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.homology.searchers import Match
from seqalign_nb.seeding.hashing import Kmers, Words
from seqalign_nb.testing import check_plugin

EXAMPLE = Path(__file__).parents[2] / "examples" / "seqalign-example-plugins"
NUMBERS = {"match-mismatch": "1,-2", "pam": "120", "linear": "2", "constant": "6", "affine": "11,1", "emboss": "10,0.5"}
NUMBERS |= {"two-piece": "4,2,24,1", "logarithmic": "8,3", "table": "5,7,8,10"}


@pytest.mark.parametrize("plugin", sa.plugins(), ids=lambda plugin: f"{plugin.kind}-{plugin.name}")
def test_built_in_components_conform(plugin):
    options = {"database": {"database": sa.example("swissprot")}, "phi": {"pattern": "^."}}.get(plugin.name, {})
    check_plugin(
        plugin.kind, f"{plugin.name}:{NUMBERS[plugin.name]}" if plugin.name in NUMBERS else plugin.name, **options
    )


class EveryOther:
    span = 8

    def words(self, codes, alphabet):
        return Words(*(each[::7] for each in Kmers(8).words(codes, alphabet)))


class IgnoresN:
    span = 8

    def words(self, codes, alphabet):
        return Kmers(8).words(codes % 4, alphabet)


class Refunds:
    def cost(self, length):
        return 5 - length


def always_sure(alignment, *, rng, threads):
    return sa.Significance(alignment=alignment, method="", log10_pvalue=-alignment.score, log10_evalue=0, zscore=0)


def first_three(task):
    return [
        Match(q, t)
        for q, t in np.ndindex(len(task.queries), len(task.targets))
        if t < 3 or np.array_equal(task.queries[q], task.targets[t])
    ]


@pytest.mark.parametrize(
    ("kind", "plugin", "rule"),
    [
        ("matrices", "BLOSUM61", "not among"),
        ("gap_models", Refunds(), "positive"),
        ("aligners", lambda problem: problem.path(0, ""), "cover both"),
        ("aligners", lambda problem: 1 / 0, "ZeroDivisionError"),
        ("hashers", EveryOther(), "their place"),
        ("hashers", IgnoresN(), "ambiguous"),
        ("seeds", "0110", "no seed"),
        ("statistics", always_sure, "shuffled"),
        ("searchers", first_three, "must not depend"),
        ("searchers", lambda task: [], "own copy"),
        ("multiple_aligners", lambda task: [each.ljust(60, "-") for each in task.sequences], "line up"),
        ("gene_finders", lambda task: sa.find_orfs(task.sequences, strand="plus"), "other strand"),
        ("motif_finders", lambda task: [task.motif([(0, 0, "+")], 8, log10_evalue=-9)], "shuffled"),
    ],
)
def test_faulty_components_are_caught(kind, plugin, rule):
    with pytest.raises(AssertionError, match=rule):
        check_plugin(kind, plugin)


USE = """
import seqalign_nb as sa
assert len({each.kind for each in sa.plugins() if each.package == "seqalign-example-plugins"}) == 10
assert sa.score("ACGTTGCA", "ACGTCCCCTGCA", gap="square-root:3", method="one-gap") == 10
for make, control, name, sign in [
    ("alignment_explorer", "matrix", "hydropathy", "Best score"),
    ("alignment_explorer", "gap", "square-root", "Best score"),
    ("alignment_explorer", "method", "one-gap", "one-gap"), ("dot_plot", "rule", "starts-with-a", "starts-with-a:8"),
    ("seed_lab", "named", "codon", "11011011011011:"), ("significance_lab", "method", "resampling", "200 chance"),
    ("search_explorer", "method", "same-length", "scored exactly"), ("multiple_lab", "method", "star", "columns"),
    ("motif_lab", "method", "widespread", "sites"), ("gene_lab", "method", "beyond-chance", "codons"),
]:
    lab = getattr(sa.widgets, make)()
    before, lab.controls[control].value = lab.text, name
    assert sign in lab.text != before, lab.text
"""


@pytest.mark.slow
def test_the_example_package_works_once_installed(tmp_path):
    def run(*command):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    shutil.copytree(EXAMPLE, tmp_path / "source")
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        "site",
        "./source",
    )
    assert "10 passed" in run(sys.executable, "-m", "pytest", "source/test_conformance.py")
    run(sys.executable, "-c", USE)
    seqalign = Path(sys.executable).with_name("seqalign")
    assert "same-length" in run(seqalign, "plugins")
    assert "Score 10" in run(seqalign, "align", "--literal", "ACGTTGCA", "ACGTCCCCTGCA", "--gap", "square-root:3")
