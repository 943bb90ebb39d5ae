"""The options as a parameter space for tuners: `python -m walksat_plugin.integrations.pcs`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import click

from walksat_plugin._native.table import Declaration
from walksat_plugin.formula import Formula, clauses_of
from walksat_plugin.options import DECLARATIONS, DEFAULTS, RULES, STARTS, plain_name
from walksat_plugin.walk import Walk

_SET_BY_THE_TUNER = ("seed", "max_flips", "time_limit", "total_time_limit", "threads")
_CHOICES = {
    "rule": list(map(plain_name, RULES)),
    "start": list(STARTS),
    "switch": ["false", "true"],
    "limit": ["inf", *(str(10**power) for power in range(3, 8))],
}
# In a wider range than this, only a factor of ten on each side of the default is searched.
_WIDEST_RANGE = 100
_STEPS = 10


def _default(option: Declaration) -> Any:
    """The option's default for 3-CNF, under the rule that the option belongs to."""
    options = DEFAULTS.updated({"rule": option.rule})
    used = Walk(clauses_of(Formula([[1, 2, 3]])), 3, options).parameters
    return ({"rule": options.rule, "simplify": False} | used)[option.name]


def _real_domain(option: Declaration, is_discrete: bool) -> str:
    default = _default(option)
    least, most = option.least, option.most
    is_logarithmic = most - least > _WIDEST_RANGE
    if is_logarithmic:
        least = max(least, default / 10)
        most = min(most, default * 10)
    if not is_discrete:
        domain = f"real [{least:.4g}, {most:.4g}] [{default:.4g}]"
        if is_logarithmic:
            domain += " log"
        return domain
    shares = [step / _STEPS for step in range(_STEPS + 1)]
    if is_logarithmic:
        values = [least * (most / least) ** share for share in shares]
    else:
        values = [least + (most - least) * share for share in shares]
    texts = dict.fromkeys(f"{value:.4g}" for value in sorted([*values, default]))
    return f"{{{', '.join(texts)}}} [{default:.4g}]"


def _domain(option: Declaration, is_discrete: bool) -> str:
    if option.kind not in _CHOICES:
        return _real_domain(option, is_discrete)
    choices = f"{{{', '.join(_CHOICES[option.kind])}}} [{str(_default(option)).lower()}]"
    return choices if is_discrete else f"categorical {choices}"


def lines(is_discrete: bool) -> Iterator[str]:
    tuned = [option for option in DECLARATIONS.values() if option.name not in _SET_BY_THE_TUNER]
    yield "# The options of walksat_plugin, with their defaults for 3-CNF."
    for option in tuned:
        yield from ("", f"# {option.help}", f"{option.name} {_domain(option, is_discrete)}")
    yield ""
    if is_discrete:
        yield "Conditionals:"
    else:
        yield "# Each of these belongs to one rule."
    for option in tuned:
        if option.rule:
            yield f"{option.name} | rule in {{{plain_name(option.rule)}}}"


@click.command()
@click.option("--discrete", is_flag=True, help="Lists of values in place of ranges, for ParamILS.")
def main(discrete: bool) -> None:
    """Print the parameter space as a PCS file, in the dialect of SMAC and Sparkle."""
    click.echo("\n".join(lines(discrete)))


if __name__ == "__main__":
    main()
