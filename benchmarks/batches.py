"""`score_many` against pyopal and parasail: proteins against 20,000 from UniProt."""

import parasail
import pyopal
from harness import heading, race, sequences

import seqalign_nb as sa
from seqalign_nb.pairwise.missing_data import LONG_RUN

targets = sequences("proteins/uniprot_20k.fa.gz")
all_queries = sequences("proteins/queries_100.fa")
one = [next(query for query in all_queries if 340 < len(query) < 380)]
ten = all_queries[::10]
opal = pyopal.Aligner("BLOSUM62", gap_open=12, gap_extend=1)
database = pyopal.Database(targets)
OPAL_NAMES = {"local": "sw", "global": "nw", "semiglobal": "ov"}
PARASAIL_NAMES = {
    "local": ["sw_striped_profile_sat", "sw_striped_profile_16"],
    "global": ["nw_scan_profile_16"],
    "semiglobal": ["sg_scan_profile_16", "sg_striped_profile_16"],
}


def with_opal(queries, mode):
    return [[hit.score for hit in opal.align(query, database, algorithm=OPAL_NAMES[mode])] for query in queries]


def with_parasail(queries, name):
    create = getattr(parasail, f"profile_create_{name.rpartition('_')[2]}")
    align = getattr(parasail, name)
    profiles = (create(query, parasail.blosum62) for query in queries)
    return [[align(profile, target, 12, 1).score for target in targets] for profile in profiles]


def batch(queries, mode, rounds):
    """We start from Python strings on every call. pyopal's database is encoded once, outside the timing."""
    peers = {f"parasail `{name}`": lambda name=name: with_parasail(queries, name) for name in PARASAIL_NAMES[mode]}
    if mode == "semiglobal":  # the peers never give the empty alignment, which scores 0
        peers = {name: lambda run=run: floored(run()) for name, run in peers.items()}
    peers["pyopal"] = lambda: floored(with_opal(queries, mode)) if mode == "semiglobal" else with_opal(queries, mode)
    cells = sum(map(len, queries)) * sum(map(len, targets))
    job = f"{mode}, {len(queries)} x 20,000 ({cells / 1e9:.1f} G cells)"
    race(
        job,
        lambda: sa.score_many(queries, targets, mode=mode, threads=1).tolist(),
        peers,
        rounds,
        comparable=without_long_runs,
    )


def without_long_runs(table):
    """The scores of the targets with no long run of X. We score such a run as missing data, and the peers do not."""
    run = "X" * LONG_RUN
    return [[score for score, target in zip(row, targets, strict=True) if run not in target] for row in table]


def floored(table):
    return [[score if score > 0 else 0 for score in row] for row in table]


heading("Batches of scores")
for mode in OPAL_NAMES:
    batch(one, mode, rounds=7)
    batch(ten, mode, rounds=2)
race(
    "local, 10 x 20,000, two threads",
    lambda: sa.score_many(ten, targets, mode="local", threads=2).tolist(),
    {"ourselves on one thread": lambda: sa.score_many(ten, targets, mode="local", threads=1).tolist()},
    rounds=15,
)
