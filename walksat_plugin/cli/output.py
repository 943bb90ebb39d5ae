"""Where the answer of `walksat solve` goes, and which parts of it."""

from __future__ import annotations

import sys
from collections.abc import Iterable

from walksat_plugin.assignment import Assignment
from walksat_plugin.cli.answer import Solution, model_lines, status_line
from walksat_plugin.cli.common import warn
from walksat_plugin.dimacs.writer import save


def _print(text: Iterable[bytes]) -> None:
    save(text, sys.stdout.buffer)


class Output:
    def __init__(
        self, result_file: str | None, as_json: bool, no_model: bool, is_quiet: bool
    ) -> None:
        self.result_file = result_file
        self.is_quiet = is_quiet
        self.has_comments = not (as_json or is_quiet or result_file == "-")
        self._as_json = as_json
        self._no_model = no_model
        self._has_status = False  # whether the "s" line has been printed
        self._models: list[Assignment] = []  # of a listing, until the JSON is printed

    def add_model(self, model: Assignment) -> None:
        """Prints a model of a listing at once, so that a reader need not wait for the rest."""
        if self._no_model:
            return
        if self._as_json:
            self._models.append(model)
            return
        if not self._has_status:
            self._has_status = True
            _print([status_line(True)])
        _print(model_lines(model))
        sys.stdout.flush()

    def finish(self, solution: Solution) -> None:
        if self.result_file == "-":
            _print(solution.minisat_text())
        else:
            if self.result_file is not None:
                save(solution.minisat_text(), self.result_file, in_place=True)
            self._print_answer(solution)
        sys.stdout.flush()

    def _print_answer(self, solution: Solution) -> None:
        is_model_only_in_file = self.result_file is not None and not self._as_json
        if self._no_model or is_model_only_in_file:
            solution = solution._replace(model=None, best=None)
        if self._as_json:
            _print(solution.json_text(self._models))
            return
        listing = solution.listing
        if self.has_comments:
            _print(solution.comment_text())
        elif listing and listing.found and listing.last.status is None:
            warn(f"models: {listing}")
        if not self._has_status:
            _print(solution.answer_text())
