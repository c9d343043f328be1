import subprocess
import sys

PROGRAM = """
import subprocess, sys, threading
from marcferry.convert.review.input_watch import when_input_closes
closed = threading.Event()
when_input_closes(closed.set)
subprocess.run([sys.executable, "-S", "-c", "print(repr(open(0).read()))"], timeout=60)
print(closed.is_set(), flush=True)
print(closed.wait(60))
"""


def test_a_worker_reads_nothing_while_the_apps_pipe_is_watched():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", PROGRAM], **pipes) as process:
        assert [process.stdout.readline() for _ in range(2)] == ["''\n", "False\n"]
        assert process.communicate()[0] == "True\n"
