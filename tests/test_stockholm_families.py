"""What a Stockholm file says of a family, and files of several families."""

import io

import pytest

import seqalign_nb as sa
from seqalign_nb.formats.alignment_files import all_alignments

FIRST = """# STOCKHOLM 1.0
#=GF ID   first
#=GF AC   PF00001.1
#=GF DE   A family with
#=GF DE   a long description
#=GF AU   Nobody
#=GF GA   25.00 21.50;
#=GF TC   25.10 21.60;
#=GF NC   24.90 21.40;

one      MKV.
two      MRIg
#=GC RF  xxx.

one      LW
two      L-
#=GC RF  xx
//
"""
SECOND = "# STOCKHOLM 1.0\n#=GF ID second\nthree ACGU\nfour  AC-U\n//\n"
TAGS = {
    "ID": "first",
    "AC": "PF00001.1",
    "DE": "A family with a long description",
    "GA": "25.00 21.50;",
    "TC": "25.10 21.60;",
    "NC": "24.90 21.40;",
    "RF": "xxx.xx",
}


def test_tags_are_kept_and_written_back():
    family = sa.read_alignment(io.StringIO(FIRST))
    assert dict(family._tags) == TAGS
    sa.write(family, stream := io.StringIO(), format="stockholm")
    assert dict(sa.read_alignment(io.StringIO(stream.getvalue()))._tags) == TAGS


def test_a_part_keeps_only_the_marks_of_its_columns():
    assert sa.read_alignment(io.StringIO(FIRST))[:, 2:5]._tags == (("RF", "x.x"),)


def test_a_reference_line_of_the_wrong_length_is_ignored_with_a_warning():
    with pytest.warns(UserWarning, match="line 13: the RF line has 4 columns"):
        family = sa.read_alignment(io.StringIO(FIRST.replace("#=GC RF  xx\n", "")))
    assert "RF" not in dict(family._tags)


def test_every_alignment_of_a_file_has_its_own_tags_and_alphabet():
    first, second = all_alignments(io.StringIO(FIRST + "\n" + SECOND))
    assert (dict(first._tags), first.alphabet.name) == (TAGS, "protein")
    assert (second._tags, second.alphabet.name, second.rows) == ((("ID", "second"),), "dna", ("ACGU", "AC-U"))
    assert all_alignments(first) == all_alignments(io.StringIO(FIRST)) == [first]


def test_a_fault_in_a_later_alignment_names_its_line():
    with pytest.raises(sa.SeqalignError, match="line 22: 'four' has 3 columns"):
        all_alignments(io.StringIO(FIRST + SECOND.replace("AC-U", "ACU")))


@pytest.mark.parametrize("use", [sa.read_alignment, sa.distances, sa.sum_of_pairs])
def test_where_one_alignment_is_wanted_the_others_are_not_dropped(use):
    with pytest.raises(sa.SeqalignError, match="line 19: a second alignment"):
        use(io.StringIO(FIRST + SECOND))
