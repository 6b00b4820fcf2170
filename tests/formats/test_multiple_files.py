"""Files of multiple alignments and of trees: as others write them, and as others read them."""

import io
import random

import numpy as np
import pytest
from Bio import AlignIO, Phylo
from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor

import seqalign_nb as sa

THEIR_NAMES = {"fasta": "fasta", "clustal": "clustal", "stockholm": "stockholm", "phylip": "phylip-relaxed"}
IDS = ["Homo_sapiens_1", "Homo_sapiens_2", "<script>$x$;'é'", "a_name_of_more_than_thirty_letters/1-70"]
RNG = random.Random(0)
FAMILY = sa.MultipleAlignment(sa.Sequence("".join(RNG.choices("MKVLWch--", k=130)), name) for name in IDS)


def written(result, format):
    sa.write(result, stream := io.StringIO(), format=format)
    return stream.getvalue()


@pytest.mark.parametrize("format", THEIR_NAMES)
def test_we_and_biopython_read_what_we_write(format):
    text = written(FAMILY, format)
    assert sa.read_alignment(io.StringIO(text)) == sa.read_alignment(io.StringIO(text), format=format) == FAMILY
    assert [(row.id, str(row.seq)) for row in AlignIO.read(io.StringIO(text), THEIR_NAMES[format])] == list(
        zip(IDS, FAMILY.rows, strict=True)
    )


@pytest.mark.parametrize("format", ["clustal", "stockholm", "phylip"])
def test_rows_of_one_name_stay_apart(format):
    twins = sa.MultipleAlignment(
        sa.Sequence(row, name) for row, name in zip(FAMILY.rows, ["x", "x", "x_2", "#"], strict=True)
    )
    with pytest.warns(UserWarning, match="distinct ids"):
        text = written(twins, format)
    assert sa.read_alignment(io.StringIO(text)).ids == ("x", "x_3", "x_2", "_#")
    assert sa.read_alignment(io.StringIO(text.replace("x_3", "x  "))).rows == FAMILY.rows


@pytest.mark.parametrize(
    ("name", "format"),
    [
        *((f"formats/clustal/{name}.aln", "clustal") for name in ("clustalw", "kalign", "muscle")),
        ("formats/msf/globins.msf", "msf"),
        ("formats/phylip/interlaced.phy", "phylip"),
        ("formats/phylip/sequential.phy", "phylip-sequential"),
        *(
            (name, "stockholm")
            for name in ("formats/stockholm/dosfile.sth", "formats/stockholm/example.sth", "pfam/globins4.sto")
        ),
    ],
)
def test_files_of_other_programs(data, name, format):
    found = sa.read_alignment(data / name)
    assert list(zip(found.ids, found.rows, strict=True)) == [
        (row.id, str(row.seq)) for row in AlignIO.read(data / name, format)
    ]


def test_strict_phylip_names_may_hold_spaces_and_touch_the_letters():
    found = sa.read_alignment(io.StringIO("2 5\nH. sapiensACG-T\nPan       ACGGT\n"))
    assert (found.ids, found.rows) == (("H. sapiens", "Pan"), ("ACG-T", "ACGGT"))


def test_suffixes_and_escaping(tmp_path):
    for name, start in {
        "a.aln": "CLUSTAL",
        "a.sto": "# STOCK",
        "a.phy": " 4 130",
        "a.fa": ">Homo",
        "a.json": '{"ids',
        "a": "4 seq",
    }.items():
        sa.write(FAMILY, tmp_path / name)
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
    sa.write(sa.align("ACGT", "ACT"), tmp_path / "pair.aln")
    assert "Score" in (tmp_path / "pair.aln").read_text() and "<script>" not in FAMILY._repr_html_()


def test_newick_keeps_names_and_lengths():
    tree = sa.build_tree(FAMILY)
    again = sa.read_tree(io.StringIO("A title\n" + written(tree, "newick")))
    theirs = Phylo.read(io.StringIO(str(tree)), "newick")
    assert str(again) == str(tree) and sorted(again.names) == sorted(IDS)
    assert theirs.count_terminals() == 4 and theirs.total_branch_length() == pytest.approx(tree.lengths.sum(), rel=1e-5)
    ladder = "(" * 3000 + "a" + "".join(f",x{k})" for k in range(3000)) + ";"
    assert str(sa.read_tree(io.StringIO(ladder))).count("(") == 3000


def test_neighbour_joining_agrees_with_biopython():
    family = sa.example("globins")
    table = sa.distances(family)
    names = [each.id for each in family]
    theirs = DistanceTreeConstructor().nj(DistanceMatrix(names, [row[: k + 1].tolist() for k, row in enumerate(table)]))
    ours = Phylo.read(io.StringIO(str(sa.build_tree(family))), "newick")
    assert np.allclose(*([tree.distance(names[0], name) for name in names] for tree in (ours, theirs)), atol=1e-4)
