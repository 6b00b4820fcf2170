"""Stored databases: the format's promise, damage, size, and clusters."""

import gzip
import os
import random
import struct
import threading
import time
from pathlib import Path

import pytest

import seqalign_nb as sa
from seqalign_nb.cli.main import main
from seqalign_nb.formats import database_files
from seqalign_nb.formats.fasta_chunks import read_in_parts
from seqalign_nb.homology.databases import open_database
from seqalign_nb.homology.exact import exact

PROTEINS = [each for each in sa.example("swissprot") if len(each) < 1500]
GLOBINS = sa.example("globins")


def story(hits):
    return [(hit, hit.evalue, hit.bits) for hit in hits]


def records_of(path):
    database = open_database(path, None)
    return [database.record(k) for k in range(len(database.offsets) - 1)]


def test_format_1_still_opens():
    """The file was written by the first release that had databases. It must never be made again."""
    path = Path(__file__).parents[1] / "stored" / "format_1.db"
    assert records_of(path) == [*GLOBINS, sa.Sequence("", "empty"), sa.Sequence("mkWC*", "odd", description="é <b>")]
    assert [(hit.target_id, hit.score) for hit in sa.search(GLOBINS[0], path, max_hits=2)] == [
        ("HBB_HUMAN", 775),
        ("HBB_HORSE", 645),
    ]


@pytest.mark.parametrize("records", [PROTEINS, sa.example("mitochondria"), [], [sa.Sequence("acgu", "two words")]])
def test_records_come_back_as_they_went(records, tmp_path):
    sa.index(records, tmp_path / "db")
    assert records_of(tmp_path / "db") == list(records)


def test_any_damage_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(database_files, "_BLOCK_BYTES", 256)
    sa.index(GLOBINS, path := tmp_path / "db")
    whole = path.read_bytes()
    rng = random.Random(0)
    for size in [2, 8, 31, 32, *rng.sample(range(33, len(whole)), 20), len(whole) - 1]:
        path.write_bytes(whole[:size])
        with pytest.raises(sa.SeqalignError, match="truncated"):
            sa.search(GLOBINS[0], path)
    for place in [*range(32), *rng.sample(range(32, len(whole)), 100)]:
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << rng.randrange(8)]) + whole[place + 1 :])
        with pytest.raises(sa.SeqalignError, match=r"damaged|truncated|upgrade|stored database"):
            list(sa.search(GLOBINS[0], path))
    path.write_bytes(whole[:8] + struct.pack("<I", 2) + whole[12:])
    with pytest.raises(sa.SeqalignError, match=r"format 2.*upgrade"):
        sa.search(GLOBINS[0], path)


def test_a_failed_index_leaves_the_old_file_and_never_replaces_its_source(tmp_path):
    sa.index(GLOBINS, path := tmp_path / "db")
    with pytest.raises(sa.SeqalignError, match="'3'"):
        sa.index([*PROTEINS, "MK3WC"], path)
    assert records_of(path) == list(GLOBINS) and os.listdir(tmp_path) == ["db"]
    sa.write(GLOBINS, source := tmp_path / "db.fa")
    with pytest.raises(sa.SeqalignError, match="its source"):
        sa.index(source, source)


@pytest.mark.parametrize("name", ["db.fa", "db.fa.gz", "db.fa.xz"])
def test_a_file_larger_than_the_budget_gives_the_same_hits(name, tmp_path, monkeypatch):
    sa.write(PROTEINS * 14, path := tmp_path / name)
    whole = story(sa.search(GLOBINS[:2], path))
    monkeypatch.setattr(sa.limits, "memory", 400_000)
    with pytest.raises(sa.LimitError):
        sa.read(path)
    sa.index(path, tmp_path / "db")
    assert whole == story(sa.search(GLOBINS[:2], path)) == story(sa.search(GLOBINS[:2], tmp_path / "db"))


def test_parts_give_what_read_gives(tmp_path):
    rng = random.Random(0)
    path = tmp_path / "in.fa"
    pieces = [">a b", ">", "> c", " >d", ">é", "ACGT", "ac gt 10", "", ";note", "MK3W", "A title", "ACGT>glued", "+"]
    for _ in range(300):
        text = rng.choice(["\n", "\r\n", "\r"]).join(
            rng.choices(pieces, [4] * 10 + [1, 0.2, 0.2], k=rng.randrange(1, 15))
        )
        data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "latin-1"]))
        path.write_bytes(rng.choice([data, gzip.compress(data), gzip.compress(data)[:-3]]))
        outcomes = []
        for reader in (
            lambda: list(sa.read(path)),
            lambda: [r for part in read_in_parts(path, rng.randint(1, 20)) for r in part],
        ):
            try:
                outcomes.append(reader())
            except sa.SeqalignError as error:
                outcomes.append(str(error))
        assert outcomes[0] == outcomes[1], data


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_a_cluster_gives_the_local_hits(client, tmp_path, capsys):
    assert story(sa.search(GLOBINS, PROTEINS, executor=client)) == story(sa.search(GLOBINS, PROTEINS))
    assert (sa.score_many(GLOBINS, GLOBINS, executor=client) == sa.score_many(GLOBINS, GLOBINS)).all()
    sa.write(GLOBINS, path := str(tmp_path / "q.fa"))
    with pytest.raises(SystemExit, match="0"):
        main(["search", path, path, "--scheduler", client.scheduler.address])
    assert capsys.readouterr().out == f"{sa.search(GLOBINS, GLOBINS)}\n"


@pytest.mark.slow
def test_losing_a_worker_midway_loses_no_hit(client, tmp_path, monkeypatch):
    def slow(task):
        with (tmp_path / "started").open("a") as log:
            log.write(f"{os.getpid()}\n")
        while not (tmp_path / "killed").exists() and len((tmp_path / "started").read_text().split()) > 2:
            time.sleep(0.01)
        return exact(task)

    def kill():
        while not (tmp_path / "started").exists() or len(started := (tmp_path / "started").read_text().split()) < 3:
            time.sleep(0.01)
        os.kill(int(started[2]), 9)
        (tmp_path / "killed").touch()

    monkeypatch.setattr(sa.limits, "memory", 400_000)
    threading.Thread(target=kill, daemon=True).start()
    assert story(sa.search(GLOBINS, PROTEINS, method=slow, executor=client)) == story(sa.search(GLOBINS, PROTEINS))
    assert (tmp_path / "killed").exists()
