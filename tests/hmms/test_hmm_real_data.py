"""Profile HMMs on what real data holds: scraps, fragments, cutoffs, circles, RNA and missing letters."""

import io
import json
import subprocess
import warnings

import numpy as np
import pytest

import seqalign_nb as sa
from seqalign_nb.cli.main import main

pytestmark = pytest.mark.filterwarnings("error")  # an ordinary run is quiet

GLOBINS = sa.example("globins")
ELEMENT = sa.random_sequence(120, rng=1000)


@pytest.fixture(scope="module")
def globin():
    return sa.ProfileHMM.build(sa.align_multiple(GLOBINS), name="globin")


@pytest.fixture(scope="module")
def element():
    return sa.ProfileHMM.build([ELEMENT] * 3, name="element")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(line, status=0):
        with pytest.raises(SystemExit, match=str(status)):
            main(line.split())
        return capsys.readouterr()

    return command


def noise(length, rng):
    return sa.random_sequence(length, rng=rng)


def other_strand(letters):
    return str(sa.Sequence(letters).reverse_complement())


def written(result, format=None):
    stream = io.StringIO()
    sa.write(result, stream, format=format)
    return stream.getvalue()


def stockholm(rows, *notes):
    lines = ["# STOCKHOLM 1.0", *(f"#=GF {note}" for note in notes), *(f"r{k} {row}" for k, row in enumerate(rows))]
    return "\n".join([*lines, "//\n"])


def table_of(folder, program, option, *arguments):
    """The rows of one of HMMER's tables."""
    subprocess.run([program, option, folder / "table", *arguments], check=True, capture_output=True)
    return [line.split() for line in (folder / "table").read_text().splitlines() if not line.startswith("#")]


def by_hmmbuild(tool, folder, alignment, *options):
    subprocess.run([tool("hmmbuild"), *options, folder / "theirs.hmm", alignment], check=True, capture_output=True)
    return sa.read_hmms(folder / "theirs.hmm")[0]


# Each domain's own E-value


def test_a_scrap_has_its_own_evalue_in_every_output(element):
    target = noise(100, 1) + ELEMENT + noise(60, 2) + ELEMENT[:30] + noise(100, 3)
    hits = element.search([target], evalue=0.01)
    whole, scrap = hits
    assert whole.evalue < 1e-25 and 1e-10 < scrap.evalue < 0.01
    assert scrap.evalue == scrap.domain_evalue == scrap.alignment.evalue == hits.to_pandas().evalue[1]
    assert scrap.score == round(scrap.bits, 1)
    assert scrap.target_evalue == whole.target_evalue < whole.evalue
    assert scrap.target_bits > whole.bits

    assert float(written(scrap, "blast6").split()[10]) == pytest.approx(scrap.evalue, rel=0.05)
    assert float(written(scrap, "paf").split("ev:f:")[1].split()[0]) == pytest.approx(scrap.evalue, rel=0.05)
    assert float(str(hits).splitlines()[-1].split()[3]) == pytest.approx(scrap.evalue, rel=0.05)
    entry = json.loads(written(scrap, "json"))
    assert (entry["evalue"], entry["target_evalue"]) == (scrap.evalue, scrap.target_evalue)
    assert [hit.target_span for hit in element.search([target], evalue=1e-10)] == [whole.target_span]


def test_the_made1_scrap_agrees_with_hmmer(data, tool, tmp_path):
    model = data / "formats/hmmer3/MADE1.hmm"
    copy = sa.read_hmms(model)[0].consensus
    target = tmp_path / "target.fa"
    sa.write([noise(100, 1) + copy + noise(60, 2) + copy[:20] + noise(100, 3)], target)
    hits = sa.search_hmms(model, target, strand="plus", evalue=0.01)

    rows = table_of(tmp_path, tool("hmmsearch"), "--domtblout", "--domE", "0.01", model, target)
    assert [hit.bits for hit in hits] == pytest.approx([float(row[13]) for row in rows], abs=0.3)
    assert [hit.evalue for hit in hits] == pytest.approx([float(row[12]) for row in rows], rel=0.3, abs=0)
    rows = table_of(tmp_path, tool("nhmmer"), "--tblout", "--watson", "-E", "0.01", model, target)
    assert 0.1 < hits[1].evalue / float(rows[1][12]) < 10
    assert len(sa.search_hmms(model, target, strand="plus", evalue=1e-10)) == 1


def test_a_domain_with_a_long_deletion_is_one_domain(globin):
    letters = str(GLOBINS[0])
    shortened = [letters[:55] + letters[55 + lost :] for lost in range(10, 40)]
    in_pieces = next(target for target in shortened if len(globin.viterbi(target).domains) == 2)
    (hit,) = globin.search([in_pieces], evalue=0.01)
    assert hit.target_span[1] - hit.target_span[0] > 100


# Cuts


def test_a_cut_list_is_told_once(element):
    with pytest.warns(UserWarning, match="501 targets.*best 500.*max_hits") as told:
        assert len(sa.search_hmms([element, element], [ELEMENT] * 501, evalue=1e-5)) == 1000
    assert len(told) == 1
    assert len(element.search([ELEMENT] * 500, evalue=1e-5)) == 500


def test_every_copy_in_one_record_is_listed(element):
    target = "".join(ELEMENT + noise(50, k) for k in range(600))
    assert len(element.search([target], evalue=1e-5)) == 600


def test_a_target_of_only_weak_domains_is_listed_by_its_best(element):
    target = sa.Sequence("".join(ELEMENT[:35] + noise(50, k) for k in range(8)), "repeats")
    (hit,) = element.search([target], evalue=1e-15)
    assert hit.target_evalue < 1e-15 < hit.evalue == min(each.evalue for each in element.search([target]))


# Fragments


CORE = "ACDEFGHIKL"
TAIL = "MNPQRSTVWYMNPQRSTVWYMNPQ"
BLANK = "-" * len(TAIL)


@pytest.mark.parametrize(
    "rows",
    [
        [BLANK + CORE] * 5 + [TAIL + CORE],
        [CORE + BLANK] * 5 + [CORE + TAIL],
        [BLANK + CORE + BLANK] * 4 + [TAIL + CORE + BLANK] * 3 + [BLANK + CORE + TAIL] * 3,
        [BLANK + CORE] * 3 + [BLANK + "-" + CORE[1:], BLANK[1:] + "W" + CORE, TAIL + CORE],
    ],
)
def test_a_few_long_rows_do_not_make_fragments_of_the_rest(rows):
    assert sa.ProfileHMM.build(rows).consensus == CORE


@pytest.mark.parametrize("count", [3, 10, 60])
def test_true_fragments_are_not_deletions(count):
    whole = str(GLOBINS[0])
    starts = np.random.default_rng(count).integers(len(whole) - 40, size=count)
    fragments = [("-" * start + whole[start : start + 40]).ljust(len(whole), "-") for start in starts]
    hmm = sa.ProfileHMM.build([whole, *fragments])
    assert len(hmm) == len(whole)
    assert hmm.transitions[:, 2].max() < 0.02


def test_training_does_not_count_fragments_as_deletions():
    whole = str(GLOBINS[0])
    hmm = sa.ProfileHMM.train([whole, *(whole[start : start + 40] for start in range(0, 105, 15))])
    assert len(hmm) == len(whole)
    assert hmm.transitions[:, 2].max() < 0.05


def test_aligning_a_fragment_with_the_whole_model_is_told(globin):
    fragment = str(GLOBINS[0])[50:90]
    with pytest.warns(UserWarning, match="such as 'seq1'.*mode 'local'"):
        globin.align([fragment])
    assert fragment in globin.align([fragment], mode="local").rows[0].upper()


def test_pfam_seeds_give_the_nodes_and_cutoffs_of_hmmbuild(data, tool, tmp_path):
    for path in (data / "pfam").glob("*.sto"):
        ours = sa.ProfileHMM.build(path)
        theirs = by_hmmbuild(tool, tmp_path, path)
        assert abs(len(ours) - len(theirs)) <= 1
        assert [ours._tags.get(tag) for tag in ("GA", "TC", "NC")] == [
            theirs._tags.get(tag) for tag in ("GA", "TC", "NC")
        ]


# DNA and RNA


def test_dna_priors_are_those_of_hmmbuild(tool, tmp_path):
    rows = ["ACGTACGTAC", "ACGTTCGTAC", "ACG-ACGAAC", "ACCTACGTAC"]
    (tmp_path / "family.sto").write_text(stockholm(rows))
    ours = sa.ProfileHMM.build(rows)
    theirs = by_hmmbuild(tool, tmp_path, tmp_path / "family.sto", "--dna")
    assert ours.emissions == pytest.approx(theirs.emissions, abs=0.01)
    assert ours.transitions[1:-1] == pytest.approx(theirs.transitions[1:-1], abs=0.01)


def test_maxl_is_written_only_if_it_was_read(element):
    text = written(element)
    assert "MAXL" not in text
    assert "\nMAXL  777\n" in written(sa.read_hmms(io.StringIO(text.replace("ALPH", "MAXL  777\nALPH"))))


def test_nhmmer_finds_a_long_hit_whole(tool, tmp_path):
    left = ELEMENT[:60]
    right = ELEMENT[60:]
    rows = [left + "-" * 400 + right] * 3 + [left + noise(400, k) + right for k in (1, 2)]
    sa.write(sa.ProfileHMM.build(rows), tmp_path / "model.hmm")
    sa.write([noise(3000, 3) + left + noise(400, 4) + right + noise(3000, 5)], tmp_path / "target.fa")
    (row,) = table_of(
        tmp_path, tool("nhmmer"), "--tblout", "-E", "1e-5", tmp_path / "model.hmm", tmp_path / "target.fa"
    )
    assert int(row[7]) - int(row[6]) > 500


def test_rna_has_one_strand_unless_asked(element):
    antisense = other_strand(ELEMENT)
    targets = [
        sa.Sequence(antisense.replace("T", "U"), "rna"),
        sa.Sequence(antisense, "dna"),
        ELEMENT.replace("T", "U"),
    ]
    assert sorted(hit.target_id for hit in element.search(targets, evalue=1e-5)) == ["dna", "seq3"]
    assert len(element.search(targets, evalue=1e-5, strand="both")) == 3
    assert len(element.search(targets, evalue=1e-5, strand="minus")) == 2
    assert not element.search(targets[:1], evalue=1e-5)


def test_an_rna_model_stays_rna_and_sees_both_strands_of_dna(tool, tmp_path):
    rna = ELEMENT.replace("T", "U")
    sa.write(sa.ProfileHMM.build([rna] * 3), tmp_path / "model.hmm")
    (hmm,) = sa.read_hmms(tmp_path / "model.hmm")
    assert hmm.consensus == rna and "\nALPH  RNA\n" in written(hmm)
    sa.write([other_strand(ELEMENT)], tmp_path / "target.fa")
    assert [(hit.strand, hit.identity) for hit in hmm.search(tmp_path / "target.fa", evalue=1e-5)] == [("-", 1)]
    assert table_of(tmp_path, tool("nhmmer"), "--tblout", tmp_path / "model.hmm", tmp_path / "target.fa")


def test_aligning_the_wrong_strand_is_told(element):
    with pytest.warns(UserWarning, match="other strand of 1 sequence, such as 'seq2'"):
        element.align([ELEMENT, other_strand(ELEMENT), noise(100, 1), ""])


# Cutoffs


def test_cutoffs_pass_from_stockholm_to_a_search(run, tmp_path):
    rows = sa.align_multiple(GLOBINS).rows
    (tmp_path / "family.sto").write_text(stockholm(rows, "GA 100.0 20.0;", "TC 100 90; 1 1;", "NC 5"))
    whole = str(GLOBINS[0])
    sa.write([sa.Sequence(whole + whole[:50], "both"), sa.Sequence(whole[:50], "piece")], "targets.fa")
    run("hmm build family.sto -o family.hmm")
    assert "GA    100.00 20.00\nTC    100.00 90.00\nNC    5.00 5.00\n" in written(sa.read_hmms("family.hmm"))

    def targets(cutoff):
        table = run(f"hmm search family.hmm targets.fa --cutoff {cutoff} --format blast6").out
        return [line.split()[1] for line in table.splitlines()]

    assert targets("ga") == ["both", "both"]
    assert targets("TC") == ["both"]
    assert targets("nc") == ["both", "both", "piece"]
    assert "one or the other" in run("hmm search family.hmm targets.fa --cutoff ga --evalue 1", 2).err


def test_a_missing_or_bad_cutoff_is_told(globin):
    with pytest.raises(sa.SeqalignError, match="'globin' has no GA cutoff"):
        globin.search(GLOBINS, cutoff="ga")
    with pytest.raises(sa.SeqalignError, match="choose from ga, tc, nc"):
        globin.search(GLOBINS, cutoff="gathering")
    with pytest.warns(UserWarning, match="GA cutoff.*is no score"):
        assert "GA " not in written(sa.ProfileHMM.build(io.StringIO(stockholm([CORE], "GA none"))))


def test_a_dna_cutoff_does_not_depend_on_the_length_of_the_record():
    hmm = sa.ProfileHMM.build(io.StringIO(stockholm([ELEMENT] * 3, "GA 50")))
    short, long = (hmm.search([noise(size, 1) + ELEMENT], cutoff="ga")[0] for size in (1000, 300_000))
    assert long.bits == pytest.approx(short.bits, abs=1)
    assert long.evalue > 100 * short.evalue


def test_the_gathering_cutoff_agrees_with_hmmsearch(data, tool, tmp_path):
    model = tmp_path / "model.hmm"
    database = tmp_path / "targets.fa"
    sa.write(sa.ProfileHMM.build(data / "pfam/RRM_1.sto"), model)
    sa.write(sa.read(data / "proteins/uniprot_20k.fa.gz")[:10_000], database)
    theirs = [row[0] for row in table_of(tmp_path, tool("hmmsearch"), "--domtblout", "--cut_ga", model, database)]
    with warnings.catch_warnings(action="ignore"):
        ours = [hit.target_id for hit in sa.search_hmms(model, database, cutoff="ga")]
    assert len(theirs) > 40
    assert len(ours) == pytest.approx(len(theirs), abs=3)
    assert len(set(ours) ^ set(theirs)) <= 2


def test_each_alignment_of_a_file_gets_a_model(run, tmp_path):
    (tmp_path / "seeds.sto").write_text(stockholm([CORE], "ID core", "GA 7 7") + stockholm([ELEMENT]))
    run("hmm build seeds.sto -o seeds.hmm")
    models = sa.read_hmms("seeds.hmm")
    assert [(hmm.name, hmm.consensus, "GA" in hmm._tags) for hmm in models] == [
        ("core", CORE, True),
        ("seeds_2", ELEMENT, False),
    ]
    assert "one name cannot serve 2" in run("hmm build seeds.sto --name x", 2).err


# The reference line


@pytest.mark.parametrize("decoding", ["posterior", "viterbi"])
def test_hmmbuild_takes_the_marked_columns(globin, decoding, tool, tmp_path):
    alignment = globin.align(["WWWW" + str(GLOBINS[0]), str(GLOBINS[1])[:100]], decoding=decoding)
    sa.write(alignment, tmp_path / "members.sto")
    assert len(by_hmmbuild(tool, tmp_path, tmp_path / "members.sto", "--hand")) == len(globin) < alignment.length


# Circles


@pytest.mark.parametrize("mode", ["local", "whole"])
@pytest.mark.parametrize("strand", "+-")
@pytest.mark.parametrize("before", [3, 50, 117])
@pytest.mark.parametrize("rest", [0, 40, 2000])
def test_a_domain_across_the_origin_is_whole(element, mode, strand, before, rest):
    copy = ELEMENT if strand == "+" else other_strand(ELEMENT)
    circle = sa.Sequence(copy[before:] + noise(rest, 1) + copy[:before], circular=True)
    (hit,) = element.search([circle], evalue=1e-3, mode=mode)
    start = len(circle) - before
    assert (hit.target_span, hit.strand, hit.alignment.cigar) == ((start, start + 120), strand, "120=")
    assert hit.alignment.rows == (copy, copy)
    assert hit.bits == pytest.approx(element.search([copy + noise(rest, 1)], mode=mode)[0].bits, abs=1)


def test_other_domains_of_a_circle_keep_their_places(element):
    letters = ELEMENT[60:] + noise(300, 1) + ELEMENT + ELEMENT + ELEMENT[:60]
    spans = [hit.target_span for hit in element.search([sa.Sequence(letters, circular=True)], evalue=1e-5)]
    assert spans == [(360, 480), (480, 600), (600, 720)]
    assert len(element.search([letters], evalue=1e-5)) == 4
    assert not element.search([sa.Sequence(short, circular=True) for short in ("", "A", "NNN")], evalue=1e-3)


def test_the_filter_passes_a_circle_whose_halves_are_too_weak(element):
    circle = sa.Sequence(ELEMENT[25:50] + noise(1_000_000, 1) + ELEMENT[:25], circular=True)
    (hit,) = element.search([circle], evalue=0.01)
    assert hit.target_span[0] < len(circle) < hit.target_span[1]


# Missing data


@pytest.mark.parametrize("unknown", [20, 200])
def test_a_run_of_n_is_no_gap(unknown):
    whole = noise(500, 1)
    hmm = sa.ProfileHMM.build([whole] * 3)
    masked = whole[:150] + "N" * unknown + whole[150 + unknown :]
    (hit,) = hmm.search([noise(100, 2) + masked], evalue=1e-3)
    assert (hit.target_span, hit.alignment.gaps) == ((100, 600), 0)
    assert hmm.align([masked]).rows == hmm.align([masked], decoding="viterbi").rows == (masked,)


def test_unknown_letters_earn_nothing(globin, element):
    assert not globin.search(["X" * 150, "X", "*", *(["MW"] * 50)], evalue=1)
    assert not element.search(["N" * 120, "N" * 5000])
    piece = str(GLOBINS[0])[50:80]
    plain, padded = (globin.search([side + piece + side])[0] for side in ("P" * 40, "X" * 40))
    assert padded.bits <= plain.bits


def test_a_final_stop_is_no_residue(globin):
    letters = str(GLOBINS[0])[:100]
    plain, stopped = (globin.search([target])[0] for target in (letters, letters + "*"))
    assert (stopped.bits, stopped.target_span) == (plain.bits, plain.target_span)
    assert globin.forward(letters + "*") == globin.forward(letters)
    assert globin.posteriors(letters + "*").shape == (101, len(globin))
    assert globin.align([letters + "*"]).rows[0].replace("*", "") == globin.align([letters]).rows[0]
    assert len(sa.ProfileHMM.train([f"{record}*" for record in GLOBINS[:3]])) == len(sa.ProfileHMM.train(GLOBINS[:3]))


@pytest.mark.parametrize(
    "rows",
    [
        [CORE + "*"] * 3,
        [CORE + "*-", CORE + "-*", CORE + "--"],
        ["XX" + CORE + "X"] * 3,
        [CORE] * 3 + ["X" * 10],
        ["ACDEF---GHIKL", "ACDEFXXXGHIKL", "ACDEFXXXGHIKL"],
    ],
)
def test_stops_and_unknown_letters_leave_a_model_as_it_was(rows):
    assert sa.ProfileHMM.build(rows) == sa.ProfileHMM.build([CORE] * 3)


def test_unknown_columns_inside_a_family_keep_their_distance():
    hmm = sa.ProfileHMM.build(["ACGTNNNACGT"] * 2)
    assert len(hmm) == 11
    assert hmm.information[4:7] == pytest.approx(0)
