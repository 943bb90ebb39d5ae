"""The signals by which a shell or a batch system ends a job or enforces a limit."""

import signal

# csrc/program/process.c has the same list.
ENDING_SIGNALS = (
    *(signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT),
    *(signal.SIGXCPU, signal.SIGALRM, signal.SIGUSR1, signal.SIGUSR2),
)
