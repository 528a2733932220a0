"""Runs a command on a pseudo-terminal, and prints what it showed and how it ended, as JSON.

Usage: on_terminal.py TRIGGER COMMAND... Once the text TRIGGER has been shown, Ctrl-C is typed.
"""

import json
import os
import pty
import sys

trigger, *command = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    os.execv(command[0], command)

shown = b""
is_typed = False
while True:
    try:
        more = os.read(terminal, 65536)
    except OSError:  # Linux's way of saying that the other end has closed.
        break
    if not more:
        break
    shown += more
    if not is_typed and trigger.encode() in shown:
        os.write(terminal, b"\x03")
        is_typed = True

print(json.dumps({"shown": shown.decode(), "status": os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])}))
