"""Simulated families, whose true alignment is known."""

import numpy as np

import seqalign_nb as sa


def _changes(alphabet: str) -> tuple[str, np.ndarray]:
    """The letters, and the chance that each changes into each other."""
    statistics = sa.matrix_statistics("BLOSUM62" if alphabet == "protein" else sa.TransitionTransversion(2, -1, -2))
    table = np.array(statistics.target_frequencies)
    if alphabet == "dna":
        table = 1 + 2.0 * (abs(np.arange(4)[:, None] - np.arange(4)) == 2)
    np.fill_diagonal(table, 0)
    return statistics.letters, (table / table.sum(axis=1, keepdims=True)).cumsum(axis=1)


def family(count: int, length: int, depth: float, alphabet: str, seed: int) -> sa.MultipleAlignment:
    """Leaves of a random tree, about `depth` changes per site from its root. Rates vary by site, gaps by Zipf's law."""
    rng = np.random.default_rng(seed)
    letters, changes = _changes(alphabet)
    codes = np.array([letters.index(each) for each in sa.random_sequence(length, model=alphabet, rng=seed)])
    order, rates = list(range(length)), list(rng.gamma(1.5, 1 / 1.5, length))  # of every site that there has ever been
    waiting = [(np.arange(length), codes, count, depth)]
    leaves = []
    while waiting:
        sites, codes, below, left = waiting.pop()
        step = (left if below == 1 else left * rng.uniform(0.1, 1.5) / (1 + np.log2(below))) * (below < count)
        speeds = np.array([rates[site] for site in sites])
        is_changed = rng.random(len(sites)) < 1 - np.exp(-step * speeds)
        codes = np.where(is_changed, (changes[codes] < rng.random((len(codes), 1))).sum(axis=1), codes)
        for _ in range(rng.poisson(step * len(sites) * (0.03 if alphabet == "protein" else 0.08))):
            at = rng.integers(len(sites))
            size = min(rng.zipf(1.8), 40)
            if rng.random() < 0.5:
                new = list(range(len(rates), len(rates) + size))
                place = order.index(sites[at])
                order[place:place] = new
                rates = rates + [2.0] * size
                sites = np.insert(sites, at, new)
                codes = np.insert(codes, at, rng.integers(len(letters), size=size))
            else:
                sites = np.delete(sites, slice(at, at + size))
                codes = np.delete(codes, slice(at, at + size))
        if below == 1:
            leaves.append((sites, codes))
        else:
            share = int(rng.integers(1, below))
            waiting += [(sites, codes, each, left - step) for each in (share, below - share)]
    table = np.full((count, len(order)), "-")
    columns = np.argsort(order)
    for row, (sites, codes) in zip(table, leaves, strict=True):
        row[columns[sites]] = np.array(list(letters))[codes]
    return sa.MultipleAlignment(["".join(row) for row in table[:, (table != "-").any(axis=0)]], alphabet=alphabet)
