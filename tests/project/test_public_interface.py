"""Every public function, class and method is documented and typed, and helps with a misspelt option."""

import ast
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import seqalign_nb as sa

PACKAGE = Path(sa.__file__).parent
MODULES = [importlib.import_module(module.name) for module in pkgutil.walk_packages(sa.__path__, "seqalign_nb.")]
PUBLIC = {
    getattr(module, name): None
    for module in MODULES
    for name in getattr(module, "__all__", [])
    if callable(getattr(module, name))
}
CLASSES = [value for value in PUBLIC if inspect.isclass(value)]


def methods_of(public_class):
    """The public methods that the package gives a class."""
    for name, member in inspect.getmembers(public_class, inspect.isroutine):
        if not name.startswith("_") and (getattr(member, "__module__", None) or "").startswith("seqalign_nb"):
            yield member


def is_protocol(public_class):
    return vars(public_class).get("_is_protocol", False)


FUNCTIONS = [value for value in PUBLIC if inspect.isfunction(value)]
METHODS = list({method: None for owner in CLASSES if not is_protocol(owner) for method in methods_of(owner)})


def full_name(value):
    return f"{value.__module__.removeprefix('seqalign_nb.')}.{value.__qualname__}"


def public_parameters(value):
    parameters = inspect.signature(value).parameters.values()
    return [parameter for parameter in parameters if parameter.name != "self" and not parameter.name.startswith("_")]


@pytest.mark.parametrize("function", FUNCTIONS + METHODS, ids=full_name)
def test_a_docstring_gives_the_arguments_the_result_and_an_example(function):
    docstring = inspect.getdoc(function)
    for parameter in public_parameters(function):
        assert re.search(rf"^ +\**{parameter.name}: ", docstring, re.MULTILINE), parameter.name
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert "\nReturns:\n" in docstring or "\nYields:\n" in docstring
    assert ">>> " in docstring


@pytest.mark.parametrize("public_class", CLASSES, ids=full_name)
def test_a_class_has_an_example_and_its_properties_have_docstrings(public_class):
    assert ">>> " in public_class.__doc__
    for name, member in inspect.getmembers(public_class, inspect.isdatadescriptor):
        if isinstance(member, property) and not name.startswith("_") and not is_protocol(public_class):
            assert inspect.getdoc(member), name


@pytest.mark.parametrize("function", FUNCTIONS + METHODS, ids=full_name)
def test_no_parameter_has_the_type_any(function):
    for parameter in public_parameters(function):
        assert not re.fullmatch(r"(typing\.)?Any( \| None)?", str(parameter.annotation)), parameter.name


def test_every_module_says_what_it_is_for():
    for module in MODULES:
        if not hasattr(module, "__path__") and not module.__name__.endswith("._modidx"):
            assert module.__doc__, module.__name__


def options_of(function):
    parameters = public_parameters(function)
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return []
    return [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]


@pytest.mark.parametrize("function", filter(options_of, FUNCTIONS + METHODS), ids=full_name)
def test_a_misspelt_keyword_suggests_the_near_one(function):
    option = max(options_of(function), key=len)
    with pytest.raises(TypeError, match=f"did you mean '{option}'"):
        function(**{option + "s": None})


PROTEIN = "MVLSPADKTNVKAAWGKVGAHAGEYGAEALERMFLSFPTTKTYFPHF"


@pytest.mark.parametrize(
    ("call", "meant"),
    [
        (lambda: sa.align("ACGT", "ACGT", mode="locl"), "local"),
        (lambda: sa.align("ACGT", "ACGT", strand="bohth"), "both"),
        (lambda: sa.align("ACGT", "ACGT", method="gotho"), "gotoh"),
        (lambda: sa.align(PROTEIN, PROTEIN, matrix="BLOSSUM62"), "BLOSUM62"),
        (lambda: sa.align(PROTEIN, PROTEIN, alphabet="protien"), "protein"),
        (lambda: sa.search(PROTEIN, [PROTEIN], evalu=1), "evalue"),
        (lambda: sa.search(PROTEIN, [PROTEIN], method="psi", round=2), "rounds"),
        (lambda: sa.significance(PROTEIN, PROTEIN, method="shuffle", shufles=10), "shuffles"),
        (lambda: sa.align_multiple([PROTEIN, PROTEIN[3:]], thread=1), "threads"),
        (lambda: sa.discover_motifs([PROTEIN, PROTEIN[3:]], widht=5), "width"),
        (lambda: sa.find_genes("ACGT" * 100, tabel=4), "table"),
        (lambda: sa.Motif(["ACGT"]).scan("ACGT", pvalu=0.1), "pvalue"),
    ],
)
def test_a_misspelt_name_or_a_methods_option_suggests_the_near_one(call, meant):
    with pytest.raises(sa.SeqalignError, match=f"did you mean '{meant}'"):
        call()


USER_SCRIPT = """
from pathlib import Path

import numpy as np

import seqalign_nb as sa
from seqalign_nb.homology.searchers import Match, SearchTask

def first_pair(task: SearchTask, *, k: int = 3) -> list[Match]:
    return [Match(0, 0)]

globins = sa.example("globins")
sa.search("ACGT", ["ACGT"], method=first_pair, evalue=1)
alignment = sa.align(globins[0], b"MVLS", mode="local", matrix="PAM250", gap=(11, 1))
sa.align("ACGT", "ACGT", mode="query-start,target-end", matrix=(1, -2), gap=lambda length: 2.0 + length)
sa.score(alignment.query, alignment.target, mode=alignment.mode)
sa.score_many(["ACGT"], Path("reads.fq"), gap=sa.Affine(5, 2), strand="both")
sa.search({"one": "MVLS"}, "proteins.fa", evalue=1, method="psi", rounds=2)
sa.significance("MVLS", "MVLS", method="shuffle", shuffles=100, rng=np.random.default_rng(1))
sa.write(sa.align_multiple(globins, tree="guide.nwk"), "family.sto")
sa.write([alignment], Path("out.sam"))

sa.align(42, "ACGT")  # wrong
sa.align("ACGT", "ACGT", mode="locl")  # wrong
sa.align("ACGT", "ACGT", strand="forward")  # wrong
sa.score("ACGT", "ACGT", gap={"open": 5})  # wrong
sa.search("MVLS", globins, evalu=1)  # wrong
sa.search("MVLS", globins, method="psi", rounds="two")  # wrong
sa.align_multiple(globins, tre="guide.nwk")  # wrong
sa.discover_motifs(globins, widht=8)  # wrong
sa.Motif(["ACGT"]).scan("ACGT", pvalu=0.1)  # wrong
sa.random_sequence(10, rng="seed")  # wrong
"""


@pytest.mark.slow
def test_mypy_catches_a_users_slips_and_nothing_else(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(USER_SCRIPT)
    checked = subprocess.run([sys.executable, "-m", "mypy", script], cwd=PACKAGE.parent, capture_output=True, text=True)

    flagged = {int(number) for number in re.findall(r"script\.py:(\d+): error", checked.stdout)}
    wrong = {number for number, line in enumerate(USER_SCRIPT.splitlines(), 1) if line.endswith("# wrong")}
    assert flagged == wrong, checked.stdout


TASK_CLASSES = ("Problem", "SearchTask", "MultipleTask", "MotifTask", "GeneTask")


def private_reads_of_tasks(tree):
    """Each `task._name` in a module, where the variable is named as a task or annotated as one."""
    task_names = {"task", "problem"}
    for node in ast.walk(tree):
        if isinstance(node, ast.arg) and node.annotation and ast.unparse(node.annotation).strip("'") in TASK_CLASSES:
            task_names.add(node.arg)

    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
            owner = ast.unparse(node.value).rpartition(".")[2].lstrip("_")
            if owner in task_names:
                yield ast.unparse(node)


def test_no_built_in_reads_a_private_attribute_of_its_task():
    assert list(private_reads_of_tasks(ast.parse("def search(work: SearchTask): return work._job"))) == ["work._job"]
    for path in PACKAGE.rglob("*.py"):
        assert not list(private_reads_of_tasks(ast.parse(path.read_text(encoding="utf-8")))), path
