"""walksat solve"""

from __future__ import annotations

import math
import os
import sys
from array import array
from collections.abc import Callable
from functools import partial
from time import perf_counter

import click

from walksat_plugin._base import quantities
from walksat_plugin._base.files import check_writable, printable
from walksat_plugin.cli import methods
from walksat_plugin.cli.answer import EXIT_CODES, RESULT_WORDS, Solution
from walksat_plugin.cli.common import FILE, completing, load, relaxed_option, source_for, usage
from walksat_plugin.cli.output import Output
from walksat_plugin.cli.own_rule import CommandWithOwnRule, with_own_rule
from walksat_plugin.cli.progress import Log, Progress, TerminalLine
from walksat_plugin.cli.signals import Signals
from walksat_plugin.formula import Formula
from walksat_plugin.options import DECLARATIONS, DEFAULTS, RULES, STARTS, Options
from walksat_plugin.sampling import MAX_RUNS
from walksat_plugin.walk import Report

_Method = Callable[[methods.Job], Solution]


def _walk_options(function: Callable[..., None]) -> Callable[..., None]:
    metavars_by_kind = {
        "rule": "|".join((*RULES, "MODULE:NAME")),
        "start": "|".join((*STARTS, "FILE")),
    }
    for name, declared in reversed(DECLARATIONS.items()):
        flag = "--" + name.replace("_", "-")
        metavar = metavars_by_kind.get(declared.kind, declared.metavar)
        text = f"{declared.help} [default: {declared.default_text}]"
        if declared.rule:
            text = f"For {declared.rule}. {text}"
        if declared.kind == "switch":
            option = click.option(f"{flag}/--no-{flag[2:]}", default=None, help=text)
        else:
            completion = completing(metavar)
            option = click.option(flag, metavar=metavar, help=text, shell_complete=completion)
        function = option(function)
    return function


def _check_result_path(path: str) -> None:
    """Refuses a bad result file. `walksat *.cnf` must not write over the second formula."""
    if os.path.isfile(path) and not path.startswith("/dev/"):
        with open(path, "rb") as file:
            first_line = file.readline(8).strip()
        if os.path.getsize(path) and first_line not in RESULT_WORDS.values():
            raise click.UsageError(f"{printable(path)} exists and is no result file: keeping it")
    elif not os.path.isdir(os.path.dirname(path) or "."):
        raise click.ClickException(f"{printable(path)}: its folder does not exist")
    if os.path.isdir(path) or not os.access(path, os.W_OK):
        check_writable(path, is_folder=False)


def _take_minisats_flags(given: dict[str, str | None]) -> None:
    given.pop("verb")
    seed = given.pop("rnd_seed")
    if seed is not None:
        if given["seed"] is not None:
            raise ValueError("the seed is given twice")
        number = quantities.real("-rnd-seed", seed, 0, 1e18)  # MiniSat's is a real number
        given["seed"] = str(math.ceil(number))
    seconds = given.pop("cpu_lim")
    has_cpu_limit = seconds is not None and quantities.whole("-cpu-lim", seconds, 0) > 0
    if has_cpu_limit:
        given["total_time_limit"] = given["total_time_limit"] or seconds


def _start_assignment(path: str, formula: Formula) -> array[int]:
    from walksat_plugin.dimacs.answer_files import read_answer

    if path != "-" and not os.path.exists(path):
        raise click.ClickException(f"--init {printable(path)} is no file, nor {', '.join(STARTS)}")
    answer = read_answer(source_for(path), formula.variables)
    if answer.further:
        count = 1 + len(answer.further)
        raise click.ClickException(f"{printable(path)} holds {count} models, but a start is one")
    literals = answer.best if answer.literals is None else answer.literals
    if literals is None:
        raise click.ClickException(f"{printable(path)} holds no assignment")
    highest = max(map(abs, literals), default=0)
    if highest > formula.variables:
        found = f"{printable(path)} assigns variable {highest}"
        raise click.ClickException(f"{found}, but the formula has {formula.variables}")
    return literals


def _solve(
    file: str,
    relaxed: bool,
    options: Options,
    start_file: str | None,
    method: _Method,
    signals: Signals,
    progress: Progress,
) -> Solution:
    began = perf_counter()
    try:
        with signals.interrupting():  # reading may block for ever
            formula = load(file, relaxed)
            if start_file is not None:
                options = options.updated({"init": _start_assignment(start_file, formula)})
    except KeyboardInterrupt:
        report = Report(None, "interrupt", options.rule, {}, options.seed)
        return Solution(report, None, perf_counter() - began)
    progress.note_formula()
    return method(methods.Job(formula, options, signals.stop, progress, perf_counter() - began))


def _wanted_models(text: str) -> float:
    if text == "all":
        return math.inf
    return quantities.whole("models, unless it is all,", text, 1)


def _choose_method(
    runs: str | None, models: str | None, fallback: str | None, output: Output
) -> _Method:
    if runs is not None:
        for flag, value in {"--fallback": fallback, "--models": models}.items():
            if value is not None:
                raise ValueError(f"--runs measures walks, so it does not go with {flag}")
        return partial(methods.solve_many_times, runs=quantities.whole("runs", runs, 1, MAX_RUNS))
    if fallback is not None:
        from walksat_plugin.solver.fallback import checked_name

        fallback = checked_name(fallback)
    if models is not None:
        if output.result_file is not None:
            raise ValueError("a result file holds one model, so it does not go with --models")
        wanted = _wanted_models(models)
        return partial(methods.list_models, wanted=wanted, fallback=fallback, take=output.add_model)
    if fallback is not None:
        return partial(methods.solve_with_fallback, fallback=fallback)
    return methods.solve_once


def _choose_progress(verbose: bool, is_listing: bool, rule: str, output: Output) -> Progress:
    if verbose and output.has_comments:
        return Log(sys.stdout.buffer, rule)
    if sys.stderr is None:
        return Progress()
    if verbose:
        return Log(sys.stderr, rule)
    # The line would get between the models of a listing.
    shows_line = sys.stderr.isatty() and not output.is_quiet and not is_listing
    return TerminalLine() if shows_line else Progress()


@click.command("solve", cls=CommandWithOwnRule)
@click.argument("file", type=FILE, default="-")
@click.argument("second", metavar="[RESULT_FILE | SEED]", type=FILE, required=False)
@_walk_options
@click.option(
    "--fallback", metavar="NAME", help="A complete PySAT solver to race, such as cadical195."
)
@click.option("--runs", metavar="N", help="Walk N times, and report the run lengths.")
@click.option("--models", metavar="N|all", help="Print N distinct models, or all that are found.")
@click.option("-q", "--quiet", is_flag=True, help="Print no comment lines.")
@click.option("-v", "--verbose", is_flag=True, help="Print a line of progress each second.")
@click.option("--no-model", is_flag=True, help="Check the model, but do not print it.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@relaxed_option
@click.option("-verb", metavar="N", help="MiniSat's flag; ignored.")
@click.option("-rnd-seed", metavar="N", help="MiniSat's flag for --seed.")
@click.option("-cpu-lim", metavar="N", help="MiniSat's flag; taken as --total-time-limit.")
def command(
    file: str,
    second: str | None,
    runs: str | None,
    models: str | None,
    fallback: str | None,
    quiet: bool,
    verbose: bool,
    no_model: bool,
    as_json: bool,
    relaxed: bool,
    **given: str | None,
) -> None:
    """Solve a DIMACS formula, from FILE or standard input.

    The exit code is 10 with a model, 20 if unit propagation or the fallback refutes the formula,
    and 0 on giving up. A second argument of digits is a seed, as for probSAT; any other is a
    file for the result, as for MiniSat, or "-" to print only that result. A rule in Python
    adds a flag for each of its options, such as --tenure 5.
    """
    result_file = second
    if second is not None and second.isascii() and second.isdigit():
        if given["seed"] is not None:
            raise click.UsageError("the seed is given twice")
        given["seed"] = second
        result_file = None
    start_file = None
    if given["init"] not in (None, *STARTS):
        start_file = given.pop("init")
    if start_file == file == "-":
        raise click.UsageError("only one of FILE and --init can be standard input")
    output = Output(result_file, as_json, no_model, quiet)
    with usage():
        _take_minisats_flags(given)
        options = DEFAULTS.updated(with_own_rule(given))
        method = _choose_method(runs, models, fallback, output)
    if result_file == "-" and as_json:
        raise click.UsageError("only one of --json and RESULT_FILE can go to standard output")
    if result_file is not None and result_file != "-":
        _check_result_path(result_file)

    with Signals() as signals:
        with _choose_progress(verbose, models is not None, options.rule, output) as progress:
            solution = _solve(file, relaxed, options, start_file, method, signals, progress)
        # A first signal may break off a long answer. A second must not: `timeout` sends two.
        signals.raises_interrupt = not signals.stop
        output.finish(solution)
    sys.exit(EXIT_CODES[solution.report.status])
