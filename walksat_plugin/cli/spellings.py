"""Flags as tuners and other programs spell them."""

from __future__ import annotations

import click

# Kautz's program is called walksat too, so scripts that were written for it end up here.
_FOR_KAUTZS_FLAGS = {
    "-seed": "use --seed N",
    "-cutoff": "use --restart N for the flips of each try, and --max-flips N for those of all",
    "-tries": "use --max-flips N, where N is the tries times the flips of each",
    "-restart": "use --max-flips N, where N is the tries times the flips of each",
    "-noise": "use --rule skc --noise P, where P is a chance: 0.5 for his 50",
    "-walkprob": "use --rule skc --noise P",
    "-wp": "use --rule skc --noise P",
    "-numsol": "use --models N for distinct models, or --runs N for independent walks",
    "-solcnf": "leave it out: the model is printed unless you give --no-model",
    "-sol": "leave it out: the model is printed unless you give --no-model",
    "-out": "give the file as a second argument: walksat FILE RESULT_FILE",
    "-init": "use --init FILE",
    "-best": "use --rule skc",
    "-random": "use --rule paper --init random",
}


def options_by_flag(command: click.Command) -> dict[str, click.Option]:
    return {
        flag: option
        for option in command.params
        if isinstance(option, click.Option)
        for flag in (*option.opts, *option.secondary_opts)
    }


def _with_hyphens(flag: str) -> str:
    return flag.replace("_", "-")


def without_underscores(command: click.Command, words: list[str]) -> list[str]:
    """The arguments with --base-share for --base_share, as Python and the PCS file name it."""
    ours = options_by_flag(command)
    end = words.index("--") if "--" in words else len(words)
    done = []
    for word in words[:end]:
        flag, equals, value = word.partition("=")
        if _with_hyphens(flag) in ours:
            flag = _with_hyphens(flag)
        done.append(flag + equals + value)
    return done + words[end:]


def as_typed(error: click.NoSuchOption, words: list[str]) -> click.UsageError:
    """click takes an unknown -seed for the letters -s, -e and so on. This names the whole word."""
    if error.ctx is None or error.option_name.startswith("--"):
        return error
    ours = options_by_flag(error.ctx.command)
    for word in words:
        flag = word.partition("=")[0]
        has_one_dash = flag.startswith("-") and not flag.startswith("--")
        has_its_value = flag[:2] in ours and not ours[flag[:2]].is_flag  # as in -k3
        if not has_one_dash or has_its_value or flag in ours or error.option_name[1] not in flag:
            continue
        text = f"No such option {flag!r}."
        if error.ctx.command.name == "solve" and flag in _FOR_KAUTZS_FLAGS:
            text += f" It belongs to Kautz's program of the same name; {_FOR_KAUTZS_FLAGS[flag]}."
        elif f"-{_with_hyphens(flag)}" in ours:
            text += f" Did you mean -{_with_hyphens(flag)}?"
        return click.UsageError(text, error.ctx)
    return error
