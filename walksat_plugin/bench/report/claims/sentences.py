"""The sentences for claims about solvers. Nothing here decides anything."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.families import NOUNS
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.wording import count, equation, listed

# An average over families is given with their range if they differ so much, or one is so low.
_WIDE_RANGE, _CONTRARY_RATIO = 3, 0.8

PAPERS_WALK = "paper's walk"

_Figures = Mapping[str, Any]


def has_wide_range(figures: _Figures) -> bool:
    least, most = figures["least_ratio"], figures["most_ratio"]
    return bool(most > _WIDE_RANGE * least or least < _CONTRARY_RATIO)


def _counts_of(claim: Claim, overall: bool) -> _Figures:
    """The counts of runs in the whole study if `overall`, and else on the claim's own families."""
    counts: _Figures = claim.figures["overall"] if overall else claim.figures
    return counts


def _each(numbers: Iterable[int]) -> str:
    """Such as "9", "9 and 12", or "12 each"."""
    texts = [f"{number:,}" for number in numbers]
    if len(texts) > 1 and len(set(texts)) == 1:
        return f"{texts[0]} each"
    return listed(texts)


class _Sentence:
    """The parts of one sentence, for claims that share all but their solver or their rival."""

    def __init__(self, standings: Standings, claims: Sequence[Claim]) -> None:
        self._standings = standings
        self._claims = claims
        self._figures = claims[0].figures
        self._families = claims[0].families
        # One claim for each distinct solver, and one for each distinct rival.
        self._by_solver = {claim.solver or "": claim for claim in claims}
        self._by_rival = {claim.rival or "": claim for claim in claims}
        self._solvers = standings.names(self._by_solver)
        self._rivals = standings.names(self._by_rival)
        self._grid = standings.grid
        self._is_of_cells = "each_cell" in self._figures
        self._place = standings.families.place(self._families)
        self._is_of_the_whole_grid = bool(self._grid and self._figures.get("is_overall"))
        if self._is_of_the_whole_grid:  # "where both solve" says more than a count of cells
            self._place = ""

    def _verb(self, singular: str) -> str:
        if len(self._by_solver) == 1:
            return singular
        return "are" if singular == "is" else singular.removesuffix("s")

    def _opening(self) -> str:
        """The place as the start of a sentence, such as "From r = 3, "."""
        if not self._place:
            return ""
        place = self._place.strip()
        return f"{place[0].upper()}{place[1:]}, "

    def everywhere(self) -> str:
        """What opens a claim that holds in each of its cells, such as "For every k and n, "."""
        is_of_rows = self._claims[0].kind == "reaches"
        if not self._grid or not (self._is_of_cells or is_of_rows):
            return ""
        cells = self._families
        if len(self._grid.box(cells)) > len(cells):  # it says "in 5 of the 8 cells" instead
            return ""
        if self._grid.has_holes(cells):
            return "As far as the grid was run, "
        if self._grid.rows_in_words(cells):
            return ""
        is_of_each_cell = all(claim.figures.get("each_cell") for claim in self._claims)
        has_all_densities = is_of_each_cell and len(cells) == len(self._grid.whole.cells)
        return f"For every {self._grid.axes_in_words(has_all_densities)}, "

    def _within(self) -> str:
        """The limit under which runs count as solved."""
        standings = self._standings
        time_limit = wording.duration(standings.results.limits.seconds)
        if standings.metric in ("cpu", "solve"):
            time_limit += " for the whole run"
        horizon = self._figures["horizon"]
        if horizon == math.inf:
            return f" within {time_limit}"
        text = f" within {horizon:,} {standings.words.noun}"
        if "clock" not in self._figures:  # only a pair's horizon allows for the clock
            return f"{text} and {time_limit}"
        if self._figures["clock"]:
            return f"{text} (the fewest at which a run ran out of time)"
        return text

    def _failures(self, overall: bool = False) -> list[str]:
        """How unsolved runs ended, unless by searching up to the limit."""
        failures = {}
        for name, claim in self._by_solver.items():
            failures[name] = _counts_of(claim, overall)["failures"]
        for name, claim in self._by_rival.items():
            failures[name] = _counts_of(claim, overall).get("rival_failures", {})
        clauses = []
        for name, own in failures.items():
            for ending, runs in own.items():
                clauses.append(f"{count(runs, 'run')} of {self._standings.name(name)} {ending}")
        return [listed(clauses, len(clauses))] if clauses else []

    def _tally(self, overall: bool = False) -> str:
        """Such as "9 of 15 runs, against 12 and 14"."""
        runs = count(_counts_of(self._claims[0], overall)["runs"], "run")
        if overall and self._place:
            runs = f"all {runs}"
        own = _each(_counts_of(c, overall)["solved"] for c in self._by_solver.values())
        theirs = _each(_counts_of(c, overall)["rival_solved"] for c in self._by_rival.values())
        return f"{own} of {runs}, against {theirs}"

    def _is_all_solved(self, overall: bool = False) -> bool:
        counts = (_counts_of(claim, overall) for claim in self._claims)
        return all(each["both_solved"] == each["runs"] for each in counts)

    def _counts(self, overall: bool = False) -> list[str]:
        """How many each solved, unless all solved everything."""
        if self._is_all_solved(overall):
            return []
        solved = f"{self._within().strip()}, {self._solvers} solved {self._tally(overall)}"
        return [solved, *self._failures(overall)]

    def solves_more(self) -> list[str]:
        claim = f"{self._solvers} {self._verb('solves')} more than {self._rivals}{self._place}"
        return [f"{self.everywhere()}{claim}{self._within()}: {self._tally()}", *self._failures()]

    def _range(self) -> str:
        ends = wording.ratio_span(self._figures["least_ratio"], self._figures["most_ratio"])
        families = self._standings.families.counted(len(self._families))
        return f"the ratios of these {families} run from {ends}"

    def _loading(self) -> str:
        text = "that lead is mostly loading time"
        figures = [claim.figures for claim in self._claims]
        if self._figures["without_loading"]:
            ratios = listed([wording.ratio(own["without_loading"].value) for own in figures])
        elif self._figures["least_without_loading"]:
            ratios = listed([wording.ratio(own["least_without_loading"]) for own in figures])
            ratios = f"at least {ratios}"
        else:
            return text
        if len(self._claims) > 1:
            return f"{text}, without which the ratios are {ratios}"
        if self._figures["ratio"] is None:
            return f"{text}, without which the average ratio is {ratios}"
        return f"{text}, without which the ratio is {ratios}"

    def _conditions(self) -> str:
        text = self._place
        if not self._is_all_solved(overall=self._is_of_the_whole_grid):
            text += ", where both solve" if self._place else " where both solve"
        if self._standings.metric == "solve":
            text += ", not counting loading"
        return text

    def _ratios(self) -> str:
        return listed([wording.ratio(claim.figures["ratio"]) for claim in self._claims])

    def _interval(self) -> list[str]:
        low, high = self._figures["low"], self._figures["high"]
        if len(self._claims) > 1 or low is None:
            return []
        return [f"95% interval {wording.ratio_span(low, high)}"]

    def _faster_in_cells(self) -> list[str]:
        words = self._standings.words
        verb = self._verb(words.verb)
        ratios = f"{self._ratios()} times"
        if not all(claim.figures["each_cell"] for claim in self._claims):
            verb += " on average"
            ratios += " overall"
        elif len(self._families) > 1:
            ratios = f"on average {ratios}"
        text = f"{self.everywhere()}{self._solvers} {verb} {words.better} than {self._rivals}"
        clauses = [f"{text}{self._conditions()} ({'; '.join([ratios, *self._interval()])})"]
        if self._figures["is_mostly_loading"]:
            clauses.append(self._loading())
        there = self._counts()
        if there and self._place:
            there[0] = f"there, {there[0]}"
        return clauses + there

    def _speed(self, comparison: str, brackets: list[str]) -> list[str]:
        figures = self._figures
        text = f"{self._solvers} {self._verb(self._standings.words.verb)} "
        if figures["ratio"] is not None and len(self._families) > 1:
            text += "on average "
        text += f"{comparison} {self._rivals}{self._conditions()}"
        if brackets:
            text += f" ({'; '.join(brackets)})"
        clauses = [text]
        if figures["is_mostly_loading"]:
            clauses.append(self._loading())
        if differs_from_overall(figures):
            clauses.append(f"there {self._solvers} solved {self._tally()}")
        return clauses + self._counts(overall=True)

    def faster(self) -> list[str]:
        figures = self._figures
        better = self._standings.words.better
        if self._is_of_cells:
            return self._faster_in_cells()
        if figures["ratio"] is None:  # each family was tested by itself
            return self._speed(f"{better} than", [self._range()])
        brackets = self._interval()
        if has_wide_range(figures):
            brackets.append(self._range())
        return self._speed(f"{self._ratios()} times {better} than", brackets)

    def about_as_fast(self) -> list[str]:
        brackets = []
        if has_wide_range(self._figures):
            brackets.append(self._range())
        return self._speed(f"{self._standings.words.alike} as", brackets)

    def changes(self) -> list[str]:
        figures = self._figures
        families = self._standings.families
        parameter = figures["parameter"]
        question = f"{self._solvers} beats {self._rivals} depends on the"
        if parameter:
            low, high = (equation(parameter, figures[end]) for end in ("low", "high"))
            won, lost = ("lower", "higher") if figures["is_won_below"] else ("higher", "lower")
            whether = f"{self._opening()}whether" if self._place else "Whether"
            text = (
                f"{whether} {question} {NOUNS[parameter]}, and changes between {low} and {high}:"
                f" it wins at the {won} and loses at the {lost}"
            )
        else:
            won, lost = (families.place(figures[side]) for side in ("won", "lost"))
            text = f"Whether {question} {families.noun}: it wins{won}, and loses{lost}"
        if self._is_all_solved():
            return [text]
        return [f"{text}, counting runs solved{self._within()}", *self._failures()]

    def withheld(self) -> list[str]:
        noun = self._standings.words.noun
        horizon = self._figures["horizon"]
        reached = f"after only {horizon:,} {noun}" if horizon else f"with no {noun} counted"
        remedy = f"raise {self._figures['clock']}"
        if len(self._families) > 1:
            remedy += ", or choose formulas with --family"
        return [
            f"The clock ended a run {reached}, so these runs cannot compare {self._solvers} with"
            f" {self._rivals} by {noun}",
            remedy,
        ]

    def undecided(self) -> list[str]:
        pair = f"{self._solvers} from {self._rivals}"
        resolution = self._figures["resolution"]
        if resolution:
            text = (
                f"The runs are too short to tell {pair}, at a timing resolution of"
                f" {wording.duration(resolution)}"
            )
            return [text, *self._counts()]
        formulas = self._standings.formula_count
        verb = "is" if formulas == 1 else "are"
        clauses = [f"{count(formulas, 'formula')} {verb} too few to tell {pair}"]
        needs = [claim.figures["formulas_needed"] for claim in self._claims]
        if all(needs):
            roughly = 10 * math.ceil(float(f"{max(needs):.2g}") / 10)
            clauses[0] += f" (about {roughly:,} might do)"
        return clauses + self._counts()

    def solved(self) -> list[str]:
        figures = self._figures
        numbers = [claim.figures["solved"] for claim in self._claims]
        solved = f"solved {_each(numbers)}"
        if solved.endswith(" each"):
            solved = f"each solved {numbers[0]:,}"
        text = f"{self._opening()}{self._solvers} {solved} of {count(figures['runs'], 'run')}"
        if min(numbers) < figures["runs"]:
            text += self._within()
        return [text, *self._failures()]

    def reaches(self) -> list[str]:
        how_far = f"at least as far as {self._rivals}"
        if all(claim.figures["further"] == claim.figures["rows"] for claim in self._claims):
            how_far = f"further than {self._rivals}"
        assert self._grid
        place = self._grid.place(self._families)
        return [f"{self.everywhere()}{self._solvers} reached {how_far}{place}{self._within()}"]


def differs_from_overall(figures: _Figures) -> bool:
    """Whether the claim is about some families, whose counts differ by another gap than overall."""
    gap = figures["solved"] - figures["rival_solved"]
    overall = figures["overall"]
    overall_gap = overall["solved"] - overall["rival_solved"]
    return not figures["is_overall"] and gap not in (0, overall_gap)


_CLAUSES = {
    "changes": _Sentence.changes,
    "solves-more": _Sentence.solves_more,
    "faster": _Sentence.faster,
    "about-as-fast": _Sentence.about_as_fast,
    "withheld": _Sentence.withheld,
    "undecided": _Sentence.undecided,
    "solved": _Sentence.solved,
    "reaches": _Sentence.reaches,
}


def sentence_for(standings: Standings, claims: Sequence[Claim], introduces: bool) -> str:
    """With `introduces`, it says that its subject is the paper's walk, if it begins with that."""
    parts = _Sentence(standings, claims)
    sentence = f"{'; '.join(_CLAUSES[claims[0].kind](parts))}."
    opening, subject = parts.everywhere(), standings.name(standings.subject)
    is_its_own = claims[0].solver == standings.subject
    if introduces and is_its_own and sentence.startswith(f"{opening}{subject} "):
        rest = sentence.removeprefix(opening + subject)
        return f"{opening}{'the' if opening else 'The'} {PAPERS_WALK} ({subject}){rest}"
    return sentence
