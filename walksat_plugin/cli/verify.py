"""walksat verify"""

import click

from walksat_plugin._native.propagator import Propagator
from walksat_plugin.cli.common import FILE, load, relaxed_option, source_for
from walksat_plugin.dimacs.answers import read_answer
from walksat_plugin.formula import clauses_of


@click.command("verify")
@click.argument("file", type=FILE)
@click.argument("output", type=FILE)
@relaxed_option
def command(file: str, output: str, relaxed: bool) -> None:
    """Check any solver's OUTPUT against the formula in FILE.

    OUTPUT is SAT Competition output, MiniSat's result file or a list of literals; "-" is standard
    input. The exit code is 0 if the answer is verified, and 1 if it is wrong or cannot be checked.
    """
    if file == output == "-":
        raise click.UsageError("only one of FILE and OUTPUT can be standard input")
    formula = load(file, relaxed)
    status, literals = read_answer(source_for(output), formula.variables)
    if status == "unsat" and Propagator().refutes(clauses_of(formula)):
        click.echo("Verified: unit propagation refutes the formula.")
    elif status == "unsat":
        raise click.ClickException("not verified: checking a claim of UNSAT takes a proof")
    elif status == "unknown" or literals is None:
        raise click.ClickException("not verified: the output has no model")
    elif (index := formula.first_unsatisfied(literals)) is not None:
        clause = formula[index]
        shown = " ".join(map(str, clause[:20])) + " ..." * (len(clause) > 20)
        raise click.ClickException(f"wrong: clause {index + 1} ({shown}) is not satisfied")
    else:
        click.echo(f"Verified: the model satisfies all {len(formula)} clauses.")
