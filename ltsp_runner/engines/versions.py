"""The versions that a plan or a bug report should record."""

import platform
import re
from importlib import metadata

_PACKAGE = "ltsp-runner"


def versions() -> dict[str, str]:
    """This package, Python and each dependency, from their metadata: nothing is imported."""
    found = {_PACKAGE: version_of(_PACKAGE), "python": platform.python_version()}
    requirements = metadata.requires(_PACKAGE) if found[_PACKAGE] != "not installed" else None
    for requirement in requirements or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            found[name] = version_of(name)
    return found


def version_of(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"
