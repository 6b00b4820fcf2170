"""Are P-values calibrated on unrelated real proteins? And how fast are simulation and shuffling?"""

import random
import time

import numpy as np
import parasail
from harness import DATA, heading, race, sequences

import seqalign_nb as sa

PAIRS = 6000
QUERIES_SEARCHED = 300
domains = sa.read(DATA / "scop40/domains.fa.gz")
classes = [domain.id.rpartition("/")[2][0] for domain in domains]
rng = np.random.default_rng(0)


def unrelated_to(query):
    while classes[target := rng.integers(len(domains))] == classes[query]:
        pass
    return target


def calibration(name, pvalues):
    shares = (f"{np.mean(np.array(pvalues) < level):.2%}" for level in (0.05, 0.01, 0.001))
    print("|", " | ".join([name, f"{len(pvalues):,}", *shares]), "|", flush=True)


def by_search(query):
    """`method="database"` for twenty targets, from one search."""
    scores = sa.score_many(domains[query], domains, mode="local")[0]
    chosen = [unrelated_to(query) for _ in range(PAIRS // QUERIES_SEARCHED)]
    return sa.fit_search(scores, lengths).pvalue(scores[chosen], lengths[chosen])


print("\nPairs of SCOP40 domains from different classes\n")
print("| Method | Pairs | P < 0.05 | P < 0.01 | P < 0.001 |\n| --- | --- | --- | --- | --- |")
pairs = [(domains[query], domains[unrelated_to(query)]) for query in rng.integers(len(domains), size=PAIRS)]
for name, options in {
    "`karlin-altschul`": {},
    "`karlin-altschul`, `composition=False`": {"composition": False},
    "`karlin-altschul`, simulated for BLOSUM55 with gaps 14,3": {"matrix": "BLOSUM55", "gap": "14,3"},
    "`shuffle`": {"method": "shuffle", "rng": rng},
    "`shuffle`, global": {"method": "shuffle", "mode": "global", "shuffles": 199, "rng": rng},
}.items():
    calibration(name, [sa.significance(*pair, threads=1, **options).pvalue for pair in pairs])
lengths = np.array([len(domain) for domain in domains])
calibration("`database`", np.concatenate([by_search(q) for q in rng.integers(len(domains), size=QUERIES_SEARCHED)]))

start = time.perf_counter()
found = sa.score_parameters(matrix="BLOSUM62", gap="11,1", simulate=True, rng=0, threads=1)
print(f"\nSimulated BLOSUM62 11,1 on one thread, in {time.perf_counter() - start:.1f} s:")
print(f"λ {found.lambda_:.4f} ± {found.lambda_error:.4f}, K {found.K:.4f} ± {found.K_error:.4f}")

query, target = [protein[:300] for protein in sequences("proteins/queries_100.fa") if len(protein) >= 300][:2]


def usual_loop():
    """As most would write it, with no fit."""
    letters = list(target)
    scores = []
    for _ in range(1000):
        random.shuffle(letters)
        scores.append(parasail.sw_striped_16(query, "".join(letters), 12, 1, parasail.blosum62).score)
    return len(scores)


def tuned_loop():
    """The quickest plain loop: a stored profile, NumPy's shuffle, and no fit."""
    profile = parasail.profile_create_16(query, parasail.blosum62)
    letters = np.frombuffer(target.encode(), np.uint8)
    shuffles = (rng.permutation(letters).tobytes().decode() for _ in range(1000))
    return len([parasail.sw_striped_profile_16(profile, each, 12, 1).score for each in shuffles])


def ours():
    return len(sa.significance(query, target, method="shuffle", rng=0, threads=1).null_scores)


heading("Shuffling")
for name, loop in {"a loop over parasail": usual_loop, "the same, tuned": tuned_loop}.items():
    race("1,000 shuffles of 300 residues, with the fit", ours, {name: loop}, 40)
