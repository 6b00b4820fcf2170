"""`score` and `align(...).cigar`, one call a pair, against every 16-bit function that parasail has for the job."""

import parasail
from harness import heading, race, sequences

import seqalign_nb as sa

proteins = [protein for protein in sequences("proteins/uniprot_20k.fa.gz") if 200 <= len(protein) <= 500]
flavodoxins = [str(record) for record in sa.example("flavodoxins")]
human = sequences("genomes/mito_human.fa")[0]
orangutan = sequences("genomes/mito_orangutan.fa")[0]
PAIRS = {
    "unrelated proteins of 200-500": list(zip(proteins[:1000], proteins[1000:2000], strict=True)),
    "flavodoxins of about 160": [(a, b) for a in flavodoxins for b in flavodoxins if min(len(a), len(b)) > 130],
    "related DNA of 300": [(human[at + 576 :][:300], orangutan[at:][:300]) for at in range(0, 15000, 20)],
}


def parasail_scores(function, pairs, costs):
    return [function(query, target, *costs).score for query, target in pairs]


def parasail_paths(function, pairs, costs):
    results = (function(query, target, *costs) for query, target in pairs)
    return [(result.score, result.cigar.decode)[0] for result in results]


def our_paths(pairs, mode):
    results = (sa.align(query, target, mode=mode) for query, target in pairs)
    return [(result.score, result.cigar)[0] for result in results]


def compete(name, pairs, mode):
    costs = (7, 2, parasail.matrix_create("ACGT", 2, -3)) if "DNA" in name else (12, 1, parasail.blosum62)

    def peers(infix, run):
        names = [f"{'sw' if mode == 'local' else 'nw'}{infix}_{kind}_16" for kind in ("striped", "scan", "diag")]
        return {f"parasail `{n}`": lambda n=n: run(getattr(parasail, n), pairs, costs) for n in names}

    def our_scores():
        return [sa.score(query, target, mode=mode) for query, target in pairs]

    race(f"{mode} score, {name}", our_scores, peers("", parasail_scores), calls=len(pairs))
    race(f"{mode} path, {name}", lambda: our_paths(pairs, mode), peers("_trace", parasail_paths), calls=len(pairs))


heading("One pair at a time")
for name, pairs in PAIRS.items():
    for mode in ("local", "global"):
        compete(name, pairs, mode)
