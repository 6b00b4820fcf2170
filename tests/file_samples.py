"""A small file in each format, with the ways in which people make files untidy and accidents damage them."""

import gzip
import io
import re
import textwrap
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import seqalign_nb as sa
from seqalign_nb.core.alphabets import DNA
from seqalign_nb.motifs.backgrounds import background_chain
from seqalign_nb.stats.random_sequences import next_letter_probabilities

TABLE = """\
     gene            <1..24
                     /gene="made-up"
     CDS             complement(join(1..6,
                     10..18))
                     /note="a note that runs
                     over two lines"
"""
RECORDS = {
    "fasta": ">r{0} a record\nACGTTGCAAC\nGGTTAACCGG\nTTAA\n",
    "fastq": "@r{0} a record\nACGTTGCAAC\n+\n@IIII>II+{0}\n",
    "genbank": "LOCUS       r{0}                        24 bp    DNA     linear   SYN 01-JAN-2000\n"
    "DEFINITION  A record.\nACCESSION   R{0}\nFEATURES             Location/Qualifiers\n"
    + TABLE
    + "ORIGIN\n        1 acgttgcaac ggttaaccgg\n       21 ttaa\n//\n",
    "embl": "ID   R{0}; SV 1; linear; DNA; STD; SYN; 24 BP.\nXX\nAC   R{0};\nDE   A record\nFH\n"
    + re.sub("(?m)^  ", "FT", TABLE)
    + "XX\nSQ   Sequence 24 BP;\n     acgttgcaac ggttaaccgg        20\n     ttaa        24\n//\n",
    "swiss": "ID   R{0}_HUMAN   Reviewed;   14 AA.\nAC   P0000{0};\nDE   RecName: Full=A record;\n"
    'FT   CHAIN           ?..14\nFT                   /note="A chain"\n'
    "FT   HELIX         3      9       A helix.\n"
    "SQ   SEQUENCE   14 AA;  1500 MW;  0 CRC64;\n     VLSPADKTNV KAAW\n//\n",
}
HMM = """\
HMMER3/f [3.4 | Aug 2023]
NAME  model{0}
ACC   DF000{0}
LENG  2
MAXL  40
ALPH  DNA
NSEQ  2
EFFN  1.500000
GA    8.00 7.20;
STATS LOCAL MSV       -3.5786  0.71858
STATS LOCAL VITERBI   -4.3632  0.71858
STATS LOCAL FORWARD   -1.4823  0.71858
HMM          A        C        G        T
            m->m     m->i     m->d     i->m     i->i     d->m     d->d
  COMPO   1.38629  1.38629  1.38629  1.38629
          1.38629  1.38629  1.38629  1.38629
          0.22314  2.30259  2.30259  0.69315  0.69315  0.00000        *
      1   0.35667  2.30259  2.30259  2.30259      1 a - - -
          1.38629  1.38629  1.38629  1.38629
          0.22314  2.30259  2.30259  0.69315  0.69315  0.69315  0.69315
      2   2.30259  2.30259  0.35667  2.30259      2 g - - -
          1.38629  1.38629  1.38629  1.38629
          0.10536  2.30259        *  0.69315  0.69315  0.00000        *
//
"""
BLOCKS = (
    "one       MKV-LWAAGH\ntwo       MRIGLWA-GH\nthree     MKIGLW--GY\n",
    "one       EDKR\ntwo       E-KR\nthree     EDK-\n",
)
JASPAR = ">M{0} mine\nA  [ 4  0  1.5 ]\nC  [ 0  1  0.5 ]\nG  [ 0  3  1 ]\nT  [ 0  0  1 ]\n"
TRANSFAC = (
    "AC  M{0}\nXX\nID  mine\nP0  A  C  G  T\n01  4  0  0  0  A\n02  0  1  3  0  G\n03  1.5  0.5  1  1  N\nXX\n//\n"
)
MEME = (
    "\nMOTIF M{0} mine\nletter-probability matrix: alength= 4 w= 3 nsites= 4 E= 1e-3\n"
    " 1.0  0.0  0.0  0.0\n 0.0  0.25  0.75  0.0\n 0.375  0.125  0.25  0.25\n"
)


def three(record):
    return "".join(record.format(k) for k in range(3))


def sequences(source):
    return list(sa.read(source))


def rows(source):
    return [(row.id, str(row)) for row in sa.read_alignment(source)]


def scores(source):
    matrix = sa.read_matrix(source)
    return list(zip(matrix.letters, matrix.scores.tolist(), strict=True))


def leaves(source):
    tree = sa.read_tree(source)
    return [(name, tree.joins.tolist(), tree.lengths.tolist()) for name in tree.names]


def counts(source):
    return [(x.name, x.description, x.counts.tolist(), x.background.tolist()) for x in sa.read_motifs(source)]


def chances(source):
    return np.round(next_letter_probabilities(background_chain(source, DNA)), 9).tolist()


def models(source):
    return [(x.name, x.accession, x.emissions.tolist(), x.transitions.tolist()) for x in sa.read_hmms(source)]


class Sample(NamedTuple):
    """`reader` gives a list with an item for each record, row, leaf or motif."""

    reader: Callable
    text: str

    def read(self, content=None):
        content = self.text if content is None else content
        return self.reader(io.BytesIO(content.encode() if isinstance(content, str) else content))


SAMPLES = {format: Sample(sequences, three(record)) for format, record in RECORDS.items()} | {
    "aligned fasta": Sample(rows, ">one\nMKV-LWAAGH\nEDKR\n>two\nMRIGLWA-GH\nE-KR\n>three\nMKIGLW--GY\nEDK-\n"),
    "clustal": Sample(rows, "CLUSTAL W (1.83)\n\n{}          *:: **  *:\n\n{}".format(*BLOCKS)),
    "stockholm": Sample(rows, "# STOCKHOLM 1.0\n#=GF ID  mine\n#=GS one DE the first\n{}\n{}//\n".format(*BLOCKS)),
    "phylip": Sample(rows, f" 3 14\n{BLOCKS[0]}\nEDKR\nE-KR\nEDK-\n"),
    "sequential phylip": Sample(rows, "3 14\none  MKV-LWAAGH\nEDKR\ntwo  MRIGLWA-GH\nE-KR\nthree  MKIGLW--GY\nEDK-\n"),
    "msf": Sample(
        rows,
        "!!AA_MULTIPLE_ALIGNMENT 1.0\n x.msf  MSF: 14  Type: P  Check: 0 ..\n"
        + "".join(f" Name: {name}  Len: 14\n" for name in ("one", "two", "three"))
        + "//\n          1       10\n{}\n{}".format(*BLOCKS).replace("-", "."),
    ),
    "matrix": Sample(scores, "   A  C  G  T\nA  2.5 -3 -1 -3\nC -3  2 -3 -1\nG -1 -3  2 -3\nT -3 -1 -3  12\n"),
    "newick": Sample(leaves, "(\n(one:0.1, two:2e-3)95:0.5,\n(three:1.5, four:1)[a comment]\n:0.25,\nfive:3);\n"),
    "jaspar": Sample(counts, three(JASPAR)),
    "pfm": Sample(counts, "4  0  1.5\n0  1  0.5\n0  3  1\n0  0  1\n"),
    "transfac": Sample(counts, three(TRANSFAC)),
    "meme": Sample(
        counts, "MEME version 4\nALPHABET= ACGT\nBackground letter frequencies\nA 0.3 C 0.2 G 0.2 T 0.3\n" + three(MEME)
    ),
    "background": Sample(
        chances,
        "A  0.3\nC  0.2\nG  0.2\nT  0.3\n"
        + "".join(f"{'ACGT'[k // 4]}{'ACGT'[k % 4]}  0.0{k + 55}\n" for k in range(16)),
    ),
    "hmmer3": Sample(models, three(HMM)),
}
ALIGNMENTS = [name for name, sample in SAMPLES.items() if sample.reader is rows]
TABLES = ["matrix", "jaspar", "pfm", "transfac", "background"]
WITH_AN_END = [format for format in SAMPLES if format not in ("fasta", "fastq", "aligned fasta")]


def in_cells(separator, cell=str):
    """Saves every line but a header as a spreadsheet would."""
    return lambda text: re.sub(r"(?m)^[^>\n].*", lambda line: separator.join(map(cell, line[0].split())), text)


UNTIDY = {
    "Windows": (SAMPLES, lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")),
    "old Mac": (SAMPLES, lambda text: text.replace("\n", "\r")),
    "UTF-16": (SAMPLES, lambda text: text.encode("utf-16")),
    "code page": (SAMPLES, lambda text: ("Données de l'été\n" + text).encode("cp1252")),
    "compressed": (SAMPLES, lambda text: gzip.compress(text.encode())),
    "blank lines": (SAMPLES, lambda text: "\n" + text.replace("\n", "\n\n")),
    "no blank lines": (SAMPLES, lambda text: re.sub("\n+", "\n", text)),
    "trailing spaces": (SAMPLES, lambda text: text.replace("\n", " \t\n")),
    "indented": (SAMPLES, lambda text: textwrap.indent(text, "   ")),
    "tabs": (SAMPLES, lambda text: re.sub(" {2,}", "\t", text)),
    "non-breaking spaces": (SAMPLES, lambda text: text.replace(" ", "\xa0")),
    "no last line end": (SAMPLES, str.rstrip),
    "title": (SAMPLES, lambda text: "Files for the course, week 2\n\n" + text),
    "long title": (SAMPLES, lambda text: "Motif work (draft); by Zoë\n2024 edition\nTable 1\n=======\n\n" + text),
    "comment on top": (SAMPLES, lambda text: "# made with x > 1\n" + text),
    "notes": (WITH_AN_END, lambda text: text + "\nChecked on 3 March (twice).\nSent to the whole class\n"),
    "comment below": (WITH_AN_END, lambda text: text + "# the end\n"),
    "code fence": (WITH_AN_END, lambda text: f"```text\n{text}```\n"),
    "commas": (TABLES, in_cells(",")),
    "quoted cells": (TABLES, in_cells(",", '"{}"'.format)),
    "decimal commas": (TABLES, in_cells(";", lambda cell: cell.replace(".", ","))),
    "Markdown table": (["matrix", "pfm", "background"], lambda text: in_cells(" | ")(text) + "|---|---|\n"),
    "typographer's minus": (["matrix", "newick"], lambda text: text.replace("-", "\u2212")),
}


ODD_NUMBERS = ["nan", "inf", "-1", "0", "1e999", "1e-999", "999999999", "9" * 30, "9" * 5000, "1_0", "²", "٣"]


def changed_lines(text):
    lines = text.splitlines(keepends=True)
    for k, line in enumerate(lines):
        yield "".join(lines[:k] + lines[k + 1 :])
        yield "".join([*lines[:k], line, *lines[k:]])
        yield "".join([*lines[:k], *lines[k + 1 : k + 2], line, *lines[k + 2 :]])


def changed_bytes(text, rng, count):
    for _ in range(count):
        data = bytearray(text.encode())
        at = rng.randrange(len(text))
        data[at : at + rng.randrange(2)] = rng.choice([b"", *(bytes([byte]) for byte in b"\n\0 >#/'\"([,;:-x7\xff")])
        yield bytes(data)
