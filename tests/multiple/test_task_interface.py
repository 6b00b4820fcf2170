"""A plugin can honour a guide tree, anchors and kept alignments through the public attributes of its task."""

from dataclasses import fields
from types import SimpleNamespace

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.core.registry import load_plugin
from seqalign_nb.multiple.tasks import MultipleTask

PUBLIC = {
    "sequences",
    "codes",
    "copies",
    "scheme",
    "is_matrix_given",
    "log_odds",
    "gap_factors",
    "anchors",
    "tree",
    "kept_alignments",
    "threads",
}
# Any two of a, b and c overlap by half, in a circle, so the pair that is merged first decides the result.
CIRCLE = {"a": "WWWCCC", "b": "HHHWWW", "c": "CCCHHH", "empty": "", "copy": "wwwccc"}


def public_view(task):
    """An object that has the task's documented attributes, and no others."""
    return SimpleNamespace(**{name: getattr(task, name) for name in PUBLIC})


def task_for(sequences, **options):
    """The task that `align_multiple` hands to its method."""
    tasks = []

    def spy(task):
        tasks.append(task)
        return load_plugin("multiple_aligners", "progressive")(task)

    sa.align_multiple(sequences, method=spy, **options)
    return tasks[0]


def by_joins(task):
    """A plugin that merges alignments in the order of the tree's joins."""
    alphabet = task.scheme.alphabet
    nodes = [sa.MultipleAlignment({str(k): letters}, alphabet=alphabet) for k, letters in enumerate(task.sequences)]
    for left, right in task.tree.joins:
        nodes.append(sa.align_multiple(nodes[right], to=nodes[left], method="progressive"))
    return [nodes[-1][str(k)].letters for k in range(len(task.sequences))]


@pytest.mark.parametrize(
    ("tree", "first", "second", "shared"),
    [
        ("(((a,copy),b),(c,empty));", "a", "b", "WWW"),
        ("((b,c),(empty,(copy,a)));", "b", "c", "HHH"),
        ("(((a,copy),(empty,c)),b);", "a", "c", "CCC"),
    ],
)
def test_a_plugin_follows_the_tree(tree, first, second, shared):
    alignment = sa.align_multiple(CIRCLE, method=lambda task: by_joins(public_view(task)), tree=tree)
    assert alignment[first].letters.index(shared) == alignment[second].letters.index(shared)


def test_the_tree_has_one_leaf_for_each_sequence_of_the_task():
    task = task_for(CIRCLE, tree="(((a:1,copy:1):2,b:4):1,(c:5,empty:9):2);")
    assert task.sequences == ["CCCHHH", "HHHWWW", "WWWCCC"]
    assert task.copies == [1, 1, 2]
    assert str(task.tree) == "((seq3:3,seq2:4):1,seq1:7);"
    assert task_for(CIRCLE).tree is None


def test_anchors_and_kept_rows_use_the_numbers_of_the_task():
    existing = {"x": "WK-L-", "y": "AKV--"}
    task = task_for({"z": "MKL"}, to=existing, anchors=[{"x": 2, "z": 2}])
    assert task.sequences == ["AKV", "MKL", "WKL"]
    assert task.kept_alignments == [{0: "AKV-", 2: "WK-L"}]
    assert task.anchors == [{2: 2, 1: 2}]


def test_scores_follow_the_options():
    default = task_for(CIRCLE)
    chosen = task_for(CIRCLE, matrix="BLOSUM62", gap=(22, 3))
    assert not default.is_matrix_given
    assert chosen.is_matrix_given
    assert default.gap_factors == (1, 1)
    assert chosen.gap_factors == pytest.approx((2, 3))
    assert not np.allclose(default.log_odds, chosen.log_odds)


def test_a_task_has_no_private_attributes():
    names = {field.name for field in fields(MultipleTask)} | set(vars(MultipleTask))
    assert {name for name in names if not name.startswith("__")} == PUBLIC


@pytest.mark.parametrize("method", ["auto", "consistency", "iterative", "fft", "progressive"])
def test_built_in_methods_need_only_the_public_attributes(method):
    def through_public_view(task):
        return load_plugin("multiple_aligners", method)(public_view(task))

    added = {"a": "MKVLWCH", "b": "MKLWCH"}
    options = {"to": {"x": "MRV-WH", "y": "M-VLWH"}, "anchors": [{"a": 1, "x": 2}], "tree": "((a,x),(b,y));"}
    expected = sa.align_multiple(added, method=method, **options)
    assert sa.align_multiple(added, method=through_public_view, **options).rows == expected.rows
