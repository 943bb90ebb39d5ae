"""What `walksat solve --runs` says of the runs' lengths."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from walksat_plugin.sampling import FEWEST_RUNS, censored_quantile

_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9, 0.99)


def _estimate(numbers: Sequence[float]) -> dict[str, float | None]:
    """Names a value and the ends of its interval. None stands for infinity, which JSON lacks."""
    named = zip(("value", "low", "high"), numbers, strict=True)
    return {name: None if number == math.inf else number for name, number in named}


def _restart_facts(flips: Sequence[int], success: Sequence[int]) -> dict[str, Any]:
    nothing = dict.fromkeys(("shape", "tts99", "cutoff", "gain"))
    if len(flips) < FEWEST_RUNS:
        return nothing
    from walksat_plugin.run_lengths import RunLengths  # it loads SciPy, which takes a while

    lengths = RunLengths([max(1, count) for count in flips], success)
    if not lengths.is_enough:
        return nothing
    tts99 = lengths.tts99()
    cutoff, gain = lengths.cutoff_and_gain()
    return {
        "shape": lengths.shape(),
        "tts99": _estimate(tts99),
        "cutoff": _estimate(cutoff),
        "gain": _estimate(gain),
    }


def summarise_runs(flips: Sequence[int], success: Sequence[int]) -> dict[str, Any]:
    ranked = sorted((count, not solved) for count, solved in zip(flips, success, strict=True))
    solved = sum(success)
    success_rate = None
    quantiles = []
    if ranked:
        success_rate = solved / len(ranked)
        for share in _QUANTILES:
            length, is_censored = censored_quantile(ranked, share)
            quantiles.append({"share": share, "flips": length, "censored": is_censored})
    return {
        "finished": len(ranked),
        "solved": solved,
        "success_rate": success_rate,
        "quantiles": quantiles,
        **_restart_facts(flips, success),
        "flips": list(flips),
        "success": list(map(bool, success)),
    }


def _with_interval(estimate: dict[str, Any], form: str = ".0f") -> str:
    value, low, high = (math.inf if end is None else end for end in estimate.values())
    return f"{value:{form}} (95% interval {low:{form}} to {high:{form}})"


def run_lines(runs: dict[str, Any]) -> dict[str, object]:
    lines: dict[str, object] = {
        "runs": runs["finished"],
        "success rate": f"{runs['solved']}/{runs['finished']}",
        "censored runs": runs["finished"] - runs["solved"],
    }
    if runs["finished"]:
        lines["success rate"] = f"{runs['success_rate']:.4g} ({lines['success rate']})"
    for quantile in runs["quantiles"]:
        name = "median" if quantile["share"] == 0.5 else f"{quantile['share']:.0%} quantile"
        flips = str(quantile["flips"])
        if quantile["censored"]:
            flips = f"at least {flips} (censored)"
        lines[f"{name} flips"] = flips
    if runs["tts99"]:
        lines["run lengths"] = runs["shape"]
        lines["TTS99 flips"] = _with_interval(runs["tts99"])
        if runs["cutoff"]["value"] is None:
            lines["best restart cutoff"] = "none shown"
        else:
            lines["best restart cutoff"] = _with_interval(runs["cutoff"])
        gain = _with_interval(runs["gain"], ".2f")
        has_censored_runs = runs["solved"] < runs["finished"]
        if has_censored_runs:
            gain += ", over restarting at the limit"
        lines["gain by restarts"] = gain
    return lines
