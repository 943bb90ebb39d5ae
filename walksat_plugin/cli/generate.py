"""walksat generate"""

import sys

import click

from walksat_plugin._native.clauses import MODELS
from walksat_plugin.cli.common import FILE, usage
from walksat_plugin.dimacs.writer import dimacs_text, save
from walksat_plugin.generate import Recipe


@click.command("generate")
@click.option("-k", required=True, metavar="K", help="Literals a clause.")
@click.option("-n", required=True, metavar="N", help="Variables.")
@click.option("-r", metavar="R", help="Density: there are R*N clauses, rounded up.")
@click.option("-m", metavar="M", help="Clauses, in place of -r.")
@click.option("--model", type=click.Choice(MODELS), default="paper", show_default=True)
@click.option("--seed", default="0", metavar="N", show_default=True)
@click.option("-o", "--output", type=FILE, default="-", help="Compressed for .gz, .bz2, .xz, .zst.")
def command(
    k: str, n: str, r: str | None, m: str | None, model: str, seed: str, output: str
) -> None:
    """Write a random k-CNF formula.

    In the paper's model a clause may repeat a variable; in "distinct" it may not; "planted" is
    distinct, and satisfied by a hidden assignment.
    """
    with usage():
        recipe = Recipe.checked(k, n, r, m, seed, model)
    command = recipe.command
    if r is not None:
        command = command.replace(f"-m {recipe.m}", f"-r {r.strip()}")
    text = dimacs_text(recipe.n, recipe.m, recipe.batches(), [command])
    save(text, sys.stdout.buffer if output == "-" else output)
