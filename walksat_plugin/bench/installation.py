"""Finding the `walksat` command that was installed with this package."""

import os
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path

from walksat_plugin._version import __version__

_PACKAGES = Path(__file__).parents[2]


def _is_ours(command: Path) -> bool:
    """Other programs are called `walksat` too, so the file is read and not run."""
    with suppress(OSError):
        if os.access(command, os.X_OK):
            program = command.read_bytes()
            return b"walksat-python" in program and __version__.encode() in program
    return False


@cache
def own_command() -> str:
    """The path of our `walksat`. PATH is not searched: it may lead to another installation."""
    folders = [
        _PACKAGES / "bin",  # pip install --target
        _PACKAGES / "../../../bin",  # from lib/python3.x/site-packages under any prefix
        Path(sysconfig.get_path("scripts")),
        Path(sys.executable).parent,
        Path(sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user"))),
    ]
    for folder in folders:
        if _is_ours(folder / "walksat"):
            return str(folder.resolve() / "walksat")
    raise ValueError(
        f"process timing needs the walksat command of the installation in {_PACKAGES},"
        " which is missing; reinstall the package, or use --timing search"
    )
