"""What pyproject.toml leaves out works in a checkout, and is missing from the wheel."""

import sys
from fnmatch import fnmatch
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SETUPTOOLS = PROJECT["tool"]["setuptools"]


def source_files():
    """Each file, with the package that holds it once installed."""
    for package, folder in SETUPTOOLS["package-dir"].items():
        for path in (ROOT / folder).rglob("*"):
            inner = path.relative_to(ROOT / folder).parts
            hidden = any(part.startswith((".", "__pycache__")) for part in inner)
            if path.is_file() and not hidden:
                yield ".".join([package, *inner[:-1]]), path


def test_every_package_is_listed():
    assert {package for package, _ in source_files()} == set(SETUPTOOLS["packages"])


def test_every_data_file_is_listed():
    patterns = ["*.py", *SETUPTOOLS["package-data"]["*"]]
    missing = [
        path
        for _, path in source_files()
        if not any(fnmatch(path.name, pattern) for pattern in patterns)
    ]
    assert missing == []
