"""How long each lab takes to answer a control, once warm. The browser's share is not included."""

import statistics
import time

from harness import seconds

import seqalign_nb as sa

MOVES = {
    "alignment_explorer": ("step", 100),
    "dot_plot": ("word", 6),
    "seed_lab": ("identity", 60),
    "extension_lab": ("xdrop", 15),
    "significance_lab": ("shuffles", 1000),
    "search_explorer": ("threshold", 10),
    "multiple_lab": ("opening", 8),
    "motif_lab": ("strictness", 3),
    "gene_lab": ("least", 120),
}

print("\n| Lab | Median answer |\n| --- | --- |")
for name, (control, first) in MOVES.items():
    lab = getattr(sa.widgets, name)()
    times = []
    for k in range(15):
        start = time.perf_counter()
        lab.controls[control].value = first + k % 3 * lab.controls[control].step
        times.append(time.perf_counter() - start)
    print(f"| `{name}` | {seconds(statistics.median(times))} |")
