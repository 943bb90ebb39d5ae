"""Input past all limits, and output with nowhere to go."""

import gzip
import os
import resource
import subprocess
import sys

import pytest

from tests.support.commands import CLEAN, WALKSAT, small_disk, walksat

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices"),
]

TOP = 2**28 - 1
GIBIBYTE = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))}


@pytest.mark.long
@pytest.mark.address_limit
@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (b"p cnf %d 1\n-1 0\n" % TOP, 10, "s SATISFIABLE"),
        (b"p cnf %d 1\n-1 0\n" % (TOP + 1), 1, "declares too much"),
        (b"p cnf 4000000000 4000000000\n", 1, "declares too much"),
        (b"p cnf 3 2000000000\n1 0\n", 1, "declares 2000000000 clauses"),
        (b"p cnf " + b"9" * 5_000_000 + b" 1\n", 1, "declares too much"),
        (b"1 " + b"9" * 5_000_000 + b" 0\n", 1, "past the limit"),
        (b"1 -%d 0\n" % TOP, 1, "out of memory"),
        (gzip.compress(b" " * 2**24) * 64, 1, "the file is empty"),
        (gzip.compress(b"1 2 " * 2**22) * 64, 1, "out of memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_huge_claims_in_a_gibibyte(text, code, words):
    done = walksat("--no-model", stdin=text, **GIBIBYTE)
    assert done.returncode == code
    assert words in done.out + done.err


@pytest.mark.address_limit
@pytest.mark.parametrize("device", ["/dev/zero", "/dev/urandom"])
def test_endless_binary_input(device, folder):
    (folder / "f").write_bytes(CLEAN)
    for arguments in (
        [device],
        ["verify", "f", device],
        ["f", "--init", device],
        ["bench", device],
    ):
        done = walksat(*arguments, **GIBIBYTE)
        assert done.returncode == 1
        assert device in done.err


@pytest.mark.address_limit
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--runs", "1e9"], "out of memory"),
        (["--threads", "1024"], ""),
        (["theorem", "-k", "16", "-n", "1e5"], "GiB of memory"),
        (["bench", "-r", "0:1:1e-12"], "more than"),
    ],
)
def test_huge_options_in_a_gibibyte(arguments, words):
    done = walksat(*arguments, stdin=CLEAN, **GIBIBYTE)
    assert done.returncode in ((1, 2) if words else (10,))
    assert words in done.err


@pytest.mark.address_limit
@pytest.mark.parametrize(
    ("arguments", "stdin"),
    [(["generate", "-k2", f"-n{TOP}", "-m1e9"], b""), ([], b"p cnf %d 0\n" % TOP)],
)
def test_the_largest_outputs_stream_and_a_closed_pipe_ends_them_quietly(arguments, stdin):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([WALKSAT, *arguments], **pipes, **GIBIBYTE) as process:
        process.stdin.write(stdin)
        process.stdin.close()
        assert len(process.stdout.read(10**6)) == 10**6
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize(
    "arguments", [[], ["--json"], ["generate", "-k3", "-n9", "-r1"], ["--help"]]
)
def test_a_full_device_is_a_clear_error(arguments):
    with open("/dev/full", "wb") as full:
        done = walksat(*arguments, stdin=CLEAN, stdout=full)
    assert (done.returncode, done.err) == (1, "Error: No space left on device\n")


@pytest.mark.parametrize(
    "arguments", [["generate", "-k3", "-n999", "-r4", "-o", "out"], ["-", "out"]]
)
def test_a_full_disk_leaves_no_file(arguments, folder):
    done = walksat(*arguments, stdin=b"p cnf 9999 0\n", **small_disk())
    assert (done.returncode, done.err, os.listdir()) == (1, "Error: out: File too large\n", [])
