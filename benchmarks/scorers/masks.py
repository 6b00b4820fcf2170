"""Score repeat masking: masks.py REFERENCE.fa MASKED.fa

Both files hold the same sequences with repeats in lower case. Recall is the share of the
reference's lower-case bases that are masked, precision the share of masked bases that it has too.
"""

import sys

from fasta import read_fasta


def accuracy(reference: dict[str, str], masked: dict[str, str]) -> tuple[float, float]:
    """Recall and precision. A base that is N does not count."""
    known_count = 0
    called_count = 0
    right_count = 0
    for name, letters in reference.items():
        if letters.upper() != masked[name].upper():
            raise ValueError(f"the letters of {name} changed")
        for true_base, given_base in zip(letters, masked[name], strict=True):
            if true_base not in "Nn":
                known_count += true_base.islower()
                called_count += given_base.islower()
                right_count += true_base.islower() and given_base.islower()
    return right_count / known_count, right_count / max(called_count, 1)


if __name__ == "__main__":
    recall, precision = accuracy(*map(read_fasta, sys.argv[1:3]))
    print(f"recall {recall:.3f}  precision {precision:.3f}")
