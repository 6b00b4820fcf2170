"""Plots draw what their data says."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.plot.alignments import filled_table_of, path_of

GLOBINS = sa.example("globins")
ODD = sa.Sequence(str(GLOBINS[0]), r"$\frac{<script>é$")


def drawn(name, *arguments, **options):
    ax = Figure().add_subplot()
    assert getattr(sa.plot, name)(*arguments, ax=ax, **options) is ax
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return ax


@pytest.mark.parametrize("options", [{}, {"mode": "local", "strand": "both"}, {"mode": "fit", "gap": "3,1,G=0.5"}])
def test_the_path_ends_on_the_cell_that_holds_the_score(options):
    found = sa.align("GCTGATCCGTCC", "TTTTTACGGATCAGCTT", **options)
    assert filled_table_of(found)[tuple(path_of(found)[-1])] == found.score
    assert (drawn("table", found).lines[0].get_xydata() == path_of(found)[:, ::-1]).all()


def test_plots_hold_their_data():
    assert drawn("matrix", "BLOSUM62").images[0].get_array()[-1, -1] == 11
    assert drawn("gap_costs", (11, 1), longest=3).lines[0].get_ydata().tolist() == [12, 13, 14]
    assert drawn("sensitivity", "patternhunter").lines[0].get_xydata()[15] == pytest.approx([0.7, 0.467122])
    hits = sa.search(ODD, GLOBINS, evalue=1e-3)
    assert [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in drawn("hits", hits).patches] == [
        hit.query_span for hit in hits
    ]
    picture = drawn("dotplot", "AAAACCCCGG", "AAAATTGGGG", word=4).images[0].get_array()
    assert picture[2, 2, 2] > picture[2, 2, 0] and picture[5, 8, 0] > picture[5, 8, 2] and (picture[0, 5] == 1).all()
    for method in ("shuffle", "karlin-altschul"):
        curve, observed = drawn("significance", sa.significance(ODD, GLOBINS[4], method=method, rng=0)).lines
        assert np.trapezoid(curve.get_ydata(), curve.get_xdata()) == pytest.approx(1, abs=0.01)
        assert observed.get_xdata()[0] == sa.score(ODD, GLOBINS[4], mode="local")


def test_odd_names_and_sizes_can_be_drawn():
    for pair in [(ODD, ODD), ("", ""), ("A", "C"), ("ACGT" * 200, "ACGGT" * 170)]:
        for mode in ("global", "local"):
            assert (
                drawn("table", sa.align(*pair, mode=mode)).images
                and drawn("alignment", sa.align(*pair, mode=mode)).images
            )
        assert drawn("dotplot", *pair).images
    assert drawn("hits", []).get_title() == "No hits"
    for name, argument in [("table", "ACGT"), ("hits", sa.search(GLOBINS, GLOBINS)), ("significance", 3)]:
        with pytest.raises(sa.SeqalignError):
            drawn(name, argument)


def test_pictures_and_the_lab_of_a_family():
    found = sa.align_multiple([ODD, *GLOBINS[1:4]])
    ax = drawn("multiple", found)
    assert ((ax.images[0].get_array() == 1).all(axis=2) == (np.array([list(row) for row in found.rows]) == "-")).all()
    assert drawn("multiple", found[:, :20]).texts and not drawn("multiple", found[:, :0]).images
    tree = sa.read_tree(io.StringIO("(a:1,('$':2,c:3):4);"))
    assert [each.get_position() for each in drawn("tree", tree).texts] == [(1, 0), (6, 1), (7, 2)]
    lab = sa.widgets.multiple_lab()
    seen = set()
    for method in lab.controls["method"].options:
        lab.controls["method"].value = method
        seen.add(lab.text)
    lab.controls["query"].value = ">x\nAC<b>3"
    assert len(seen) > 3 and "'<'" in lab.text and not lab._extra.value


def test_logos_and_the_motif_lab():
    motif = sa.Motif(["AC", "AG"], pseudocount=0, name=ODD.id)
    tops = sorted(each.get_path().get_extents().y1 for each in drawn("logo", motif).patches)
    assert (
        tops == pytest.approx([0.5, 1, 2], abs=0.01) and drawn("logo", sa.ProfileHMM.build([ODD]), span=(3, 6)).patches
    )
    lab = sa.widgets.motif_lab()
    for method in lab.controls["method"].options:
        lab.controls["width"].value = 4
        lab.controls["method"].value = method
        assert "sites at P" in lab.text
    lab.controls["query"].value = ">x\nAC<b>3"
    assert "'<'" in lab.text and not lab._extra.value


def test_maps_of_genes_and_their_lab():
    found = sa.find_orfs([sa.Sequence("CCATGAAATAGCTATTTCATGG", ODD.id)], min_length=0)
    tips = [path.vertices[2].tolist() for path in drawn("genes", found).collections[0].get_paths()]
    assert tips == [[11, 3], [11, -3]] and not drawn("genes", []).collections[0].get_paths()
    assert len(drawn("exons", sa.align_spliced(*sa.example("fau"))).lines) == 4
    lab = sa.widgets.gene_lab()
    seen = set()
    for name, value in [("table", 2), ("method", "long-orfs"), ("method", "self-training"), ("query", "ACGT<")]:
        lab.controls[name].value = value
        seen.add(lab.text)
    assert len(seen) == 4 and not lab._picture.value


def test_the_dotplot_command(tmp_path):
    for name, status in [("out.svg", "0"), ("out.txt", "2")]:
        with pytest.raises(SystemExit, match=status):
            main(["dotplot", "--literal", "ACGTTGCAAC", "--word", "3", "-o", str(tmp_path / name)])
    assert [path.name for path in tmp_path.iterdir()] == ["out.svg"] and "Words of 3" in (
        tmp_path / "out.svg"
    ).read_text()


def test_the_rows_of_an_alignment_count_on_from_the_origin_of_a_circle():
    letters = sa.random_sequence(900, rng=0)
    ring = sa.Sequence(letters, "ring", circular=True)
    alignment = sa.align(letters[860:] + letters[:100], ring, mode="fit")
    labels = [label.get_text() for label in drawn("alignment", alignment, width=60).get_yticklabels()]
    assert [label for label in labels if label.startswith("ring")] == ["ring 861", "ring 21", "ring 81"]
