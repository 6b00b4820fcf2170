"""Hand the metadata in settings.ini to setuptools."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup

HERE = Path(__file__).parent
settings = ConfigParser(interpolation=None)
settings.read_string((HERE / "settings.ini").read_text(encoding="utf-8"))
package = settings["package"]


def lines(value: str) -> list[str]:
    return value.strip().splitlines()


setup(
    name=package["name"],
    version=package["version"],
    description=package["description"],
    long_description=(HERE / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    keywords=package["keywords"].split(),
    python_requires=package["python"],
    install_requires=lines(package["requirements"]),
    extras_require={name: lines(value) for name, value in settings["extras"].items()},
    entry_points={group: lines(value) for group, value in settings["entry_points"].items()},
    packages=find_packages(include=["seqalign_nb", "seqalign_nb.*"]),
    package_data={"seqalign_nb": ["py.typed", "data/*", "data/*/*"]},
    include_package_data=False,
)
