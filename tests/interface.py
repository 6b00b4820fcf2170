"""The public interface of the package that is installed, as plain data. Run as a script, it prints that as JSON.

`stored/interface_927b5c7.json` is what it printed for that release, and is never rewritten.
"""

import importlib
import inspect
import json
import pkgutil

import typer

import seqalign_nb as sa
from seqalign_nb.cli.main import app


def parameters_of(function):
    """Each parameter's name, kind and default. A default that is not a plain value is only marked as present."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return []

    described = []
    for parameter in signature.parameters.values():
        if parameter.name.startswith("_"):
            continue
        if parameter.default is parameter.empty:
            default = "required"
        elif isinstance(parameter.default, str | int | float | None):
            default = repr(parameter.default)
        else:
            default = "optional"
        described.append(f"{parameter.name} {parameter.kind.name} {default}")
    return described


def members_of(public_class):
    """The public attributes and special methods that the package gives a class, with their parameters."""
    members = {}
    for base in reversed(public_class.__mro__):
        if not base.__module__.startswith("seqalign_nb"):
            continue
        for name in [*vars(base).get("__annotations__", {}), *vars(base)]:
            member = getattr(public_class, name, None)
            if not name.startswith("_"):
                members[name] = parameters_of(member) if inspect.isroutine(member) else []
            elif name.startswith("__") and inspect.isfunction(member):
                members[name] = []
    return members


def public_names():
    """Each module's public names, with their parameters and members."""
    module_names = [module.name for module in pkgutil.walk_packages(sa.__path__, "seqalign_nb.")]
    modules = {}
    for module_name in ["seqalign_nb", *module_names]:
        module = importlib.import_module(module_name)
        modules[module_name] = {}
        for name in getattr(module, "__all__", []):
            value = getattr(module, name)
            modules[module_name][name] = {
                "parameters": parameters_of(value),
                "members": members_of(value) if inspect.isclass(value) else {},
            }
    return modules


def command_options(command=None, words="seqalign"):
    """Each command's flags, and its arguments in order."""
    command = command or typer.main.get_command(app)
    spellings = [spelling for option in command.params for spelling in option.opts + option.secondary_opts]
    commands = {
        words: {
            "flags": [spelling for spelling in spellings if spelling.startswith("-")],
            "arguments": [option.required for option in command.params if not option.opts[0].startswith("-")],
        }
    }
    for name, subcommand in getattr(command, "commands", {}).items():
        commands |= command_options(subcommand, f"{words} {name}")
    return commands


def plugin_names():
    return [f"{plugin.kind} {plugin.name}" for plugin in sa.plugins() if plugin.package == "seqalign-nb"]


if __name__ == "__main__":
    print(json.dumps({"modules": public_names(), "commands": command_options(), "plugins": plugin_names()}, indent=1))
