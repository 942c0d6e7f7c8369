"""The worker's own side: load the model, and answer requests. Whatever the model prints goes to standard error."""

import gc
import io
import logging
import os
import sys
import tempfile
from multiprocessing.connection import Connection


def _redirect_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)
    # Last, because a stream that was opened on a file cannot be reconfigured once it leads to a pipe.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)


def serve(connection: Connection, folder: str) -> None:
    """The first request is the subject, whose answer is why it cannot be loaded, if so. The others are points."""
    _redirect_streams()
    gc.set_threshold(500_000)  # importing the libraries makes many objects and little garbage
    sys.dont_write_bytecode = True  # it could outlive an edit made to a user's module within the same second
    from .evaluate import load  # slow to import, so not before this process is out of Ctrl-C's reach

    subject, speaks = connection.recv()
    logging.getLogger("ripplelife").disabled = not speaks
    try:
        evaluate = load(subject)
    except ValueError as error:
        connection.send(str(error))
        return
    # Only now, because the cache of compiled code may be in the temporary folder, and must last.
    tempfile.tempdir = folder
    os.environ.update(TMPDIR=folder, TEMP=folder, TMP=folder)
    connection.send("")
    while True:
        records = evaluate(*connection.recv())
        sys.stdout.flush()
        connection.send(records)
