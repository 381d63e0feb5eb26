import subprocess
import sys

PROGRAM = """
import ctypes
from optimizer.exact.stray_output import c_output_to_stderr

print("before")
with c_output_to_stderr():
    with c_output_to_stderr():
        print("during")
    ctypes.CDLL(None).puts(b"stray")
print("after")
"""


def test_only_what_c_prints_is_diverted():
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=True
    )
    assert (done.stdout, done.stderr) == ("before\nduring\nafter\n", "stray\n")
