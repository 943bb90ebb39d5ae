"""Misbehaves as told: mock_solver.py BEHAVIOUR [FILE [SEED]]. Its model is -1 2 -3."""

import os
import resource
import signal
import sys
import time

behaviour = sys.argv[1]


def leave_pid():
    with open("pids", "a") as file:
        print(os.getpid(), file=file)


def answer(text="s SATISFIABLE\nv -1 2 -3 0", code=10):
    print(text, flush=True)
    sys.exit(code)


if behaviour == "right":
    answer()
elif behaviour == "records":
    with open(sys.argv[2]) if len(sys.argv) > 2 else sys.stdin as given, open("seen", "a") as seen:
        print(given.read(), *sys.argv[3:], sep="", file=seen)
    answer()
elif behaviour == "bad-model":
    answer("s SATISFIABLE\nv 1 2 3 0")
elif behaviour == "both-signs":
    answer("s SATISFIABLE\nv -1 2 -3 3 0")
elif behaviour == "no-model":
    answer("s SATISFIABLE")
elif behaviour == "unsat":
    answer("s UNSATISFIABLE", 20)
elif behaviour == "contradicts":
    answer("s UNSATISFIABLE", 10)
elif behaviour == "chatters":
    answer("nothing to say", 0)
elif behaviour == "fails":
    sys.exit("no licence")
elif behaviour == "aborts":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.abort()
elif behaviour == "hangs":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    leave_pid()
    time.sleep(200)
elif behaviour == "escapes":
    reading, writing = os.pipe()
    if not os.fork():
        os.setsid()
        if not os.fork():
            leave_pid()
            os.write(writing, b"!")
            time.sleep(200)
        os._exit(0)
    os.read(reading, 1)
    answer()
elif behaviour == "floods":
    while True:
        os.write(1, b"flood " * 10_000)
        os.write(2, b"flood\n" * 10_000)
elif behaviour == "floods-then-answers":
    sys.stdout.write("c flood\n" * 1_000_000)
    answer()
elif behaviour == "hogs":
    if not os.fork():
        hoard = b"x" * (300 << 20)
    time.sleep(200)
elif behaviour == "shares":
    hoard = b"x" * (60 << 20)
    for _ in range(4):
        if not os.fork():
            time.sleep(0.5)
            os._exit(0)
    for _ in range(4):
        os.wait()
    answer()
elif behaviour == "burns-then-hogs":
    while time.process_time() < 0.5:
        pass
    leave_pid()
    hoard = b"x" * (100 << 20)
    time.sleep(200)
elif behaviour == "waits-for-go":
    if sys.argv[3] == "2" and not os.path.exists("go"):
        leave_pid()
        time.sleep(200)
    with open("seen", "a") as seen:
        print(sys.argv[3], file=seen)
    answer()
