"""A Dask cluster that cannot do the work gives one line that names the cause."""

import contextlib
import importlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import pytest

import seqalign_nb as sa
from seqalign_nb.runtime import clusters
from seqalign_nb.runtime.threads import Pool

distributed = pytest.importorskip("distributed")

WITHOUT_PACKAGE = "sys.modules['seqalign_nb'] = None"
OTHER_VERSION = (
    "import importlib.metadata as m; real = m.version; "
    "m.version = lambda name: '0.0.1' if name == 'seqalign-nb' else real(name)"
)
IMPATIENT = "import seqalign_nb.runtime.clusters as c; c.NO_WORKER_SECONDS = c.CONNECT_SECONDS = 2"
NAPS = [partial(time.sleep, 60)] * 3


def python(preamble, module, words, **options):
    program = f"import sys\n{preamble}\nfrom {module} import main\nmain()"
    return subprocess.Popen([sys.executable, "-c", program, *map(str, words)], **options)


class Cluster:
    """A scheduler and workers in processes of their own, on 127.0.0.1."""

    def __init__(self, folder):
        self.folder = folder
        self.processes = []

    def _start(self, preamble, module, *words):
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.processes.append(python(preamble, module, [*words, *common], cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def start_scheduler(self, preamble=""):
        file = self.folder / "scheduler.json"
        self.scheduler = self._start(preamble, "distributed.cli.dask_scheduler", "--port", 0, "--scheduler-file", file)
        while self.scheduler.poll() is None:
            with contextlib.suppress(OSError, ValueError):
                self.address = json.loads(file.read_text())["address"]
                return
            time.sleep(0.1)
        pytest.fail("the scheduler did not start")

    def start_worker(self, preamble=""):
        worker = self._start(preamble, "distributed.cli.dask_worker", self.address, "--no-nanny", "--nthreads", 1)
        with self.client() as client:
            client.wait_for_workers(1, timeout=120)
        return worker

    @contextlib.contextmanager
    def client(self):
        client = distributed.Client(self.address, timeout=5, set_as_default=False)
        try:
            yield client
        finally:
            with contextlib.suppress(Exception):
                client.close(timeout=2)


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.setattr(clusters, "NO_WORKER_SECONDS", 1)
    cluster = Cluster(tmp_path)
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def start_command(address, preamble=IMPATIENT):
    words = ["search", "--literal", "MKWVTFISLLFLFSSAYS", "MKWVTFISLLFLFSSAYS", "--scheduler", address]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return python(preamble, "seqalign_nb.cli.main", words, env=os.environ | {"SEQALIGN_QUIET": "1"}, **pipes)


def assert_one_line(command, cause):
    _, errors = command.communicate(timeout=300)
    assert command.returncode == 2, errors
    assert errors.count("\n") == 1, errors
    assert cause in errors


def assert_refused(cluster, cause):
    with cluster.client() as client:
        for executor in (client, client.get_executor()):
            with pytest.raises(sa.SeqalignError, match=cause):
                sa.score_many(["ACGT"], ["ACGT"], executor=executor)
    assert_one_line(start_command(cluster.address), cause)


@pytest.mark.slow
def test_no_package_on_the_scheduler(cluster):
    cluster.start_scheduler(WITHOUT_PACKAGE)
    assert_refused(cluster, "not installed on the Dask scheduler")


@pytest.mark.parametrize(
    ("preamble", "cause"),
    [(WITHOUT_PACKAGE, "not installed on the Dask worker"), (OTHER_VERSION, "has seqalign-nb 0.0.1")],
    ids=["missing", "other version"],
)
@pytest.mark.slow
def test_the_wrong_package_on_a_worker(cluster, preamble, cause):
    cluster.start_scheduler()
    cluster.start_worker(preamble)
    assert_refused(cluster, cause)


def test_a_plugin_that_the_cluster_lacks(cluster, tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("only_here")
    (folder / "local_plugin.py").write_text("def task():\n    return 1")
    monkeypatch.syspath_prepend(folder)
    cluster.start_scheduler()
    with cluster.client() as client, pytest.raises(sa.SeqalignError, match="same packages and plugins"):
        Pool(1, client).gathered([importlib.import_module("local_plugin").task], "plugging in")


@pytest.mark.slow
def test_no_workers(cluster):
    cluster.start_scheduler()
    assert_refused(cluster, "no workers")


@pytest.mark.slow
def test_the_last_worker_is_lost(cluster):
    cluster.start_scheduler()
    worker = cluster.start_worker()
    with cluster.client() as client, pytest.raises(sa.SeqalignError, match="no workers"):
        threading.Timer(2, worker.kill).start()
        Pool(1, client).gathered(NAPS, "napping")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGSTOP"])
@pytest.mark.slow
def test_the_scheduler_is_lost(cluster, name, monkeypatch):
    monkeypatch.setattr(clusters, "ANSWER_SECONDS", 5)
    monkeypatch.setattr(clusters, "NO_WORKER_SECONDS", 300)
    cluster.start_scheduler()
    command = start_command(cluster.address, f"{IMPATIENT}; c.NO_WORKER_SECONDS = 300; c.ANSWER_SECONDS = 5")
    with cluster.client() as client:
        while not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
            assert command.poll() is None
            time.sleep(0.1)
        threading.Timer(1, cluster.scheduler.send_signal, [getattr(signal, name)]).start()
        with pytest.raises(sa.SeqalignError, match="lost the Dask scheduler"):
            Pool(1, client).gathered(NAPS, "napping")
    assert_one_line(command, "lost the Dask scheduler")


def test_a_closed_client_and_a_task_that_fails(cluster):
    cluster.start_scheduler()
    cluster.start_worker()
    with cluster.client() as client, pytest.raises(ZeroDivisionError):
        Pool(1, client).gathered([partial(divmod, 1, 0)], "dividing")
    with pytest.raises(sa.SeqalignError, match="connection is closed"):
        sa.score_many(["ACGT"], ["ACGT"], executor=client)


@pytest.mark.parametrize("is_listening", [False, True], ids=["closed port", "silent port"])
@pytest.mark.slow
def test_no_scheduler_at_the_address(is_listening):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if is_listening:
            port.listen()
        assert_one_line(start_command(f"127.0.0.1:{port.getsockname()[1]}"), "cannot reach a Dask scheduler")


@pytest.mark.slow
def test_an_adaptive_cluster_is_waited_for_with_a_warning(monkeypatch):
    monkeypatch.setattr(clusters, "NO_WORKER_SECONDS", 0)
    local_only = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=0, **local_only) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=1, interval="3s")
        with pytest.warns(UserWarning, match="no workers yet"):
            assert Pool(1, client).gathered([partial(abs, -1)], "waiting") == [1]


def test_a_process_pool_that_loses_a_worker():
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as executor,
        pytest.raises(sa.SeqalignError, match="lost a worker"),
    ):
        Pool(1, executor).gathered([partial(os._exit, 1)], "dying")
