"""A BenchExec tool-info module: tool="walksat_plugin.integrations.benchexec"."""

from __future__ import annotations

from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2

_RESULTS = {
    ("s SATISFIABLE", 10): result.RESULT_TRUE_PROP,
    ("s UNSATISFIABLE", 20): result.RESULT_FALSE_PROP,
    ("s UNKNOWN", 0): result.RESULT_UNKNOWN,
}


class Tool(BaseTool2):  # type: ignore[misc]
    """Runs `walksat solve`, with no flip limit unless the options give one or a fallback.

    A column's value names a statistic of the output, such as "flips" or "seed".
    """

    def name(self) -> str:
        return "walksat_plugin"

    def executable(self, tool_locator: Any) -> Any:
        return tool_locator.find_executable("walksat")

    def version(self, executable: str) -> Any:
        return self._version_from_tool(executable, line_prefix="walksat ")

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        flags = {option.partition("=")[0] for option in options}
        if "--max-flips" not in flags and "--fallback" not in flags:
            options = ["--max-flips", "inf", *options]
        return [executable, "solve", *options, "--", task.single_input_file]

    def determine_result(self, run: Any) -> Any:
        answer = next((line.strip() for line in run.output if line.startswith("s ")), "")
        return _RESULTS.get((answer, run.exit_code.value), result.RESULT_ERROR)

    def get_value_from_output(self, output: Any, identifier: str) -> str | None:
        prefix = f"c {identifier}: "
        values = (line[len(prefix) :].strip() for line in output if line.startswith(prefix))
        return next(values, None)
