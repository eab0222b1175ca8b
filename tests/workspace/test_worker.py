import subprocess
import sys

CHILD = """
import os
from planner.workspace import worker

def role(answer):
    os._exit(7 if os.path.samestat(os.fstat(0), os.stat(os.devnull)) else 1)

worker.ROLES["test"] = role
worker.serve("test")
"""


def test_libraries_load_with_nothing_on_standard_input():
    """On Windows, SciPy's DLLs would hang on the pipe that the worker's other thread is waiting for."""
    with subprocess.Popen([sys.executable, "-c", CHILD], stdin=subprocess.PIPE) as child:
        assert child.wait(60) == 7
