"""Run with pytest, once this package is installed."""

import pytest

import seqalign_nb as sa
from seqalign_nb.testing import check_plugin


@pytest.mark.parametrize(
    "plugin", [each for each in sa.plugins() if each.package == "seqalign-example-plugins"], ids=str
)
def test_conformance(plugin):
    check_plugin(plugin.kind, plugin.name, **({"exact": False} if plugin.kind == "aligners" else {}))
