"""Chance hits on real sequences, which have repeats and biased stretches, beside BLAST, HMMER and LASTZ.

A sequence that is reversed, and not complemented, keeps its repeats but has no homologs. So every hit is chance.
"""

import os
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

from Bio import SeqIO
from harness import DATA, in_turn, output_of, scored, seconds
from searches import ours, prepared, significant
from xopen import xopen

import seqalign_nb as sa

PFAM = os.environ.get("SEQALIGN_PFAM")
OFF = "--no-discount-repeats"


def backwards(records):
    return [sa.Sequence(record.letters[::-1], record.id) for record in records]


def saved(records, path):
    sa.write(records, path)
    return path


def blastp(queries, database):
    return ["blastp", "-query", queries, "-db", database, "-outfmt", "6", "-evalue", "1e-3"]


def proteins(folder):
    forwards = DATA / "proteins/queries_100.fa"
    database = prepared(folder, "proteins/uniprot_20k.fa.gz")
    reverse = saved(backwards(sa.read(forwards)), folder / "reversed.fa")

    print("\n| 100 reversed queries: pairs at E ≤ 0.001 | Discounted | Not discounted |\n| --- | --- | --- |")
    for method in ("auto", "exact", "blast", "fasta", "psi"):
        command = ours(reverse, database, "--evalue", "1e-3", "--method", method)
        counts = [len(significant(output_of(command + flags))) for flags in ([], [OFF])]
        print(f"| `{method}` | {counts[0]} | {counts[1]} |", flush=True)
    print(f"| blastp | {len(significant(output_of(blastp(reverse, database))))} | |")

    wanted = significant(output_of(blastp(forwards, database)))
    print(f"\nForwards, of blastp's {len(wanted):,} pairs:")
    for name, flags in {"discounted": [], "not discounted": [OFF]}.items():
        found = significant(output_of(ours(forwards, database, "--evalue", "1e-3", *flags)))
        print(f"`auto`, {name}: {len(found & wanted) / len(wanted):.1%}", flush=True)


def cost(folder):
    """What the discount costs in time, and in sensitivity on domains that have almost no repeats."""
    uniprot = DATA / "proteins/queries_100.fa", prepared(folder, "proteins/uniprot_20k.fa.gz")
    scop = DATA / "scop40/queries.fa", prepared(folder, "scop40/domains.fa.gz")
    print()
    for job, files in {"100 x 20,000": uniprot, "SCOP40": scop}.items():
        commands = {"discounted": ours(*files), "not discounted": ours(*files, OFF)}
        times, tables = in_turn({name: partial(output_of, command) for name, command in commands.items()}, 5)
        for name, table in tables.items():
            quality = ""
            if files is scop:
                (folder / "hits.tsv").write_text(table)
                quality = scored("homology", *files, folder / "hits.tsv")
            print(f"{job}, {name}: {seconds(times[name])} {quality.strip()}", flush=True)


def proteome():
    with xopen(DATA / "genomes/ecoli.gb.gz") as file:
        features = SeqIO.read(file, "genbank").features
    translations = [each.qualifiers["translation"][0] for each in features if "translation" in each.qualifiers]
    return [sa.Sequence(letters, f"protein{number}") for number, letters in enumerate(translations)]


def hmm_pairs(models, database, evalue, folder):
    """The pairs of a model and a target that each rival reports."""
    table = folder / "table"
    output_of(["hmmsearch", "--cpu", "0", "--noali", "-E", str(evalue), "--tblout", table, models, database])
    rows = [line.split() for line in table.read_text().splitlines() if not line.startswith("#")]
    pairs = {"hmmsearch": {(row[2], row[0]) for row in rows}}
    for name, flag in {"discounted": True, "not discounted": False}.items():
        hits = sa.search_hmms(models, database, evalue=evalue, discount_repeats=flag)
        pairs[name] = {(hit.query_id, hit.target_id) for hit in hits}
    return pairs


def hmms(folder):
    if not PFAM:
        print("\nThe HMM library is skipped; docs/performance.md says what SEQALIGN_PFAM must name")
        return
    every_tenth = Path(PFAM).read_text().split("//\n")[:-1:10]
    models = folder / "models.hmm"
    models.write_text("".join(f"{model}//\n" for model in every_tenth))

    reverse = saved(backwards(sa.read(DATA / "proteins/uniprot_20k.fa.gz")[:5000]), folder / "reversed.fa")
    print(f"\n{len(every_tenth)} models on 5,000 reversed proteins, pairs at E ≤ 0.001:")
    for name, pairs in hmm_pairs(models, reverse, 1e-3, folder).items():
        print(f"{name}: {len(pairs)}", flush=True)

    found = hmm_pairs(models, saved(proteome(), folder / "proteome.fa"), 1e-5, folder)
    wanted = found.pop("hmmsearch")
    print(f"\nOn the E. coli proteome, of hmmsearch's {len(wanted)} pairs at E ≤ 1e-5:")
    for name, pairs in found.items():
        print(f"{name}: {len(pairs & wanted) / len(wanted):.1%}", flush=True)


def genomes(folder):
    print("\n| Against itself reversed: alignments | Discounted | Not discounted |\n| --- | --- | --- |")
    for name in ("genomes/human_chr16.fa.gz", "trna/yeast_chr1_2.fa.gz"):
        genome = sa.read(DATA / name)
        counts = [len(sa.compare(genome, backwards(genome), discount_repeats=flag)) for flag in (True, False)]
        print(f"| {name} | {counts[0]} | {counts[1]} |", flush=True)

    human = saved(sa.read(DATA / "genomes/human_chr16.fa.gz"), folder / "human.fa")
    mouse = saved(sa.read(DATA / "genomes/mouse_chr17.fa.gz"), folder / "mouse.fa")
    spans = map(str.split, output_of(["lastz", human, mouse, "--format=general-:start1,end1"]).splitlines())
    by_lastz = len({base for start, end in spans for base in range(int(start), int(end) + 1)})
    print(f"\nHuman bases aligned with the mouse: LASTZ {by_lastz:,}")
    for name, flag in {"discounted": True, "not discounted": False}.items():
        covered, _ = sa.compare(human, mouse, discount_repeats=flag).covered
        print(f"{name}: {covered:,}, which is {covered / by_lastz:.0%}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # some reversed queries are nothing but a repeat, and are said to be
    with tempfile.TemporaryDirectory() as scratch:
        for part in (proteins, cost, hmms, genomes):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part(Path(scratch))
