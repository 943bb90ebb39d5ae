"""walksat generate"""

import os
import sys
from collections.abc import Iterable
from itertools import chain

import click

from walksat_plugin._base.files import check_writable
from walksat_plugin._native.clauses import hidden_values
from walksat_plugin.assignment import Assignment
from walksat_plugin.cli.common import FILE, plain_warnings, satisfiable_options, usage
from walksat_plugin.dimacs.writer import dimacs_text, save
from walksat_plugin.generate.models import is_planted
from walksat_plugin.generate.recipe import Recipe
from walksat_plugin.generate.satisfiable import DECISION_SECONDS, checked_limit, first_satisfiable


@click.command("generate")
@click.option("-k", required=True, metavar="K", help="Literals per clause.")
@click.option("-n", required=True, metavar="N", help="Variables.")
@click.option("-r", metavar="R", help="Density: R*N clauses, rounded up. Or threshold.")
@click.option("-m", metavar="M", help="Clauses, in place of -r.")
@click.option("--model", default="paper", metavar="MODEL", show_default=True)
@satisfiable_options
@click.option("--seed", default="0", metavar="N", show_default=True)
@click.option("-o", "--output", type=FILE, default="-", help="Compressed for .gz, .bz2, .xz, .zst.")
@click.option("--hidden", type=FILE, help="Write a planted formula's hidden assignment here.")
def command(
    k: str,
    n: str,
    r: str | None,
    m: str | None,
    model: str,
    seed: str,
    output: str,
    hidden: str | None,
    satisfiable: bool,
    decision_limit: str | None,
) -> None:
    """Write a random k-CNF formula.

    \b
    A model is one of:
      paper                  a clause may repeat a variable
      distinct               it may not, here and in all that follow
      planted                satisfied by a hidden assignment
      planted:p1=1,p2=0.5,p3=0.2    with weights for 1 to k true literals
      planted:q=0.3          with the weight q^t for t true literals
      barthel, qhid, komb, fla2016  the SAT Competition's, which need no -r
      power-law:beta=3       a few variables occur very often
      community:c=40,q=0.8   c communities, with a modularity of about q
      xor                    planted parity; -r and -m count equations
      xor:regular=true       each variable is in k equations; 3r3x for k=3
    """
    with usage():
        recipe = Recipe.checked(k, n, r, m, seed, model)
        seconds = checked_limit(decision_limit or DECISION_SECONDS)
        if hidden is not None and not is_planted(recipe.model):
            raise ValueError(f"the {recipe.model} model has no hidden assignment")
        if hidden is not None and os.path.realpath(hidden) == os.path.realpath(output):
            raise ValueError("--hidden and --output must be different files")
    if hidden not in (None, "-"):
        check_writable(hidden, is_folder=False)
    if satisfiable:
        with plain_warnings():
            recipe = first_satisfiable(recipe, seconds)
    command = recipe.command
    if r is not None:
        command = command.replace(f"-m {recipe.m}", f"-r {r.strip()}")
    _write(dimacs_text(recipe.n, recipe.clauses, recipe.batches(), [command]), output)
    if hidden is not None:
        lines = Assignment(hidden_values(recipe.n, recipe.seed), recipe.n).text(v_lines=True)
        _write(chain([b"s SATISFIABLE\n"], lines, [b"v 0\n"]), hidden)


def _write(text: Iterable[bytes], path: str) -> None:
    if path == "-":
        save(text, sys.stdout.buffer)
    else:
        save(text, path)
