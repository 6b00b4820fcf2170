"""Database search, as whole commands, beside BLAST, FASTA and DIAMOND."""

import gzip
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import DATA, in_turn, output_of, scored, seconds

import seqalign_nb as sa

SEQALIGN = Path(sys.executable).with_name("seqalign")
ROUNDS = int(os.environ.get("ROUNDS", 3))
WEIGHED = """
import atexit, sys
from seqalign_nb.cli.main import main
atexit.register(lambda: print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1000))
main()
"""


def ours(queries, database, *options, threads=1):
    return [SEQALIGN, "search", queries, database, "--format", "blast6", "--threads", str(threads), *options]


def prepared(folder, name):
    """The database as plain FASTA, with BLAST's index beside it. Making that is not timed."""
    path = folder / Path(name).stem
    path.write_bytes(gzip.decompress((DATA / name).read_bytes()))
    output_of(["makeblastdb", "-in", path, "-dbtype", "prot"])
    return path


def run_in_turn(commands, rounds=ROUNDS):
    return in_turn({name: partial(output_of, command) for name, command in commands.items()}, rounds)


def scop(folder):
    queries = DATA / "scop40/queries.fa"
    database = prepared(folder, "scop40/domains.fa.gz")
    pearson = ["-q", "-T", "1", "-m", "8"]
    commands = {f"`{name}`": ours(queries, database, "--method", name) for name in ("auto", "exact", "blast", "fasta")}
    commands["`auto`, BLOSUM50 13,2"] = ours(queries, database, "--matrix", "BLOSUM50", "--gap", "13,2")
    commands["blastp"] = ["blastp", "-query", queries, "-db", database, "-outfmt", "6"]
    times, tables = run_in_turn(commands)
    slow = {"fasta36": ["fasta36", *pearson, queries, database]}
    slow["ssearch36, BLOSUM62 11,1"] = ["ssearch36", *pearson, "-s", "BL62", "-f", "-11", "-g", "-1", queries, database]
    for done, more in zip((times, tables), run_in_turn(slow, 1), strict=True):
        done.update(more)
    print("\n| SCOP40 | Time | Sensitivity | False hits per query at E ≤ 0.01, 0.1, 1 |\n| --- | --- | --- | --- |")
    for name, table in tables.items():
        (folder / "hits.tsv").write_text(table)
        words = scored("homology", queries, database, folder / "hits.tsv").split()
        print(f"| {name} | {seconds(times[name])} | {words[1]} | {', '.join(words[7::2])} |", flush=True)


def significant(table):
    return {tuple(row[:2]) for row in map(str.split, table.splitlines()) if float(row[10]) <= 1e-3}


def uniprot(folder):
    queries = DATA / "proteins/queries_100.fa"
    database = prepared(folder, "proteins/uniprot_20k.fa.gz")
    output_of(["diamond", "makedb", "--in", database, "-d", folder / "diamond"])
    diamond = [
        "diamond",
        "blastp",
        "-q",
        queries,
        "-d",
        folder / "diamond",
        "--very-sensitive",
        "-p",
        "1",
        "-k",
        "500",
        "--quiet",
    ]
    cut = "--evalue", "1e-3"
    commands = {
        "`auto`": ours(queries, database, *cut),
        "`auto`, two threads": ours(queries, database, *cut, threads=2),
        "`exact`": ours(queries, database, *cut, "--method", "exact"),
        "`exact`, two threads": ours(queries, database, *cut, "--method", "exact", threads=2),
        "`blast`": ours(queries, database, *cut, "--method", "blast"),
        "blastp": ["blastp", "-query", queries, "-db", database, "-outfmt", "6", "-evalue", "1e-3"],
        "DIAMOND very-sensitive": diamond,
    }
    slow = {name: commands.pop(name) for name in list(commands) if name.startswith(("`exact`", "`blast`"))}
    times, tables = run_in_turn(commands, ROUNDS + 2)
    for done, more in zip((times, tables), run_in_turn(slow, 1), strict=True):
        done.update(more)
    exact = significant(tables["`exact`"])
    print("\n| 100 x 20,000 | Time | Pairs at E ≤ 0.001 | Share of `exact`'s |\n| --- | --- | --- | --- |")
    for name, table in tables.items():
        pairs = significant(table)
        print(
            f"| {name} | {seconds(times[name])} | {len(pairs):,} | {len(pairs & exact) / len(exact):.1%} |", flush=True
        )
    warm = {n: lambda n=n: len(sa.search(queries, database, evalue=1e-3, threads=n)) for n in (1, 2)}
    print("\n`auto` in a warm process, on one thread and two:", *map(seconds, in_turn(warm, ROUNDS + 2)[0].values()))
    (large := folder / "large.fa").write_bytes(database.read_bytes() * 10)
    output_of([SEQALIGN, "index", large, "-o", folder / "large.db"])
    print("\n| Database | Budget | Threads | Time | Whole process |\n| --- | --- | --- | --- | --- |")
    for path, budget, threads in [
        (database, "100M", 1),
        (large, "100M", 1),
        (folder / "large.db", "4G", 1),
        (folder / "large.db", "4G", 2),
    ]:
        command = [sys.executable, "-c", WEIGHED, *ours(queries, path, *cut, "-o", folder / "out", threads=threads)[1:]]
        run = partial(subprocess.check_output, command, env=os.environ | {"SEQALIGN_MEMORY": budget}, text=True)
        took, memory = (each[""] for each in in_turn({"": run}, 1))
        print(f"| {path.name} | {budget} | {threads} | {seconds(took)} | {memory.strip()} MB |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (scop, uniprot):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part(Path(scratch))
