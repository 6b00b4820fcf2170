"""Prints each requirement that a user can install, pinned at its lower bound in settings.ini."""

import re
from configparser import ConfigParser
from pathlib import Path

DEVELOPERS_EXTRAS = ("test", "dev", "bench")


def pins():
    """Lines for pip, by the name of the package."""
    settings = ConfigParser(interpolation=None)
    settings.read(Path(__file__).parent.parent / "settings.ini", encoding="utf-8")
    groups = [settings["package"]["requirements"]]
    groups += [lines for extra, lines in settings["extras"].items() if extra not in DEVELOPERS_EXTRAS]

    pinned = {}
    for group in groups:
        for requirement in group.strip().splitlines():
            parts = re.fullmatch(r"(?P<name>[\w.-]+)>=(?P<floor>[\d.]+)(,<[\d.]+)?(?P<marker>;.*)?", requirement)
            if parts is None:
                raise ValueError(f"settings.ini gives no lower bound in {requirement!r}")
            pinned[parts["name"]] = f"{parts['name']}=={parts['floor']}{parts['marker'] or ''}"
    return pinned


if __name__ == "__main__":
    print(*pins().values(), sep="\n")
