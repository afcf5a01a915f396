"""Parsing a file in a process of its own, which is stopped when it takes too much time or memory.

The checks in `limits.py` know particular ways in which a small file is costly. This catches all the others.
"""

import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn, TypeVar

from core.i18n import msg
from marketdata.reading.limits import MEGABYTE, Allowance
from marketdata.reading.problems import UnreadableFile, unreadable

Result = TypeVar("Result")

_PATIENCE = 6  # seconds by the clock for each second of the processor's, since a machine may be busy
_OUT_OF_MEMORY = 3
# A lock that another thread holds during a fork is never released in the child, and parsing takes locks.
_turn = threading.Lock()


def within(allowance: Allowance | None, parse: Callable[[], Result]) -> Result:
    """What `parse` returns or raises. It must not use the database. With no allowance it runs in place."""
    if allowance is None or sys.platform != "linux":
        with _turn:
            return parse()
    child, pipe = _start(allowance, parse)
    answer = None
    try:
        with os.fdopen(pipe, "rb") as stream, suppress(EOFError, pickle.UnpicklingError):
            answer = pickle.load(stream)
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        ending = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if answer is None:
        raise _stopped(ending, allowance)
    if isinstance(answer, BaseException):
        raise answer
    result: Result = answer
    return result


def _start(allowance: Allowance, parse: Callable[[], object]) -> tuple[int, int]:
    """The child's id, and the pipe on which it answers."""
    with _turn, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        ours, theirs = os.pipe()
        collecting = gc.isenabled()
        gc.disable()  # or the child might close the database connections of this process's other threads
        try:
            if not (child := os.fork()):
                _answer(allowance, parse, theirs)
        except OSError:
            os.close(ours)
            raise
        finally:
            os.close(theirs)
            if collecting:
                gc.enable()
    return child, ours


def _answer(allowance: Allowance, parse: Callable[[], object], pipe: int) -> NoReturn:
    ending = 1
    try:
        _confine(allowance, pipe)
        try:
            answer = parse()
        except (UnreadableFile, MemoryError) as error:
            answer = error
        except Exception as error:
            # pandas reports a failed allocation as a fault of the text
            lacked = "out of memory" in str(error)
            answer = MemoryError() if lacked else RuntimeError(traceback.format_exc())
        if isinstance(answer, MemoryError):
            raise answer
        with os.fdopen(pipe, "wb") as stream:
            pickle.dump(answer, stream, pickle.HIGHEST_PROTOCOL)
        ending = 0
    except MemoryError:
        ending = _OUT_OF_MEMORY
    finally:
        os._exit(ending)


def _confine(allowance: Allowance, pipe: int) -> None:
    import resource  # only Unix has it

    gc.freeze()
    gc.enable()
    faulthandler.disable()
    signal.set_wakeup_fd(-1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # a library that fails may print its own backtrace
    os.closerange(3, pipe)  # a connection, and the lock that it holds, must end with the parent
    os.closerange(pipe + 1, os.sysconf("SC_OPEN_MAX"))
    for number in (signal.SIGPROF, signal.SIGALRM, signal.SIGTERM, signal.SIGINT, signal.SIGABRT):
        signal.signal(number, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, allowance.seconds)
    signal.setitimer(signal.ITIMER_REAL, allowance.seconds * _PATIENCE)
    held = int(Path("/proc/self/statm").read_bytes().split()[0]) * resource.getpagesize()
    present, ceiling = resource.getrlimit(resource.RLIMIT_AS)
    if present == resource.RLIM_INFINITY or present > held + allowance.memory:
        resource.setrlimit(resource.RLIMIT_AS, (held + allowance.memory, ceiling))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _stopped(ending: int, allowance: Allowance) -> Exception:
    if -ending in (signal.SIGPROF, signal.SIGALRM):
        return unreadable(
            msg(
                "Reading the file took longer than the %(limit)s seconds allowed for its size. "
                "Save the table alone as CSV, or split it.",
                limit=round(allowance.seconds),
            )
        )
    if ending == _OUT_OF_MEMORY or -ending in (signal.SIGABRT, signal.SIGSEGV, signal.SIGKILL):
        return unreadable(
            msg(
                "Reading the file ran out of memory. A file of its size is allowed %(limit)s MB. "
                "Save the table alone as CSV, or split it.",
                limit=allowance.memory // MEGABYTE,
            )
        )
    return RuntimeError(f"The process that read the file ended with {ending}.")
