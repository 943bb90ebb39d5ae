"""`--rule MODULE:NAME`: a rule in Python, whose options become flags of the command."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import takewhile
from typing import Any

import click

from walksat_plugin._functions.parameters import clash, from_texts
from walksat_plugin.cli.common import usage
from walksat_plugin.function_rules import load_rule, rule_options

_RULE = "walksat.rule"  # under which the context keeps the function
_FLAGS = "walksat.rule_flags"


def _flags_of(name: str) -> set[str]:
    return {f"--{name}", f"--{name.replace('_', '-')}"}


def _last_rule(words: list[str]) -> str:
    rule = ""
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word == "--rule":
            rule = following
        elif word.startswith("--rule="):
            rule = word.removeprefix("--rule=")
    return rule


class CommandWithOwnRule(click.Command):
    """The rule is loaded before the arguments are parsed, since it says which flags there are."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(takewhile(lambda word: word != "--", args))
        reference = _last_rule(words)
        if ":" in reference and not ctx.resilient_parsing:
            with usage():
                ctx.meta[_RULE] = load_rule(reference)
                ctx.meta[_FLAGS] = self._rule_flags(ctx, reference, words)
        return super().parse_args(ctx, args)

    def _rule_flags(
        self, ctx: click.Context, reference: str, words: list[str]
    ) -> list[click.Option]:
        ours = {f for p in super().get_params(ctx) for f in (*p.opts, *p.secondary_opts)}
        typed = {word.partition("=")[0] for word in words} - {"--rule"}
        flags = []
        for number, (name, default) in enumerate(rule_options(ctx.meta[_RULE]).items()):
            spellings = _flags_of(name)
            if spellings & ours & typed:
                raise clash(name, reference)
            if spellings & ours or callable(default):
                continue
            text = f"For {reference}. [default: {default}]"
            # The rule's own name for it could be that of one of the command's arguments.
            names = [*sorted(spellings), f"option_{number}"]
            flags.append(click.Option(names, metavar="VALUE", help=text))
        return flags

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *ctx.meta.get(_FLAGS, ())]


def with_own_rule(given: Mapping[str, str | None]) -> dict[str, Any]:
    """The command's options, with any rule in Python and its options in place of their texts."""
    values: dict[str, Any] = dict(given)
    rule = click.get_current_context().meta.get(_RULE)
    if rule is None:
        return values
    defaults = rule_options(rule)
    texts = {name: values.pop(f"option_{number}", None) for number, name in enumerate(defaults)}
    typed = {name: text for name, text in texts.items() if text is not None}
    return values | from_texts(typed, defaults) | {"rule": rule}
