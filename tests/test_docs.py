"""The manual's examples, run in the order in which they stand.

Python blocks run, and pycon blocks as doctests. Each `walksat` line of an sh block must do what it
claims: every command of its pipe succeeds, every solve finds a model, and the files that it names
are there afterwards. A comment such as `# s UNSATISFIABLE` claims another answer. A block after
<!-- not run --> needs a cluster, peers or minutes, so only its flags are checked. A Python block
that begins with `# idea.py` is also added to that file.
"""

import doctest
import hashlib
import lzma
import os
import re
import shlex
import shutil
import subprocess
from itertools import pairwise

import click
import pytest

from tests.support import api_page, command_page, public_files
from tests.support.commands import CLEAN, ROOT
from walksat_plugin.bench import read_results
from walksat_plugin.cli import COMMANDS, main
from walksat_plugin.options import DECLARATIONS, RULES

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
OUTPUT_FLAGS = ("-o", ">", "--db", "--html", "--csv", "--latex", "--plot", "--plots")


def blocks(page):
    return re.findall(
        r"(<!-- not run -->\n)?```(\w+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL
    )


def check_flags(line):
    name, *words = shlex.split(line, comments=True)[1:]
    main.get_command(click.Context(main), name).make_context(name, words)


def check_command(line):
    command, _, comment = line.partition("#")
    answer = {"s UNSATISFIABLE": 20, "s UNKNOWN": 0}.get(comment.strip(), 10)
    stages = [shlex.split(stage) for stage in command.split("|")]
    others = set(COMMANDS) - {"solve"}
    expected = [0 if others.intersection(words[1:2]) else answer for words in stages]
    script = f'{command}\necho "${{PIPESTATUS[@]}}"'
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1].split() == list(map(str, expected)), (line, done.stderr)
    for flag, path in (pair for words in stages for pair in pairwise(words)):
        if flag in OUTPUT_FLAGS:
            assert os.path.getsize(path), (line, path)
        if flag == "--db" and "bench" in stages[0]:
            statuses = {run.result.status for run in read_results(path).runs}
            assert "sat" in statuses and statuses <= {"sat", "unsat", "unknown", "timeout"}, line


@pytest.mark.parametrize(
    "line",
    [
        "walksat generate -k 3 -n 200 -r 4 | walksat --max-flips 9",
        "walksat generate -k 3 -n 9 -r 1 | walksat  # s UNSATISFIABLE",
        "walksat verify absent.cnf - | walksat generate -k 3 -n 9 -r 1",
    ],
)
def test_a_false_example_is_caught(line, folder, on_path):
    with pytest.raises(AssertionError):
        check_command(line)


def example_case(page):
    """A page that uses other packages is `slow`, so that CI also tries their oldest versions.

    Any other page that runs studies is `long`, and runs only once.
    """
    text = page.read_text("utf-8")
    if re.search(r"(import|from) (cnfgen|cpmpy|optuna|pysat)", text):
        return pytest.param(page, id=page.name, marks=pytest.mark.slow)
    if re.search(r"(?m)^walksat (bench|rate|threshold) ", text):
        return pytest.param(page, id=page.name, marks=pytest.mark.long)
    return pytest.param(page, id=page.name)


@pytest.mark.parametrize("page", list(map(example_case, PAGES)))
def test_examples(page, folder, on_path):
    names = {}
    for is_skipped, language, text in blocks(page):
        lines = [
            line for line in text.replace("\\\n", "").splitlines() if line.startswith("walksat ")
        ]
        if language == "sh" and is_skipped:
            for line in lines:
                check_flags(line)
        elif language == "sh":
            for line in lines:
                check_command(line)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert runner.run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "python" and not is_skipped:
            exec(text, names)
            if text.startswith("# idea.py"):
                with open("idea.py", "a") as file:
                    file.write(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text)
    links += [(picture, "") for picture in re.findall(r'<img src="([^"]+)"', text)]
    for file, anchor in links:
        target = page.parent / (file or page.name)
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_command_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES if page.name != "commands.md")
    assert [name for name in COMMANDS if f"walksat {name}" not in manual] == []


@pytest.mark.parametrize(("name", "maker"), [("api.md", api_page), ("commands.md", command_page)])
def test_the_references_follow_the_code(name, maker):
    assert (ROOT / "docs" / name).read_text("utf-8") == maker.page(), "run `make docs`"


def test_a_public_file_is_unpacked_and_checked(folder):
    (folder / "owner" / "commit").mkdir(parents=True)
    (folder / "owner" / "commit" / "a b.cnf.xz").write_bytes(lzma.compress(CLEAN))
    row = {"repository": "owner", "commit": "commit", "path": "a b.cnf.xz", "file": "set/a.cnf"}
    with pytest.raises(ValueError, match="not the file"):
        public_files.download(row | {"sha256": "0"}, "got", folder.as_uri())
    row["sha256"] = hashlib.sha256(CLEAN).hexdigest()
    public_files.download(row, "got", folder.as_uri())
    assert (folder / "got" / "set" / "a.cnf").read_bytes() == CLEAN


def table_rows(page, heading):
    section = (ROOT / "docs" / page).read_text("utf-8").partition(f"## {heading}\n")[2]
    table = re.search(r"(?m)(^\|.*\n)+", section)[0].splitlines()[2:]
    return [[cell.strip().replace("`", "") for cell in row.split("|")[1:-1]] for row in table]


def test_the_manuals_tables_are_the_cores():
    assert [row[0] for row in table_rows("solving.md", "Rules")] == list(RULES)
    assert [row[:3] for row in table_rows("solving.md", "Options")] == [
        [option.name, option.rule or "all", option.default_text] for option in DECLARATIONS.values()
    ]


@pytest.mark.long
def test_the_architecture_pages_new_rule_works(tmp_path):
    [rule] = [text for _, kind, text in blocks(ROOT / "docs" / "architecture.md") if kind == "c"]
    source = shutil.copytree(ROOT / "csrc", tmp_path / "csrc")
    (source / "rules" / "greedy.c").write_text(rule)
    listing = source / "rules" / "rules.h"
    listing.write_text(listing.read_text().replace("RULE(skc)", "RULE(skc) RULE(greedy)"))
    flags = ["-std=c11", "-Wall", "-Werror", "-pthread", '-DWS_VERSION="0"', f"-I{source}"]
    plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    command = ["cc", *flags, *source.glob("*/*.c"), "-lm", "-o", tmp_path / "walksat"]
    subprocess.run(command, check=True, env=plain)
    (tmp_path / "f.cnf").write_bytes(CLEAN)
    command = ["./walksat", "f.cnf", "--rule", "greedy"]
    done = subprocess.run(command, cwd=tmp_path, env=plain, capture_output=True)
    assert done.returncode == 10
    assert b"c rule: greedy" in done.stdout
