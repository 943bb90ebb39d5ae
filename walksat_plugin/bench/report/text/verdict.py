"""What the runs show, in a few sentences. They are about one solver, the study's subject."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.contests import FEWEST_IN_A_FAMILY, Contest, Tally
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.wording import count

_WIDE_RANGE = 1.3  # families whose ratios differ by less are given one ratio
_MOST_FINDINGS = 8
_LARGE_RATIO = 3  # a small lead and a large one are not put in one sentence


def heading(study: Study) -> str:
    families, formulas = study.families, study.formula_count
    sizes = grouped({run.instance for run in study.runs}, lambda instance: instance.family)
    work = count(formulas, "formula")
    if len(sizes) > 1:
        is_even = {len(own) * len(sizes) for own in sizes.values()} == {formulas}
        each, groups = count(formulas // len(sizes), "formula"), families.counted(len(sizes))
        work = f"{groups} × {each}" if is_even else f"{work} in {groups}"
    if (seeds := len(study.comparison.cases) // formulas) > 1:
        work += f" × {seeds:,} seeds"
    if common := families.common():
        has_files = not all(instance.model for instance in families.examples.values())
        kept = study.results.kept_for_a_model
        kind = (
            "Satisfiable random"
            if all(run.instance.hash in kept for run in study.runs)
            else "Random"
        )
        work = f"{'Files and random' if has_files else kind} {common}; {work}"
    limit = wording.duration(study.results.limits.seconds)
    if flips := study.comparison.flip_limit:
        limit = f"{flips:,} flips or {limit}"
    text = f"{work}; {limit} per run. Ran {study.made:,}, reused {study.reused:,}."
    return " ".join([text, *study.aliases.explanations()])


def _side(tally: Tally, overall: Tally) -> int:
    """Who is better on a family: by a test, or by solving most where the other solves none."""
    most = max(tally.solved, tally.rival_solved)
    if not min(tally.solved, tally.rival_solved) and 2 * most >= max(tally.runs, 3):
        return 1 if tally.solved else -1
    agrees = tally.solved == tally.rival_solved and tally.log_ratio * overall.faster > 0
    return tally.winner or overall.faster * agrees


def _families_of(sides: dict[str, int], side: int) -> list[str]:
    return [family for family in sides if sides[family] == side]


def _dependence(study: Study, contests: dict[str, Contest]) -> Iterator[str]:
    reasons = {}
    for rival, contest in contests.items():
        sides = {f: _side(tally, contest.overall) for f, tally in contest.families.items()}
        won, lost = _families_of(sides, 1), _families_of(sides, -1)
        if contest.shows_a_difference and won and lost:
            reasons[rival] = study.families.dependence(won, lost)
    if reasons:
        reason, rivals = max(grouped(reasons, reasons.__getitem__).items(), key=lambda r: len(r[1]))
        against = f"Against {study.names(rivals)}, the" if len(rivals) < len(contests) else "The"
        yield f"{against} answer depends on {reason}."


class _Lead(NamedTuple):
    """In speed, of the subject (side 1) or of the rival (side -1)."""

    rival: str
    side: int
    place: str
    ratios: list[float]
    interval: str
    is_loading: bool


def _is_mostly_loading(study: Study, winner: str, loser: str, families: list[str]) -> bool:
    """Whether taking in the clauses makes up most of the lead, on most runs."""
    quick, slow = (study.comparison.compared[name].runs for name in (winner, loser))
    votes = []
    for own, other in zip(quick, slow, strict=True):
        if own.is_solved and other.is_solved and (not families or own.instance.family in families):
            lead, loading = other.result.seconds - own.result.seconds, own.result.load_seconds
            own_loading = own.result.seconds if loading is None else loading
            votes.append(0 < lead < 2 * ((other.result.load_seconds or 0) - own_loading))
    return study.metric == "seconds" and 2 * sum(votes) > len(votes)


def _lead(study: Study, rival: str, side: int) -> _Lead | None:
    winner, loser = (study.subject, rival)[::side]
    overall, by_family = study.contest(winner, loser)
    timed = {family: tally for family, tally in by_family.items() if tally.units_timed}
    proven = [family for family, tally in timed.items() if tally.faster > 0]
    is_overall = overall.faster > 0 and all(tally.faster >= 0 for tally in timed.values())
    is_everywhere = all(tally.log_ratio > tally.margin for tally in timed.values())
    if proven and not is_everywhere and study.families.axis:  # it can say where the lead ends
        is_overall = False
    if not (is_overall or proven):
        return None
    families = list(timed) if is_overall else proven
    ratios = [
        math.exp(timed[family].log_ratio)
        for family in families
        if timed[family].units_timed >= FEWEST_IN_A_FAMILY
    ]
    place, interval = study.families.place(families), ""
    is_range = is_everywhere and len(ratios) > 1 and max(ratios) / min(ratios) > _WIDE_RANGE
    if is_overall and not is_range and overall.speedup:
        ratios, interval = [overall.speedup.value], wording.ratio_interval(overall.speedup)
    if is_overall and not is_everywhere:
        place = " on the whole"
    tallies = [timed[family] for family in families] or [overall]
    if any(min(tally.solved, tally.rival_solved) < tally.runs for tally in tallies):
        if place:
            place += ","
        place += " where both solve"
    return _Lead(
        rival, side, place, ratios, interval, _is_mostly_loading(study, winner, loser, families)
    )


def _speeds(study: Study, subject: str) -> Iterator[str]:
    words = study.words
    leads = (lead for side in (1, -1) for r in study.rivals if (lead := _lead(study, r, side)))
    alike = grouped(leads, lambda x: (x.side, x.place, x.is_loading, max(x.ratios) > _LARGE_RATIO))
    for own in sorted(alike.values(), key=lambda own: (-own[0].side, -max(own[0].ratios))):
        ratios, first = [ratio for lead in own for ratio in lead.ratios], own[0]
        times = " to ".join(dict.fromkeys(wording.ratio(end(ratios)) for end in (min, max)))
        how = words.better if first.side > 0 else words.worse
        interval = ""
        if len(own) == 1:
            interval = first.interval.replace("(", "(95% interval ")
        rivals = study.names(lead.rival for lead in own)
        loading = ""
        if first.is_loading:
            loading = "; that lead is mostly loading time"
        claim = f"{subject} {words.verb} {times} times {how} than {rivals}"
        yield f"{claim}{first.place}{interval}{loading}."


def _solving(study: Study, contests: dict[str, Contest], subject: str) -> Iterator[str]:
    claims: dict[tuple[int, str], list[str]] = {}
    for rival, (overall, by_family) in contests.items():
        sides = {family: tally.solves_more for family, tally in by_family.items()}
        for side in (1, -1):
            if overall.solves_more == side and not _families_of(sides, -side):
                claims.setdefault((side, ""), []).append(rival)
            elif proven := _families_of(sides, side):
                claims.setdefault((side, study.families.place(proven)), []).append(rival)
    for (side, place), rivals in claims.items():
        tallies = [contests[rival].overall for rival in rivals]
        theirs = sorted({tally.rival_solved for tally in tallies})
        solved = (
            f"{tallies[0].solved:,}",
            " to ".join(f"{n:,}" for n in sorted({theirs[0], theirs[-1]})),
        )
        names, verb = (subject, study.names(rivals)), "solves"
        if side < 0:
            names = names[1], study.name(study.subject)
            solved, verb = solved[::-1], "solve" if rivals[1:] else "solves"
        counts = f": {solved[0]} of {count(tallies[0].runs, 'run')} against {solved[1]}"
        yield f"{names[0]} {verb} more than {names[1]}{place or counts}."


def _stops(study: Study, subject: str) -> Iterator[str]:
    """Where solvers solved nothing. This is observed, not tested."""
    families, places = study.comparison.families[0], {}
    for name in (study.subject, *study.rivals):
        sample = study.comparison.compared[name]
        solving = {run.instance.family for run in sample.runs if run.is_solved}
        failing = [family for family in families if family not in solving]
        places[name] = study.families.place(failing) if solving else " anywhere"
    if len(families) < 2 or not places[study.subject]:
        return
    (own_place, _), *others = grouped(places, places.__getitem__).items()
    text = f"{subject} solves nothing{own_place}"
    if same := [rival for rival in study.rivals if places[rival] == own_place]:
        text += f", nor {'do' if same[1:] else 'does'} {study.names(same)}"
    stopping = [(place, names) for place, names in others if place][:3]
    for number, (place, names) in enumerate(stopping):
        verb = "" if number else " solve" if names[1:] else " solves"
        text += f"; {study.names(names)}{verb} nothing{place}"
    yield f"{text}."


def _ties(study: Study, contests: dict[str, Contest], subject: str) -> Iterator[str]:
    undecided = {r: each.overall for r, each in contests.items() if not each.shows_a_difference}
    if alike := [rival for rival, tally in undecided.items() if tally.is_about_as_fast]:
        yield f"{subject} {study.words.verb} {study.words.alike} as {study.names(alike)}."
    if unsure := [r for r, t in undecided.items() if r not in alike and t.solved + t.rival_solved]:
        text = f"There are too few formulas to tell {subject} from {study.names(unsure)}"
        growths = [growth for rival in unsure if (growth := undecided[rival].growth_needed())]
        if len(growths) == len(unsure) and study.formula_count > 1:
            needed = 10 * math.ceil(float(f"{max(growths) * study.formula_count:.2g}") / 10)
            text += f"; about {needed:,} in all might do"
        yield f"{text}."


def _comparison(study: Study) -> list[str]:
    contests = {rival: study.contest(study.subject, rival) for rival in study.rivals}
    name = study.name(study.subject)
    claims = [
        *_speeds(study, name),
        *_solving(study, contests, name),
        *_stops(study, name),
    ]
    if not claims or not study.rivals:
        [score] = (score for score in study.ranked if score.solver == study.subject)
        best = ""
        if score.rank == 1 and score.solved > 0 and study.rivals:
            best = ", with the best PAR-2"
        claims.insert(0, f"{name} solved {score.solved:,} of {count(score.runs, 'run')}{best}.")
    claims += _ties(study, contests, name)
    if study.subject == study.comparison.papers_walk and claims[0].startswith(f"{name} "):
        claims[0] = f"The paper's walk ({name}){claims[0][len(name) :]}"
    return [*_dependence(study, contests), *claims]


def sentences(study: Study) -> list[str]:
    """The most telling come first. Findings go before a comparison that nobody asked for."""
    found = [finding.sentence for finding in study.summary.findings]
    if len(found) > _MOST_FINDINGS:
        found[_MOST_FINDINGS:] = [f"The tables have {len(found) - _MOST_FINDINGS:,} more findings."]
    swept = {name for each in study.findings.sweeps if each.good for name in each.solvers.values()}
    if swept >= {study.subject, *study.rivals}:  # a finding has compared them all
        return found
    is_contest = study.rivals and not swept
    return _comparison(study) + found if is_contest else found + _comparison(study)
