"""Gene calls against Prodigal's, as whole commands; and the time of a spliced alignment."""

import sys
import tempfile
from pathlib import Path

from harness import DATA, in_turn, output_of, seconds, sequences
from recoding import recoded

import seqalign_nb as sa


def race(folder: Path, title: str, letters: str, reference: Path, table: int) -> None:
    genome = folder / "genome.fa"
    sa.write(sa.Sequence(letters, "genome"), genome)
    commands = {
        "ours": [Path(sys.executable).with_name("seqalign"), "genes", genome, "--table", str(table), "--format", "gff"],
        "Prodigal": ["prodigal", "-q", "-i", genome, "-g", str(table), "-f", "gff"],
    }
    times, calls = in_turn({name: lambda command=command: output_of(command) for name, command in commands.items()}, 2)
    for name, text in calls.items():
        (folder / "calls.gff").write_text(text)
        shares = output_of([sys.executable, DATA.parent / "judge/genes.py", reference, folder / "calls.gff"]).split()[
            1::2
        ]
        print(
            f"| {title}, {sa.gc_content(letters):.0%} GC | {name} | {' | '.join(shares)} | {seconds(times[name])} |",
            flush=True,
        )


if __name__ == "__main__":
    print("\n| Genome | Program | Recall | Precision | Exact | Time |\n| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        (coli,), (pneumoniae,) = sequences("genomes/ecoli.gb.gz"), sequences("genomes/mpneumoniae.gb.gz")
        known = DATA / "genomes/ecoli.cds.gff"
        race(Path(scratch), "E. coli", coli, known, 11)
        race(Path(scratch), "M. pneumoniae", pneumoniae, DATA / "genomes/mpneumoniae.cds.gff", 4)
        for favour in (0.02, 200.0):
            race(Path(scratch), "E. coli recoded", recoded(coli, known, favour), known, 11)
    gene = sa.random_sequence(100_000, rng=0)
    transcript = "".join(gene[start : start + 200] for start in range(0, 100_000, 10_000))
    times, _ = in_turn({"ours": lambda: sa.align_spliced(transcript, gene, threads=1)}, 2)
    print(f"\nA transcript of 2 kb on 100 kb: {seconds(times['ours'])}")
