"""The package is in step with its notebooks, installs, and keeps its public names and its documentation true."""

import importlib
import pkgutil
import re
import shutil
import subprocess
import sys
import typing
import zipfile
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

import seqalign_nb as sa
from seqalign_nb.runtime.vectors import Array

ROOT = Path(__file__).parent.parent
PUBLIC_IN_MODULES = {
    "core.alphabets": "Alphabet CASED_TEXT DNA PROTEIN TEXT",
    "core.registry": "Plugin",
    "core.hits": "Hits",
    "genes.find_genes": "GeneFinder GeneTask",
    "genes.genes": "Genes",
    "genes.spliced": "SplicedAlignment",
    "genes.translated": "Frameshift TranslatedAlignment",
    "homology.comparison": "Chain Comparison",
    "homology.searchers": "JudgedMatch Match SearchTask Searcher",
    "multiple.objectives": "Accuracy",
    "multiple.tasks": "Arrangement MultipleAligner MultipleTask",
    "pairwise.align": "OptimalAlignments",
    "pairwise.edits": "Edit",
    "pairwise.problems": "Aligner Path Problem",
    "plot": "alignment dotplot exons gap_costs genes hits logo matrix multiple sensitivity table tree",
    "plot.alignments": "alignment table",
    "plot.families": "multiple tree",
    "plot.logos": "logo",
    "plot.maps": "exons genes",
    "plot.scores": "gap_costs matrix",
    "plot.searches": "hits",
    "plot.seeds": "dotplot sensitivity",
    "profiles.finders": "MotifFinder MotifTask",
    "profiles.hmm_search": "DomainHit",
    "profiles.profile_hmms": "StatePath",
    "profiles.sites": "Site Sites",
    "testing": "check_plugin",
    "widgets": "Lab alignment_explorer app dot_plot extension_lab gene_lab motif_lab multiple_lab search_explorer "
    "seed_lab significance_lab",
    "widgets.family_labs": "motif_lab multiple_lab",
    "widgets.gene_labs": "gene_lab",
    "widgets.labs": "Lab",
    "widgets.pair_labs": "alignment_explorer significance_lab",
    "widgets.seed_labs": "dot_plot extension_lab search_explorer seed_lab",
    "runtime.limits": "Limits",
    "scoring.gaps": "GapModel",
    "scoring.information": "MatrixStatistics",
    "seeding.chance": "chance_hits",
    "seeding.design": "SeedDesign",
    "seeding.dots": "Dots",
    "seeding.hashing": "Hasher Kmers Words hash_words",
    "seeding.index": "WordIndex",
    "seeding.minimizers": "Minimizers",
    "seeding.suffix_arrays": "maximal_matches maximal_repeats",
    "stats.results": "Statistic",
    "stats.search_fit": "SearchFit",
    "stats.ungapped": "ScoreParameters",
}


def modules(folder):
    return {path.relative_to(folder): path.read_text(encoding="utf-8") for path in folder.rglob("*.py")}


def test_the_export_is_in_step(tmp_path):
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs", ignore=shutil.ignore_patterns(".*"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=tmp_path, check=True)
    assert modules(tmp_path / "seqalign_nb") == modules(ROOT / "seqalign_nb"), "run `make export`"


def test_the_public_names_are_the_intended_ones():
    found = {}
    for module in pkgutil.walk_packages(sa.__path__, "seqalign_nb."):
        if names := set(getattr(importlib.import_module(module.name), "__all__", [])) - set(sa.__all__):
            found[module.name.removeprefix("seqalign_nb.")] = " ".join(sorted(names))
    assert found == PUBLIC_IN_MODULES


def holds_arrays(hint):
    parts = typing.get_args(hint) or getattr(hint, "__annotations__", {}).values()
    return hint == Array or any(map(holds_arrays, parts))


def test_no_plain_step_returns_an_array():
    """A plain step counts no references, so its caller would free the array twice."""
    for module in pkgutil.walk_packages(sa.__path__, "seqalign_nb."):
        for name, thing in vars(importlib.import_module(module.name)).items():
            if isinstance(thing, Dispatcher) and not thing.targetoptions["_nrt"]:
                assert not holds_arrays(thing.py_func.__annotations__["return"]), f"{name} must be an array_step"


def test_a_wheel_built_from_the_sdist_works_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "_site", "*.egg-info", "__pycache__", "build"))
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, source], check=True, capture_output=True
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    program = (
        "import seqalign_nb as sa; g = sa.example('globins'); print(sa.__file__, sa.score(g[0], g[2], method='gotoh'))"
    )
    home, score = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path / "site", text=True).split()
    assert Path(home).is_relative_to(tmp_path / "site") and score == "277"
    assert "seqalign = " in next((tmp_path / "site").glob("*.dist-info/entry_points.txt")).read_text()


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_the_examples_in_the_documentation_run(page, tmp_path):
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE))
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
