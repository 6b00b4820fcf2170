"""Fixtures for what the tests need from outside the project."""

import os
import shutil
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keeps simulated parameters out of the user's own cache folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark data that SEQALIGN_DATA names."""
    folder = os.environ.get("SEQALIGN_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SEQALIGN_DATA does not name the folder of benchmark data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def tool():
    """Finds one of the programs that .ci/run installs."""
    return lambda name: shutil.which(name) or pytest.skip(f"{name} is not installed")


@pytest.fixture(scope="session")
def samtools(tool):
    return tool("samtools")
