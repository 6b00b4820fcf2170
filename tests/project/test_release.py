"""Every name, import path, argument and flag of release 927b5c7 still works."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest
from interface import command_options, members_of, parameters_of, plugin_names

RELEASE = json.loads((Path(__file__).parents[1] / "stored" / "interface_927b5c7.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def assert_takes_the_same_calls(released, current, owner):
    """Each released parameter keeps its name, place and default, and any new one is optional."""
    released = [parameter.split(" ", 2) for parameter in released]
    current = [parameter.split(" ", 2) for parameter in current]
    current_defaults = {name: default for name, _, default in current}
    current_kinds = [kind for _, kind, _ in current]

    for place, (name, kind, default) in enumerate(released):
        if kind.startswith("VAR_"):
            assert kind in current_kinds, f"{owner} has lost *{name}"
            continue
        assert name in current_defaults, f"{owner} has lost {name}"
        if kind in POSITIONAL:
            assert current[place][:2] == [name, kind], f"{owner} has moved {name}"
        if default != "required":
            # None leaves the choice to the function, so it may take the place of a fixed default.
            assert current_defaults[name] in (default, "None"), f"{owner} has another default for {name}"

    released_names = {name for name, _, _ in released}
    for name, kind, default in current:
        if name not in released_names and not kind.startswith("VAR_"):
            assert default != "required", f"{owner} now requires {name}"


@pytest.mark.parametrize("module_name", RELEASE["modules"])
def test_a_module_keeps_its_path_names_and_arguments(module_name):
    module = importlib.import_module(module_name)
    for name, released in RELEASE["modules"][module_name].items():
        value = getattr(module, name)
        assert_takes_the_same_calls(released["parameters"], parameters_of(value), name)

        for member, parameters in released["members"].items():
            if member == "__post_init__":  # only a dataclass's own constructor calls it
                continue
            current_members = members_of(value)
            assert member in current_members, f"{name} has lost {member}"
            assert_takes_the_same_calls(parameters, current_members[member], f"{name}.{member}")


@pytest.mark.parametrize(
    ("former", "present"),
    [
        ("profiles.finders import MotifTask", "motifs.finders import MotifTask"),
        ("homology.comparison import Chain", "genomes.comparison import Chain"),
        ("stats import thumb", "stats import rules_of_thumb"),
    ],
)
def test_a_former_path_gives_the_same_object_as_the_first_import_of_a_program(former, present):
    program = f"from seqalign_nb.{former} as a; from seqalign_nb.{present} as b; assert a is b"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("command", RELEASE["commands"])
def test_a_command_keeps_its_flags_and_arguments(command):
    released = RELEASE["commands"][command]
    current = command_options()[command]
    assert set(released["flags"]) <= set(current["flags"])
    assert released["arguments"] == current["arguments"]


def test_every_component_keeps_its_name():
    assert set(RELEASE["plugins"]) <= set(plugin_names())
