"""For Windows: runs a command in this console, and presses Ctrl-C once it is searching.

Prints the command's output, then its exit status and how many of its processes were left.
"""

import ctypes
import os
import signal
import subprocess
import sys

import psutil

ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)  # its parent may have turned Ctrl-C off
signal.signal(signal.SIGINT, lambda *_: None)
with subprocess.Popen(sys.argv[1:], stdout=subprocess.PIPE, text=True) as run:
    for line in run.stdout:
        if "Searching" in line:
            break
    family = psutil.Process(run.pid).children(recursive=True)
    os.kill(0, signal.CTRL_C_EVENT)
    print(run.stdout.read())
print(run.returncode, len(psutil.wait_procs(family, timeout=10)[1]))
