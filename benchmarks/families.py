"""Multiple alignment: accuracy and time on BAliBASE, and a family of 2,000."""

import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from evolution import family
from harness import DATA, in_turn, output_of, scored, seconds

import seqalign_nb as sa

Aligner = Callable[[Path, Path], object]


def ours(method: str) -> Aligner:
    return lambda source, result: sa.write(sa.align_multiple(source, method=method, threads=1), result)


def mafft(*options: str) -> Aligner:
    return lambda source, result: result.write_text(output_of(["mafft", "--quiet", "--anysymbol", *options, source]))


def clustalw(source: Path, result: Path) -> None:
    output_of(["clustalw", f"-INFILE={source}", f"-OUTFILE={result}", "-OUTPUT=FASTA", "-QUIET"])
    source.with_suffix(".dnd").unlink()


def famsa(source: Path, result: Path) -> None:
    import pyfamsa

    records = [pyfamsa.Sequence(each.id.encode(), each.letters.encode()) for each in sa.read(source)]
    result.write_text(
        "".join(f">{row.id.decode()}\n{row.sequence.decode()}\n" for row in pyfamsa.Aligner(threads=1).align(records))
    )


def on_balibase(folder: Path, pattern: str, rivals: dict[str, Aligner], rounds: int) -> None:
    sources = []
    for path in sorted((DATA / "balibase").glob(pattern)):
        records = [sa.Sequence(each.letters.upper(), each.id) for each in sa.read_alignment(path).sequences]
        sa.write(random.Random(0).sample(records, len(records)), folder / path.name)
        sources.append(folder / path.name)
    for source in sources if "progressive" in rivals else ():  # some sets need wider pairwise kernels; compile them
        rivals["progressive"](source, folder / "warm.fa")
    totals = dict.fromkeys(rivals, 0.0)
    for source in sources:  # in turn on each set, so that the machine's moods touch all alike
        results = {name: folder / pattern[:-1] / name / source.name for name in rivals}
        for result in results.values():
            result.parent.mkdir(parents=True, exist_ok=True)
        runs = {name: lambda run=run, paths=(source, results[name]): run(*paths) for name, run in rivals.items()}
        for name, time in in_turn(runs, rounds + (source == sources[0]))[0].items():
            totals[name] += time
    print(f"\n| {len(sources)} sets | SP | TC | Time |\n| --- | --- | --- | --- |")
    for name, time in totals.items():
        verdict = scored("msa", DATA / "balibase", folder / pattern[:-1] / name).split()
        print(f"| {name} | {verdict[3]} | {verdict[5]} | {seconds(time)} |", flush=True)


def on_a_large_family(folder: Path) -> None:
    truth = family(2000, 300, 0.7, "protein", 0)
    source = folder / "large.fa"
    sa.write(truth.sequences, source)
    command = [Path(sys.executable).with_name("seqalign"), "msa", source, "--threads", "1", "-o", folder / "auto.fa"]
    probe = "import resource as r, os, sys; os.spawnv(0, sys.argv[1], sys.argv[1:]); print(r.getrusage(-1).ru_maxrss)"
    runs = {
        "auto": lambda: subprocess.check_output([sys.executable, "-c", probe, *command]),
        "MAFFT": lambda: mafft()(source, folder / "MAFFT.fa"),
    }
    times, answers = in_turn(runs, 2)
    print(f"\n2,000 simulated proteins of 300 residues, as commands. We take {int(answers['auto']) // 1000} MB")
    for name, time in times.items():
        print(f"{name}: {seconds(time)}, SP {sa.alignment_accuracy(folder / f'{name}.fa', truth).sp:.3f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        methods = {name: ours(name) for name in ("auto", "iterative", "fft", "progressive", "segments")}
        peers = {"MAFFT L-INS-i": mafft("--localpair", "--maxiterate", "1000"), "FAMSA": famsa, "ClustalW": clustalw}
        on_balibase(Path(scratch), "BB1*", methods | peers, 1)
        on_a_large_family(Path(scratch))
        on_balibase(Path(scratch), "BB*", {"auto": ours("auto")}, 1)
