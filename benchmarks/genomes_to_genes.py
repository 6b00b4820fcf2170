"""Gene calls against Prodigal's, as whole commands; and the time of a spliced alignment."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import DATA, in_turn, output_of, scored, seconds, sequences

import seqalign_nb as sa

DEBIAN = Path(os.environ.get("SEQALIGN_DEBIAN", "/"))  # where the packages cct-examples and tnseq-transit are unpacked
CCT = {
    "M. maripaludis": "Methanococcus_maripaludis",
    "M. acetivorans": "Methanosarcina_acetivorans",
    "M. thermautotrophicus": "Methanobacterium_thermoautotrophicum",
    "T. kodakarensis": "Thermococcus_kodakaraensis",
    "R. denitrificans": "R_denitrificans",
    "B. japonicum": "NC_004463",
}
TRANSIT = {"M. tuberculosis": "H37Rv", "M. smegmatis": "mc2_155_tamu"}


def unpacked(pattern: str) -> Path:
    for path in sorted(DEBIAN.glob(pattern)):
        return path
    raise SystemExit(f"{DEBIAN / pattern} is missing; docs/performance.md says what SEQALIGN_DEBIAN must hold")


def annotated() -> Iterator[tuple[str, str, list[tuple[object, object, str]]]]:
    """Each further genome's name and letters, and its genes' first base, last base and strand."""
    for title, name in CCT.items():
        (record,) = sa.read(unpacked(f"usr/share/{'cct' if name.startswith('R_') else 'doc/cct'}/**/{name}.gbk*"))
        whole = (each for each in record.features if each.type == "CDS" and "pseudo" not in each.qualifiers)
        parts = (each.parts[0] for each in whole if len(each.parts) == 1)
        yield title, record.letters, [(part.start + 1, part.end, part.strand) for part in parts]
    for title, name in TRANSIT.items():
        path = unpacked(f"usr/lib/python3/dist-packages/pytransit/genomes/{name}.fna")
        rows = (line.split("\t") for line in path.with_suffix(".prot_table").read_text().splitlines())
        yield title, sa.read(path)[0].letters, [(row[1], row[2], row[3]) for row in rows]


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
        shares = scored("genes", reference, folder / "calls.gff").split()[1::2]
        print(
            f"| {title}, {sa.gc_content(letters):.0%} GC | {name} | {' | '.join(shares)} | {seconds(times[name])} |",
            flush=True,
        )


if __name__ == "__main__":
    print("\n| Genome | Program | Recall | Precision | Exact | Time |\n| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        (coli,) = sequences("genomes/ecoli.gb.gz")
        (pneumoniae,) = sequences("genomes/mpneumoniae.gb.gz")
        race(Path(scratch), "E. coli", coli, DATA / "genomes/ecoli.cds.gff", 11)
        race(Path(scratch), "M. pneumoniae", pneumoniae, DATA / "genomes/mpneumoniae.cds.gff", 4)
        for title, letters, genes in annotated():
            lines = (f"genome\t.\tCDS\t{first}\t{last}\t.\t{strand}\t0\t.\n" for first, last, strand in genes)
            (known := Path(scratch, "known.gff")).write_text("".join(lines))
            race(Path(scratch), title, letters, known, 11)
    gene = sa.random_sequence(100_000, rng=0)
    transcript = "".join(gene[start : start + 200] for start in range(0, 100_000, 10_000))
    times, _ = in_turn({"ours": lambda: sa.align_spliced(transcript, gene, threads=1)}, 2)
    print(f"\nA transcript of 2 kb on 100 kb: {seconds(times['ours'])}")
