"""Scanning with motifs, searching with a profile HMM, and iterated search."""

import gzip
import tempfile
from pathlib import Path

import lightmotif
from Bio import motifs
from harness import DATA, in_turn, output_of, scored, seconds, sequences
from searches import ours, prepared, run_in_turn

import seqalign_nb as sa


def scanning() -> None:
    """Each rival finds the same sites on one strand, from a genome that it has already encoded."""
    (genome,) = sequences("genomes/ecoli.gb.gz")
    records = sa.SequenceSet([genome])
    striped = lightmotif.stripe(genome)
    totals = {}
    chosen = [each for each in sa.read_motifs(DATA / "motifs/jaspar2024_vertebrates.transfac.gz") if len(each) > 6][
        ::30
    ]
    for motif in chosen:
        counts = dict(zip("ACGT", motif.counts.round().astype(int).T.tolist(), strict=True))
        mine = sa.Motif(counts)
        light = lightmotif.CountMatrix(counts).normalize(0.25).log_odds()
        bio = motifs.Motif(counts=counts).counts.normalize(0.25).log_odds()
        least = mine.threshold(1e-4) + 1e-3
        rivals = {
            "ours": lambda m=mine, t=least: len(m.scan(records, min_score=t, strand="plus", threads=1)),
            "ours, from counts and a P-value": lambda c=counts: len(
                sa.Motif(c).scan(records, strand="plus", threads=1)
            ),
            "lightmotif, calculate": lambda m=light, t=least: len(m.calculate(striped).threshold(t)),
            "lightmotif, scan": lambda m=light, t=least: len(list(lightmotif.scan(m, striped, threshold=t))),
        }
        times, answers = in_turn(rivals, 5)
        slow, answer = in_turn({"Biopython": lambda m=bio, t=least: int((m.calculate(genome) >= t).sum())}, 1)
        if not answers["ours"] == answers["lightmotif, calculate"] == answer["Biopython"]:
            raise SystemExit(f"{motif.name}: the rivals disagree: {answers | answer}")
        totals = {name: totals.get(name, 0) + time for name, time in (times | slow).items()}
    print(
        f"\nE. coli, the mean of {len(chosen)} JASPAR motifs:",
        *(f"{name} {seconds(time / len(chosen))}" for name, time in totals.items()),
        sep="\n",
    )


def with_model(folder: Path, name: str) -> None:
    model = DATA / f"pfam/{name}.hmm"
    database = folder / "uniprot.fa"
    table = folder / "table"
    database.write_bytes(gzip.decompress((DATA / "proteins/uniprot_20k.fa.gz").read_bytes()))
    rivals = {
        "ours": lambda: {hit.target_id for hit in sa.search_hmms(model, database, evalue=1e-5, threads=1)},
        "hmmsearch": lambda: output_of(["hmmsearch", "--cpu", "0", "--noali", "--tblout", table, model, database]),
    }
    times, answers = in_turn(rivals, 7)
    theirs = {row[0]: float(row[4]) for row in map(str.split, table.read_text().splitlines()) if row[0][0] != "#"}
    wanted = {name for name, evalue in theirs.items() if evalue <= 1e-5}
    found = answers["ours"]
    strays = sum(theirs.get(name, 2) > 1 for name in found)
    print(f"\n{name}: {len(found & wanted)} of {len(wanted)} found, and {strays} others")
    print(*(f"{name} {seconds(time)}" for name, time in times.items()), sep="\n", flush=True)


def iterated(folder: Path) -> None:
    queries = DATA / "scop40/queries.fa"
    database = prepared(folder, "scop40/domains.fa.gz")
    commands = {"psi": ours(queries, database, "--method", "psi", "--rounds", "3")}
    commands["psiblast"] = ["psiblast", "-query", queries, "-db", database, "-num_iterations", "3", "-outfmt", "6"]
    times, tables = run_in_turn(commands, 2)
    for name, table in tables.items():
        (folder / "hits.tsv").write_text(table)
        print(
            name,
            seconds(times[name]),
            scored("homology", queries, database, folder / "hits.tsv"),
            end="",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        scanning()
        for name in ("Pkinase", "fn3"):
            with_model(Path(scratch), name)
        iterated(Path(scratch))
