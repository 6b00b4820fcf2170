"""What the labs show for unusual input."""

import re

import seqalign_nb as sa


def test_the_motif_lab_tints_a_site_across_an_origin():
    word = "TGACGGCATCTA"
    texts = [sa.random_sequence(30, rng=k) + word + sa.random_sequence(30, rng=10 + k) for k in range(8)]
    texts.append(word[6:] + sa.random_sequence(60, rng=20) + word[:6])
    entries = [
        f"LOCUS       circle{k} {len(text)} bp    DNA     circular UNK 01-JAN-1980\nORIGIN\n        1 {text}\n//\n"
        for k, text in enumerate(texts)
    ]

    lab = sa.widgets.motif_lab()
    lab.controls["query"].value = "".join(entries)
    last_line = lab._extra.value.splitlines()[-1]
    tinted = re.findall(r'background:#\w+">(\w+)<', last_line)
    assert tinted == [word[6:], word[:6]]
