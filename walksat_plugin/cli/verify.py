"""walksat verify"""

from collections.abc import Iterable

import click

from walksat_plugin._native.propagator import Propagator
from walksat_plugin.cli.common import FILE, load, relaxed_option, source_for
from walksat_plugin.dimacs.answer_files import read_answer
from walksat_plugin.formula import Formula, clauses_of

_MOST_SHOWN_LITERALS = 20


def _check(formula: Formula, literals: Iterable[int], verdict: str) -> None:
    index = formula.first_unsatisfied(literals)
    if index is None:
        return
    clause = formula[index]
    shown = " ".join(map(str, clause[:_MOST_SHOWN_LITERALS]))
    if len(clause) > _MOST_SHOWN_LITERALS:
        shown += " ..."
    raise click.ClickException(f"{verdict}: clause {index + 1} ({shown}) is not satisfied")


@click.command("verify")
@click.argument("file", type=FILE)
@click.argument("output", type=FILE)
@relaxed_option
def command(file: str, output: str, relaxed: bool) -> None:
    """Check any solver's OUTPUT against the formula in FILE.

    OUTPUT is SAT Competition output, MiniSat's result file, a list of literals, or what --json or
    --models prints; "-" is standard input. The exit code is 0 if the answer is verified, and 1 if
    it is wrong or cannot be checked.
    """
    if file == output == "-":
        raise click.UsageError("only one of FILE and OUTPUT can be standard input")
    formula = load(file, relaxed)
    status, literals, further, _ = read_answer(source_for(output), formula.variables)
    if status == "unsat":
        if not Propagator().refutes(clauses_of(formula)):
            raise click.ClickException("not verified: checking a claim of UNSAT takes a proof")
        click.echo("Verified: unit propagation refutes the formula.")
        return
    if status == "unknown" or literals is None:
        raise click.ClickException("not verified: the output has no model")
    if not further:
        _check(formula, literals, "wrong")
        click.echo(f"Verified: the model satisfies all {len(formula)} clauses.")
        return
    models = [literals, *further]
    for number, model in enumerate(models, 1):
        _check(formula, model, f"model {number} is wrong")
    click.echo(f"Verified: each of the {len(models)} models satisfies all {len(formula)} clauses.")
