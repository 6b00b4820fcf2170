"""Score one motif's sites: sites.py KEY.fa SITES.tsv

The key's headers give each sequence's name and its site's first and last position; SITES.tsv has
the same three fields. Recall is the share of the key's site positions that are covered, precision
the share of the covered positions that are in a site.
"""

import sys

from fasta import read_text


def positions(lines: list[str]) -> set[tuple[str, int]]:
    """Every position of every site, with its sequence's name."""
    site_positions = set()
    for line in lines:
        name, first, last = line.split()[:3]
        site_positions.update((name, position) for position in range(int(first), int(last) + 1))
    return site_positions


def accuracy(key: str, sites: str) -> tuple[float, float]:
    """Recall and precision."""
    headers = [line.removeprefix(">") for line in key.splitlines() if line.startswith(">")]
    known = positions(headers)
    called = positions(sites.splitlines())
    right_count = len(known & called)
    return right_count / len(known), right_count / max(len(called), 1)


if __name__ == "__main__":
    recall, precision = accuracy(*map(read_text, sys.argv[1:3]))
    print(f"recall {recall:.3f}  precision {precision:.3f}")
