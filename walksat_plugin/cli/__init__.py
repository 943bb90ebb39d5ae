"""The `walksat` command. Each subcommand is imported only when it is used, to start quickly."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from walksat_plugin._base.files import printable
from walksat_plugin._base.streams import make_standard_output_reliable
from walksat_plugin._version import __version__
from walksat_plugin.cli.spellings import as_typed, without_underscores
from walksat_plugin.cli.truth_words import without_truth_words

COMMANDS = (
    "solve",
    "generate",
    "verify",
    "bench",
    "report",
    "store",
    "theorem",
    "threshold",
    "rate",
    "trace",
)

_CLOSED_PIPE = 141  # what a shell reports for SIGPIPE
_WORDS = "walksat.words"  # under which the context keeps the subcommand's arguments


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        if error.filename is None:
            return error.strerror
        return f"{printable(str(error.filename))}: {error.strerror}"
    return str(error)


def _drop_output() -> None:
    """Discards unwritten output, which Python would try to flush and complain of as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _plain_errors() -> Iterator[None]:
    if sys.stdout is None:
        raise click.ClickException("standard output is closed")
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        _drop_output()
        sys.exit(_CLOSED_PIPE)
    except (click.Abort, click.exceptions.Exit):  # these are RuntimeErrors too
        raise
    except (OSError, ValueError, MemoryError, ImportError, RuntimeError) as error:
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        raise click.ClickException(_describe(error)) from None


def _intended_command(word: str) -> str | None:
    """The command of which the word is probably a misspelling, if there is one."""
    if not word.isalpha() or os.path.lexists(word):
        return None
    from difflib import get_close_matches

    matches = get_close_matches(word.lower(), COMMANDS, n=1, cutoff=0.7)
    return matches[0] if matches else None


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"{__name__}.{cmd_name}").command  # type: ignore[no-any-return]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        make_standard_output_reliable()
        if args:
            means_solve = args[0] not in (*COMMANDS, "--help", "-h", "--version")
        else:
            means_solve = sys.stdin is not None and not sys.stdin.isatty()
        if means_solve and not ctx.resilient_parsing:
            meant = _intended_command(args[0]) if args else None
            if meant:
                problem = f"there is no command or file {printable(args[0])!r}"
                raise click.UsageError(f"{problem}; did you mean {meant!r}?", ctx)
            args = ["solve", *args]
        with _plain_errors():
            return super().parse_args(ctx, args)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> tuple[Any, Any, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            words = without_truth_words(command, without_underscores(command, words))
        ctx.meta[_WORDS] = list(words)
        return name, command, words

    def invoke(self, ctx: click.Context) -> Any:
        with _plain_errors():
            try:
                return super().invoke(ctx)
            except click.NoSuchOption as error:
                raise as_typed(error, ctx.meta.get(_WORDS, [])) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="walksat %(version)s")
def main() -> None:
    """The Walksat of Coja-Oghlan and Frieze, and the tools to measure it.

    "walksat FILE", or a pipe into "walksat", is short for "walksat solve".
    """
    gc.freeze()  # or the exit would spend a tenth of a short run looking through the modules


def take_over() -> None:
    """The entry point for commands that the native `walksat` program hands over to Python."""
    main(prog_name="walksat")
