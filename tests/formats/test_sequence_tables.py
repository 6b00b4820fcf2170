"""Tables of names and sequences are records, and one sequence over many lines is not a table."""

import csv
import io
import random
import warnings

import pytest

import seqalign_nb as sa

pytestmark = pytest.mark.filterwarnings("error")
G = "ATGGCTGACCTGAAGCGTTACGAGTCCAAG"
H = "CTCGGAGTTCACCGGAATTGCGACCAGTAA"
MYOGLOBIN = "MGLSDGEWQLVLNVWGKVEADIPGHGQEVL"


def pairs(text, **options):
    return [(record.id, record.letters) for record in sa.read(io.StringIO(text), **options)]


@pytest.mark.parametrize(
    "text",
    [
        f"WT\t{G}\nMut\t{H}\n",
        f"WT {G}\nMut   {H}",
        f"WT {G[:10]} {G[10:20]} {G[20:]}\nMut {H[:10]} {H[10:20]} {H[20:]}",
        f"WT,{G}\nMut,{H}\n",
        f"{G}\tWT\n{H}\tMut\n",
        f"name,sequence\nWT,{G}\nMut,{H}\n",
        f"name sequence\nWT {G}\nMut {H}\n",
        f"NAME\tSEQUENCE\nWT\t{G}\nMut\t{H}\n",
        f"#name\tseq\nWT\t{G}\nMut\t{H}\n# checked\n",
        f"STRAIN\tAMPLICON\nWT\t{G}\nMut\t{H}\n",
        f"Bezeichnung;Sequenz;Tm\nWT;{G};61,5\nMut;{H};60,0\n",
        f'\ufeff"Sequence ID","Sequence (5\'-3\')"\r\n"WT","{G}"\r\n"Mut","{H}"\r\n',
        f'sep=,\nMy variants,,\n,,\nid,note,dna\nWT,"long, and\nwrapped",{G}\n,,\nMut,,{H}\n',
        f",name,seq,length\n0,WT,{G},30\n1,Mut,{H},30\n",
        f"1,WT,{G}\n2,Mut,{H}\n",
        f"species,name,sequence\nHUMAN,WT,{G}\nMOUSE,Mut,{H}\n",
        f"| name | sequence |\n|---|---|\n| WT | {G} |\n| Mut | {H} |\n",
        f"name, sequence\nWT, 5'-{G}-3'\nMut, 5\u2032 {H} 3\u2032\n",
        f"name,sequence\nWT,{G}\nname,sequence\nMut,{H}\n",
        f"name,sequence\nWT,{' '.join(G[k : k + 3] for k in range(0, 30, 3))}\nMut,{H}\n",
        f"WT|{G}\nMut|{H}\n",
        f">WT\t{G}\n>Mut\t{H}\n",
        f"WT\t{G}\t{'I' * 30}\nMut\t{H}\t{'F' * 30}\n",
    ],
)
def test_the_same_two_records(text):
    assert pairs(text) == [("WT", G), ("Mut", H)]


@pytest.mark.parametrize(
    "records",
    [
        [("WT", G)],
        [("1", G), ("2", H)],
        [("101", G), ("102", H)],
        [("A", G), ("C", H)],
        [("Drosophila", G), ("Salmonella", H)],
        [("CAT", G), ("TAT", H)],
        [("sample 1", G), ("sample 2", H.lower())],
        [("GAPDH", "SIINFEKL"), ("ACTB", "GILGFVFTL")],
        [("p53", MYOGLOBIN), ("sp|P1|X", MYOGLOBIN.lower())],
        [("HUMAN", MYOGLOBIN), ("MOUSE", MYOGLOBIN + "*")],
        [("515F", "GTGYCAGCMGCCGCGGTAA"), ("806R", "GGACTACNVGGGTWTCTAAT")],
        [("slip", G + "3" + G), ("whole", H), ("more", H)],
        [("genome", G * 10_000), ("a, b", H)],
    ],
)
@pytest.mark.parametrize("header", [[], [("name", "sequence")]])
@pytest.mark.parametrize("delimiter", "\t,;")
def test_names_and_letters_of_many_kinds(records, header, delimiter):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(header + records)
    assert pairs(stream.getvalue()) == records


@pytest.mark.parametrize("letters", [G + H, MYOGLOBIN * 2, (G + H).lower()])
@pytest.mark.parametrize("space", [" ", "\t"])
@pytest.mark.parametrize("block", [10, 30])
@pytest.mark.parametrize("layout", ["{blocks}", "{first}{space}{blocks}", "{blocks}{space}{last}"])
def test_one_sequence_is_no_table(letters, space, block, layout):
    lines = []
    for start in (0, 30):
        blocks = space.join(letters[k : k + block] for k in range(start, start + 30, block))
        lines.append(layout.format(blocks=blocks, first=start + 1, last=start + 30, space=space))
    assert pairs("\n".join(lines)) == [("seq1", letters)]


def test_a_table_without_names():
    for text in (f"sequence\n{G}\n{H}\n", f"sequence,tm\n{G},61.5\n{H},60\n"):
        assert pairs(text) == [("seq1", G), ("seq2", H)]
    with pytest.raises(sa.SeqalignError, match="before its title"):
        pairs(f"Sequence\n{G}{H}\n{G}\n")


def test_other_columns_are_kept():
    (record,) = sa.read(io.StringIO(f"name,description,sequence,topology\npUC,a vector,{G},circular\n"))
    assert (record.description, record.properties, record.circular) == ("a vector", {"topology": "circular"}, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"name,forward,reverse\na,{G},{H}\n", "'forward' and 'reverse' hold sequences"),
        (f"a\t{G}\t{H}\n", "columns 2 and 3"),
        (f"a\t{G}\n{H}\nb\t{G}\n", "line 2: .* is not in column 2"),
        (f"WT\t{G}\n{H}\n{H}\n{H}\n", "line 1"),
        (f"a,{G}\nb,{G}\nc, mutant,{H}\n", "line 3: .*quotes"),
        (f"a,{G}\nb,{G}\nc,not done yet\n", "line 3: 'not done yet' is no sequence"),
        (f"3 30\nWT {G}\nMut {H}\n", "3 rows of 30 columns.*PHYLIP"),
        (f"one {G}\ntwo {G}\n\none {H}\ntwo {H}\n", "line 1: .* neither"),
        ("sp|P69905|HUMAN\nsp|P01942|MOUSE\n", "line 1: .* neither"),
        ("#NEXUS\nbegin data;\n", "NEXUS|cut short"),
    ],
)
def test_a_doubtful_table_is_refused(text, message):
    with pytest.raises(sa.SeqalignError, match=message):
        pairs(text)


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        (f"name,seq\na,NA\nb,{G}\nTotal,2\n", "line 2: left out 2 rows", [("b", G)]),
        (f"id,sequence,translation\na,{G},{MYOGLOBIN[:25]}\n", "not from 'translation'", [("a", G)]),
        (f"{G}\n{H}AC\n{G}\n", "3 lines are read as one sequence", [("seq1", G + H + "AC" + G)]),
        (f"{G[:20]}\n{H[:20]}\n", "2 lines are read as one sequence", [("seq1", G[:20] + H[:20])]),
        (">a\nMKV\nHuman myoglobin\nMGL\n", "line 3: .* looks like words", [("a", "MKVHumanmyoglobinMGL")]),
    ],
)
def test_what_may_change_the_answer_gets_a_warning(text, message, expected):
    with pytest.warns(UserWarning, match=message):
        assert pairs(text) == expected


def test_a_table_serves_as_a_database_and_as_an_alignment(tmp_path):
    for text in (f"WT\t{G}\nMut\t{H}\n", f">WT\t{G}\n>Mut\t{H}\n"):
        (path := tmp_path / "table").write_text(text)
        assert sa.search(H, path)[0].target_id == "Mut"
        assert sa.read_alignment(path).ids == ("WT", "Mut")


@pytest.mark.parametrize("delimiter", "\t,; ")
def test_damage_gives_records_or_a_message(delimiter):
    rng = random.Random(delimiter)
    text = f'name,sequence,note\nWT,{G},"as found"\nMut,{H},\nThird,{G},x\n'.replace(",", delimiter)
    for _ in range(500):
        at = rng.randrange(len(text))
        damaged = text[:at] + rng.choice(["", *'\n\t ,;|"#x7']) + text[at + rng.choice([0, 1, 20, 200]) :]
        try:
            with warnings.catch_warnings(action="ignore"):
                pairs(damaged)
        except sa.SeqalignError as error:
            assert str(error).startswith("the input")
