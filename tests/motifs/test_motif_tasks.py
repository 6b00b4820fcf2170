"""What a motif finder is given, and how the modules of motifs fit together."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.core.alphabets import DNA
from seqalign_nb.motifs.finders import MotifTask


def task_for(*texts):
    return MotifTask(sa.SequenceSet(texts), DNA, 2, 1, "+-", None, np.full(4, 0.25), np.random.default_rng(0))


def test_places_in_the_codes_lead_back_to_the_sequences():
    task = task_for("GAT", "", "CNC")
    assert task.codes.tolist() == [255, 2, 0, 3, 255, 255, 1, DNA.letters.index("N"), 1, 255]
    assert task.starts.tolist() == [1, 5, 6, 10]
    assert task.locate([3, 6], [True, False]) == [(0, 2, "-"), (2, 0, "+")]
    assert task.locate([]) == []


def test_a_finder_cannot_change_the_task_s_arrays():
    task = task_for("GAT")
    assert not task.codes.flags.writeable
    assert not task.starts.flags.writeable


def test_a_task_is_rna_only_if_all_its_sequences_are():
    assert task_for("GAU", "CCA").is_rna
    assert not task_for("GAU", "GAT").is_rna


def test_a_plugin_can_say_that_it_searched_one_strand():
    def first_letters(task):
        yield task.motif([(0, 0, "+")], 3, is_plus_only=True)

    with pytest.warns(UserWarning, match="searches only the plus strand"):
        sa.discover_motifs(["GATTACA"], method=first_letters, strand="both")


@pytest.mark.parametrize(
    ("module", "statement"),
    [
        ("motifs", "assert len(Motif(['GATTACAG']).scan('GATTACAG')) == 1"),
        ("patterns", "assert len(Pattern('GATTACA').scan('GATTACA')) == 1"),
        ("motif_output", "import seqalign_nb as sa; sa.write(sa.Motif(['GAT']), format='meme')"),
    ],
)
def test_a_module_works_when_it_is_imported_first(module, statement):
    program = f"from seqalign_nb.motifs.{module} import *; {statement}"
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)


def test_a_scan_s_warnings_name_the_caller_s_line():
    short = sa.Motif(["GAT"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        short.scan("GATTACA")
        sa.scan(short, "GATTACA")
        sa.Pattern("GAT.").scan("GATTACA")
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_a_misspelt_option_suggests_the_near_one():
    with pytest.raises(TypeError, match="did you mean 'pvalue'"):
        sa.Motif(["GAT"]).scan("GATTACA", pvalu=0.1)
    with pytest.raises(sa.SeqalignError, match="did you mean 'width'"):
        sa.discover_motifs(["GATTACA"] * 2, widht=3)
