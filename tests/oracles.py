"""Random cases, and independent ways to their answers."""

import itertools
from functools import cache

from Bio import Align
from Bio.Align import substitution_matrices

import seqalign_nb as sa

AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
ENDS = ("query_start", "query_end", "target_start", "target_end")
MODES = [sa.Mode(**dict(zip(ENDS, flags, strict=True))) for flags in itertools.product([False, True], repeat=4)]
GLOBAL = MODES[0]
LOCAL = sa.Mode(local=True)
AROUND_LANE_WIDTHS = [0, 1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65]


def random_mode(rng):
    return rng.choice([GLOBAL, LOCAL, rng.choice(MODES)])


def random_letters(rng, letters, length):
    return "".join(rng.choices(letters, k=length))


def mutate(rng, sequence, letters, edits, longest_gap=6):
    for _ in range(edits):
        at = rng.randrange(len(sequence) + 1)
        cut, added = rng.choice([(1, 1), (rng.randint(1, longest_gap), 0), (0, rng.randint(1, longest_gap))])
        sequence = sequence[:at] + random_letters(rng, letters, added) + sequence[at + cut :]
    return sequence


def random_pair(rng, letters, lengths=AROUND_LANE_WIDTHS):
    """Unrelated, related, or one inside the other."""
    query, target = (random_letters(rng, letters, rng.choice(lengths)) for _ in range(2))
    relative = mutate(rng, query, letters, rng.randrange(2 + len(query) // 8), 3 + len(query) // 10)
    cut = rng.randrange(len(target) + 1)
    pair = [query, rng.choice([target, relative, target[:cut] + relative + target[cut:]])]
    rng.shuffle(pair)
    return pair


def random_affine(rng):
    return sa.Affine(rng.choice([0, 1, 2, 5, 11, 2.5, 130, 400]), rng.choice([0, 1, 1, 2, 3, 0.5, 30]))


def random_lines(rng):
    """Any gap model that the vector kernels take."""

    def one():
        pieces = sa.TwoPiece(rng.randrange(5), rng.randrange(1, 6), rng.randrange(3, 15), rng.randrange(2))
        return rng.choice([random_affine(rng), pieces])

    return sa.PerSequence(insertion=one(), deletion=one()) if rng.random() < 0.3 else one()


def random_scoring(rng):
    """Letters to draw from, and the options that score them."""
    if rng.random() < 0.3:
        return AMINO_ACIDS + "BZX", {"matrix": rng.choice(["BLOSUM62", "PAM30", "PAM250"])}
    lopsided = sa.Matrix("ACGT", [[rng.randint(-7, 6) for _ in range(4)] for _ in range(4)])
    simple = sa.MatchMismatch(rng.choice([0, 1, 2, 5, 1.5]), rng.choice([0, -1, -3, -20, -0.25]))
    return rng.choice(["AC", "ACGT"]), {"matrix": rng.choice([simple, simple, lopsided, "HOXD70"]), "alphabet": "dna"}


def biopython(mode, matrix, gap, **_):
    """Biopython's aligner for the same options. It takes the target first."""
    aligner = Align.PairwiseAligner(mode="local" if mode.local else "global")
    if isinstance(matrix, sa.MatchMismatch):
        aligner.match_score = matrix.match
        aligner.mismatch_score = matrix.mismatch
    elif isinstance(matrix, str):
        aligner.substitution_matrix = substitution_matrices.load(matrix)
    else:
        aligner.substitution_matrix = substitution_matrices.Array(matrix.letters, data=matrix.scores.T.copy())
    aligner.open_gap_score = -gap.open - gap.extend
    aligner.extend_gap_score = -gap.extend
    names = ["left_insertion", "right_insertion", "left_deletion", "right_deletion"]
    for end, name in zip(ENDS, names, strict=True):
        if getattr(mode, end) and not mode.local:
            setattr(aligner, f"{name}_score", 0)
    return aligner


def exhaustive(query, target, mode, scheme, band=(-99, 99)):
    """{(query_span, target_span, cigar): score} for every alignment that the mode and band allow."""
    n = len(query)
    m = len(target)
    found = {}
    records = sa.Sequence(query), sa.Sequence(target)

    @cache
    def ways(i, j):
        if not band[0] <= j - i <= band[1]:
            return []
        may_start = mode.local or (i == 0 and (j == 0 or mode.target_start)) or (j == 0 and mode.query_start)
        options = [(i, j, "")] if may_start else []
        pair = "=" if i and j and query[i - 1] == target[j - 1] else "X"
        for sign, a, b in [(pair, i - 1, j - 1), ("I", i - 1, j), ("D", i, j - 1)]:
            if min(a, b) >= 0:
                options += [(*start, steps + sign) for *start, steps in ways(a, b)]
        return options

    for i, j in itertools.product(range(n + 1), range(m + 1)):
        if mode.local or (i == n and (j == m or mode.target_end)) or (j == m and mode.query_end):
            for a, b, steps in ways(i, j):
                cigar = "".join(f"{len(list(run))}{sign}" for sign, run in itertools.groupby(steps))
                key = ((a, i), (b, j), cigar) if steps else ((0, 0), (0, 0), "")
                found[key] = sa.Alignment(*records, 0, *key, scheme).rescore()
    return found


def summary(alignment):
    return alignment.score, alignment.query_span, alignment.target_span, alignment.cigar
