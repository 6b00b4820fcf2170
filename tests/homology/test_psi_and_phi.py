"""Iterated search with a profile, and search through a pattern."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import seqalign_nb as sa

FLAVODOXINS = sa.example("flavodoxins")
GLOBINS = sa.example("globins")
SWISSPROT = sa.example("swissprot")


@pytest.mark.kernels
def test_one_round_of_psi_is_an_exact_search():
    queries = [FLAVODOXINS[0], GLOBINS[0]]
    first, exact = (
        sa.search(queries, SWISSPROT, evalue=0.01, **options)
        for options in ({"method": "psi", "rounds": 1}, {"method": "exact"})
    )
    assert sorted((hit.query_id, hit.target_id, hit.score) for hit in first) == sorted(
        (hit.query_id, hit.target_id, hit.score) for hit in exact
    )


def test_psi_gains_stops_and_does_not_depend_on_order_or_threads():
    def story(queries, targets, **options):
        return sorted(
            (hit.query_id, hit.target_id, hit.bits, hit.alignment.cigar)
            for hit in sa.search(queries, targets, method="psi", evalue=1e-6, **options)
        )

    query = FLAVODOXINS["FLAV_DESVH"]
    hits = sa.search(query, SWISSPROT, method="psi", rounds=50, evalue=1e-6)
    assert len(hits) > len(sa.search(query, SWISSPROT, evalue=1e-6)) and hits.stages["rounds"] < 6
    assert all(hit.target_id.startswith("FLAV") and hit.score == hit.alignment.rescore() for hit in hits)
    with ThreadPoolExecutor(2) as executor:
        assert story([query, GLOBINS[0]], SWISSPROT, threads=1) == story(
            [GLOBINS[0], query], SWISSPROT[::-1], executor=executor
        )
    with pytest.raises(sa.SeqalignError, match="for protein"):
        list(sa.search(sa.example("rhodopsins"), sa.example("rhodopsins"), method="psi"))


def test_phi_goes_through_the_pattern_even_where_the_best_alignment_does_not():
    first = str(GLOBINS[0])
    second = str(FLAVODOXINS[0])[:40]
    query = first + second[:20] + "WCAAHW" + second[20:]
    target = second[:20] + "WCAAAAHW" + second[20:] + first
    (hit,) = sa.search([query], [target, first], method="phi", pattern="W-C-x(2,4)-H-W")
    assert (
        hit.query_span == (len(first), len(query))
        and hit.target_span == (0, 48)
        and hit.score == hit.alignment.rescore()
    )
    with pytest.warns(UserWarning, match="not in every query"):
        assert not sa.search([first], [target], method="phi", pattern="WCAAHW")
