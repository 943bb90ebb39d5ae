import bz2
import csv
import gzip
import io
import lzma
import warnings
from importlib import import_module

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import public_files
from tests.support.commands import CLEAN, DATA, printed_model, walksat
from tests.support.strategies import formulas
from walksat_plugin import (
    DimacsError,
    DimacsWarning,
    Formula,
    Walksat,
    random_kcnf,
    read_dimacs,
    write_dimacs,
)
from walksat_plugin.dimacs.decoding import ZSTD

zstd = import_module(ZSTD)

CLAUSES = [[-1], [1, 2], [-2, -3]]


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


class Dribble(io.RawIOBase):
    def __init__(self, data, size):
        self.data, self.size = io.BytesIO(data), size

    def read(self, _):
        return self.data.read(self.size)


def text_of(formula):
    write_dimacs(formula, data := io.BytesIO())
    return data.getvalue()


@pytest.mark.vector
@pytest.mark.parametrize(
    "row", table(DATA / "dimacs" / "expected.tsv"), ids=lambda row: row["file"]
)
def test_files_as_people_save_them(row):
    done = walksat(DATA / "dimacs" / row["file"])
    assert done.returncode == {"SAT": 10, "UNSAT": 20, "ERROR": 1}[row["result"]]
    assert ("Warning" in done.err) == (row["warns"] == "yes")
    if row["result"] == "ERROR":
        assert row["file"] in done.err
        assert not done.out
        for part in row["detail"].removeprefix("the message names: ").split(", "):
            assert {"both counts": "clauses, but the file has"}.get(
                part, part.removeprefix("and ")
            ) in done.err
    elif row["detail"] == "all true":
        assert min(printed_model(done.out)) > 0
    elif row["result"] == "SAT":
        assert printed_model(done.out) == list(map(int, row["detail"].split()))


@pytest.mark.vector
@pytest.mark.filterwarnings("ignore::walksat_plugin.DimacsWarning")
def test_the_corpus(corpus):
    for row in public_files.listed():
        if (name := row["file"].removeprefix("corpus/")) == row["file"]:
            continue
        if row["status"] == "MALFORMED":
            for relaxed in (False, True):
                with pytest.raises(DimacsError, match="clauses must end in 0"):
                    read_dimacs(corpus / name, relaxed=relaxed)
        else:
            status = Walksat(read_dimacs(corpus / name), max_flips=2000).solve_limited()
            assert status in (None, row["status"] == "SAT")


@pytest.mark.vector
@given(formulas(n=2**28 - 1) | formulas(), st.integers(1, 300))
def test_round_trips_in_pieces_of_any_size(clauses, size):
    assert read_dimacs(Dribble(text_of(clauses), size)) == Formula(clauses)


@given(
    formulas(n=10**8, min_width=1, max_clauses=60),
    st.randoms(use_true_random=False),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_layout(vector_level, clauses, chance, end):
    gaps = [" "] * 30 + ["  ", "\t", end, f" {end}{end}", f"{end}c 1 2 0{end}"]
    text = f"p cnf {10**8} {len(clauses)}{end}"
    for clause in clauses:
        text += (
            "".join(f"{x}{chance.choice(gaps)}" for x in clause)
            + "0"
            + chance.choice([end] * 5 + gaps[-6:])
        )
    assert list(read_dimacs(io.BytesIO(text.encode()))) == clauses


@pytest.mark.parametrize("n", [9, 10**4, 10**7, 2**28 - 1])
def test_large_files_on_two_threads(vector_level, n, tmp_path):
    formula = Formula([*random_kcnf(3, n, m=60_000), [1], [], *random_kcnf(7, n, m=20_000)])
    write_dimacs(formula, tmp_path / "large.cnf")
    assert read_dimacs(tmp_path / "large.cnf") == formula


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 2x 0", '"2x"'),
        ("1 2-3 0", '"2-3"'),
        ("1 --2 0", '"--2"'),
        ("1 - 2 0", '"-"'),
        ("1 -0 0", '"-0"'),
        ("1.5 0", '"1.5"'),
        ("1,2,0", '"1,2,0"'),
        ("1001 0", "variable 1001"),
        ("268435456 0", "limit"),
        ("-18446744073709551617 0", "limit"),
        ("1\u00a02 0", "not an ASCII space"),
        ("\u20131 0", "not an ASCII minus"),
        ("x 1 2 0", "XOR"),
        ("h 1 2 0", "weighted"),
        ("e 1 0", "QDIMACS"),
        ("1 2 <= 1", "cardinality"),
        ("p cnf 1 1", "one header"),
        ("\0\0\0", "binary"),
        ("s SATISFIABLE", "solver's output"),
    ],
)
@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_a_fault_deep_in_a_file_has_its_line(vector_level, line, words, end, tmp_path):
    lines = text_of(random_kcnf(3, 1000, m=60_000)).splitlines()
    lines[45_677] = line.encode()
    (tmp_path / "f.cnf").write_bytes(end.join([*lines, b""]))
    with pytest.raises(DimacsError, match=words) as caught:
        read_dimacs(tmp_path / "f.cnf")
    assert caught.value.line == 45_678


@pytest.mark.vector
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"p cnf 3\n", "expected the header"),
        (b"p cnf -1 1\n", "expected the header"),
        (b"p cnf 1 1 1\n1 0\n", "expected the header"),
        (b"p dnf 1 1\n1 0\n", "expected the header"),
        (b"p cnf 9999999999 1\n1 0\n", "declares too much"),
        (b"c nothing else\n\n", "empty"),
        (b"p cnf 2 1\n1 -", "cut off"),
        (b"p cnf 2 2\n1 0\n%\n2 0\n", "after the end mark"),
        (b"1 2\n-1 2\n", "must end in 0"),
        (b"PK\3\4....", "zip"),
        (b"\x28\xb5\x2f\xfd....", "damaged|cut off"),
        (gzip.compress(CLEAN)[:-8] + b"\0" * 8, "damaged"),
        (gzip.compress(CLEAN)[:10] + b"\xff" * 20, "damaged"),
        (bz2.compress(CLEAN)[:-9], "cut off"),
        (b"BZh9" + b"x" * 40, "damaged"),
        (lzma.compress(CLEAN)[:-9], "cut off"),
        (zstd.compress(CLEAN)[:-9], "cut off"),
        (lzma.compress(CLEAN)[:8] + b"x" * 40, "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_that_no_flag_excuses(text, words):
    with pytest.raises(DimacsError, match=words):
        read_dimacs(io.BytesIO(text), relaxed=True)


@pytest.mark.vector
@pytest.mark.parametrize("header", [b"p cnf 3 2", b"p cnf 3 9", b"p cnf 1 3"])
def test_relaxed_trusts_the_body(header):
    text = CLEAN.replace(b"p cnf 3 3", header)
    with pytest.raises(DimacsError, match="--relaxed"):
        read_dimacs(io.BytesIO(text))
    with pytest.warns(DimacsWarning, match="header declares"):
        assert read_dimacs(io.BytesIO(text), relaxed=True) == Formula(CLAUSES)


@pytest.mark.vector
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zstd.compress])
def test_encodings_inside_compressions(encoding, pack, tmp_path):
    data = pack(("c Schöning\r\n" + CLEAN.decode()).encode(encoding))
    (path := tmp_path / "ma formule été.cnf").write_bytes(data)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(read_dimacs(path)) == list(read_dimacs(Dribble(data, 1))) == CLAUSES


def test_open_files(tmp_path):
    (path := tmp_path / "f").write_bytes(b"skipped\n" + CLEAN)
    for mode in ("r", "rb"):
        with path.open(mode) as file:
            file.readline()
            assert list(read_dimacs(file)) == CLAUSES
    with pytest.raises(TypeError, match="path or an open file"):
        read_dimacs(CLEAN)
