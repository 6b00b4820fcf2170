"""What a Stockholm file says of a family, and files of several families."""

import io

import pytest

import seqalign_nb as sa
from seqalign_nb.core.multiple_alignments import family_tags_of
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
    assert dict(family_tags_of(family)) == TAGS
    sa.write(family, stream := io.StringIO(), format="stockholm")
    assert dict(family_tags_of(sa.read_alignment(io.StringIO(stream.getvalue())))) == TAGS


def test_a_part_keeps_only_the_marks_of_its_columns():
    assert family_tags_of(sa.read_alignment(io.StringIO(FIRST))[:, 2:5]) == (("RF", "x.x"),)


def test_a_reference_line_of_the_wrong_length_is_ignored_with_a_warning():
    with pytest.warns(UserWarning, match="line 13: the RF line has 4 columns"):
        family = sa.read_alignment(io.StringIO(FIRST.replace("#=GC RF  xx\n", "")))
    assert "RF" not in dict(family_tags_of(family))


def test_every_alignment_of_a_file_has_its_own_tags_and_alphabet():
    first, second = all_alignments(io.StringIO(FIRST + "\n" + SECOND))
    assert (dict(family_tags_of(first)), first.alphabet.name) == (TAGS, "protein")
    assert (family_tags_of(second), second.alphabet.name, second.rows) == ((("ID", "second"),), "dna", ("ACGU", "AC-U"))
    assert all_alignments(first) == all_alignments(io.StringIO(FIRST)) == [first]


def test_a_fault_in_a_later_alignment_names_its_line():
    with pytest.raises(sa.SeqalignError, match="line 22: 'four' has 3 columns"):
        all_alignments(io.StringIO(FIRST + SECOND.replace("AC-U", "ACU")))


@pytest.mark.parametrize("use", [sa.read_alignment, sa.distances, sa.sum_of_pairs])
def test_where_one_alignment_is_wanted_the_first_is_taken_with_a_warning(use):
    with pytest.warns(UserWarning, match=r"2 alignments \('first', 'second'\), and only the first"):
        result = use(io.StringIO(FIRST + SECOND))
    assert str(result) == str(use(io.StringIO(FIRST)))


@pytest.mark.filterwarnings("error")
def test_a_family_is_chosen_by_name_accession_or_position():
    for family, row in [("first", "one"), ("PF00001", "one"), ("PF00001.1", "one"), ("second", "three"), (1, "three")]:
        assert sa.read_alignment(io.StringIO(FIRST + SECOND), family=family).ids[0] == row
    for family, message in [("third", "none has"), ("second", "several have"), (3, "from 0 to 2")]:
        with pytest.raises(sa.SeqalignError, match=message):
            sa.read_alignment(io.StringIO(FIRST + SECOND + SECOND), family=family)


def test_where_sequences_or_many_alignments_are_wanted_all_are_used(tmp_path):
    other = "# STOCKHOLM 1.0\nthree MKWW\nfour  MR-W\n//\n"
    (path := tmp_path / "both.sto").write_text(FIRST + other)
    assert [record.letters for record in sa.read(path)] == ["MKVLW", "MRIGL", "MKWW", "MRW"]
    with pytest.warns(UserWarning, match="sequences of all"):
        assert len(sa.align_multiple(path)) == 4
    apart = sa.estimate_matrix([io.StringIO(FIRST), io.StringIO(other)])
    assert (sa.estimate_matrix(path).scores == apart.scores).all()
