"""A program's command is split as a shell would split it, but no shell runs it."""

from __future__ import annotations

import os
import re
import shlex

_QUOTED = r"""\\.|'[^']*'|"(?:[^"\\]|\\.)*\""""
# A word that is ~ or begins with ~/ or ~user/, or such a value, as in --config=~/settings.
_HOME = re.compile(rf"{_QUOTED}|(?P<home>(?<!\S)~[\w.-]*(?![^\s/])|(?<==)~[\w.-]*(?=/))", re.DOTALL)
_FOR_A_SHELL = re.compile(r"\d?[<>]+(&\d)?|[|&;`]+|\$[\w{(][\w}]*")
_NAME_OR_QUOTED = re.compile(rf"{_QUOTED}|{{name}}", re.DOTALL)


def _expanded(match: re.Match[str]) -> str:
    if match["home"]:
        return shlex.quote(os.path.expanduser(match["home"]))
    return match[0]


def split(command: str) -> list[str]:
    """The command's words, with an unquoted ~ expanded."""
    return shlex.split(_HOME.sub(_expanded, command))


def shell_syntax(command: str) -> str | None:
    """The first unquoted redirection, pipe or the like, which only a shell would act on."""
    found = _FOR_A_SHELL.search(re.sub(_QUOTED, " ", command, flags=re.DOTALL))
    return found[0] if found else None


def _with_name_as_argument(match: re.Match[str]) -> str:
    """Puts the script's argument $0 for {name}, in the way that the quotes around it need."""
    text = match[0]
    if text.startswith('"'):
        return text.replace("{name}", "$0")
    if text.startswith("'"):
        return text.replace("{name}", "'\"$0\"'")
    return text.replace("{name}", '"$0"')


def through_a_shell(command: str) -> str:
    """The same command under `sh -c`. {name} becomes an argument, so that it is never run."""
    script = _NAME_OR_QUOTED.sub(_with_name_as_argument, command)
    through = f"sh -c {shlex.quote(script)}"
    if "{name}" in command:
        through += " {name}"
    return through
