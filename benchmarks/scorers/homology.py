"""Score a search of SCOP domains: homology.py QUERIES.fa DATABASE.fa HITS.tsv

HITS is BLAST's 12-column table; ids end in /class.fold.superfamily.family. A hit in the query's
superfamily is true, one in another fold is false, and the rest (and the query itself) are ignored.
Sensitivity is the share of a query's true targets ranked above its first false one, as a mean over
the queries that have any. Honest E-values give about E false hits per query at threshold E.
"""

import sys
from collections import Counter, defaultdict

from fasta import read_fasta, read_text

FOLD = 2  # the number of levels of a SCOP id that name its fold
SUPERFAMILY = 3
COLUMN_COUNT = 12
EVALUE_COLUMN = 10
THRESHOLDS = (0.01, 0.1, 1.0)


def lineage(domain: str, depth: int) -> tuple[str, ...]:
    """The first `depth` levels of a domain's class, fold, superfamily and family."""
    classification = domain.split("/")[1]
    return tuple(classification.split(".")[:depth])


def best_evalues(table: str) -> dict[str, dict[str, float]]:
    """For each query, the lowest E-value of each target other than itself."""
    evalues: dict[str, dict[str, float]] = defaultdict(dict)
    for line in table.splitlines():
        cells = line.split("\t")
        if len(cells) < COLUMN_COUNT:
            continue
        query, target = cells[:2]
        if query != target:
            evalue = float(cells[EVALUE_COLUMN])
            evalues[query][target] = min(evalue, evalues[query].get(target, evalue))
    return evalues


def quality(queries: list[str], targets: list[str], table: str) -> tuple[float, dict[float, float]]:
    """The mean sensitivity, and the false hits per query at each threshold."""
    evalues = best_evalues(table)
    superfamily_sizes = Counter(lineage(target, SUPERFAMILY) for target in targets)

    sensitivities = []
    all_false_evalues = []
    for query in queries:
        fold = lineage(query, FOLD)
        superfamily = lineage(query, SUPERFAMILY)
        hits = evalues[query].items()
        false_evalues = [evalue for target, evalue in hits if lineage(target, FOLD) != fold]
        true_evalues = [evalue for target, evalue in hits if lineage(target, SUPERFAMILY) == superfamily]
        all_false_evalues += false_evalues

        homolog_count = superfamily_sizes[superfamily] - 1
        if homolog_count:
            first_false = min(false_evalues, default=float("inf"))
            sensitivities.append(sum(evalue < first_false for evalue in true_evalues) / homolog_count)

    false_rates = {}
    for threshold in THRESHOLDS:
        false_rates[threshold] = sum(evalue <= threshold for evalue in all_false_evalues) / len(queries)
    return sum(sensitivities) / len(sensitivities), false_rates


if __name__ == "__main__":
    query_file, database_file, hits_file = sys.argv[1:]
    query_ids = list(read_fasta(query_file))
    target_ids = list(read_fasta(database_file))
    sensitivity, false_rates = quality(query_ids, target_ids, read_text(hits_file))
    rates = "  ".join(f"E<={threshold:g}: {rate:.3f}" for threshold, rate in false_rates.items())
    print(f"sensitivity {sensitivity:.4f}  false hits per query  {rates}")
