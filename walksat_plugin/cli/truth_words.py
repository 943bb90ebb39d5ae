"""Words such as true and false after a flag, as tuners send them. They never name a file."""

from __future__ import annotations

import click

from walksat_plugin.cli.spellings import options_by_flag

_TRUTH_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _flag_for(option: click.Option, flag: str, word: str) -> list[str]:
    """What stands for this flag with this truth word: itself, its opposite, or nothing."""
    if _TRUTH_WORDS[word.lower()]:
        return [flag]
    if flag in option.opts:
        return option.secondary_opts[:1]  # empty if the flag has no opposite
    return option.opts[:1]


def _check_value(option: click.Option, flag: str, value: str) -> None:
    choices = (option.metavar or "").split("|")  # as in true|false|random|FILE
    takes_path = isinstance(option.type, click.Path) or "FILE" in choices
    is_stray_truth_word = value.lower() in _TRUTH_WORDS and value not in choices
    if takes_path and is_stray_truth_word:
        raise click.UsageError(
            f"{flag} takes {option.metavar or 'a path'}, and not the truth value {value};"
            f" for a file of that name, write ./{value}"
        )
    # A number after a flag is the seed of `walksat solve`. With 1, both readings turn the flag on.
    turns_switch_on = bool(option.secondary_opts) and flag in option.opts
    if turns_switch_on and value == "0":
        raise click.UsageError(
            f"{flag} 0 could turn that off, or turn it on and give the seed 0;"
            f" write {option.secondary_opts[0]}, or {flag} --seed 0"
        )


def without_truth_words(command: click.Command, words: list[str]) -> list[str]:
    """The command's arguments as click takes them, such as --no-simplify for --simplify false."""
    options = options_by_flag(command)
    done: list[str] = []
    rest = words[::-1]  # a stack, with the next word on top
    while rest and rest[-1] != "--":
        word = rest.pop()
        flag, equals, value = word.partition("=")
        if flag not in options:
            done.append(word)
            continue
        option = options[flag]
        is_value_next = bool(rest) and not equals
        if is_value_next:
            value = rest[-1]
        _check_value(option, flag, value)
        if not option.is_flag:
            done.append(word)
            if is_value_next:
                done.append(rest.pop())
        elif value.lower() in _TRUTH_WORDS:
            done += _flag_for(option, flag, value)
            if is_value_next:
                rest.pop()
        else:
            done.append(word)
    return done + rest[::-1]
