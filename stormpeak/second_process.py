"""A second Python, which takes some of a command's work to another core.

Threads cannot do that for plots, tables and compilation, which hold the interpreter's lock.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from stormpeak.machine import collect_rarely, usable_cores
from stormpeak.messages import Progress
from stormpeak.spelling import naming_flags

T = TypeVar("T")

STEP, RESULT, FAILURE = range(3)
_SECOND: ContextVar["_Second | None"] = ContextVar("second_process", default=None)


@contextmanager
def second_process() -> Iterator[None]:
    """Within this, `aside` has a process to work in, if there are two cores."""
    with ExitStack() as stack:
        if usable_cores() > 1:
            with suppress(OSError):
                second = _Second()
                stack.callback(second.stop)
                stack.callback(_SECOND.reset, _SECOND.set(second))
        yield


def aside(
    function: Callable[..., T], *args: Any, progress: Progress | None = None
) -> Callable[[], T]:
    """Start a call in the second process, and return what waits for its result.

    If there is none, or anything goes wrong there, the call is made here when its result is wanted.
    So it must have no other effect, and its errors are raised as usual.
    """
    here = partial(function, *args, **({"progress": progress} if progress else {}))
    if (second := _SECOND.get()) is None:
        return here
    try:
        # Not in the relay's thread, because this one goes on to fill the arguments' caches.
        request = pickle.dumps((function, args, progress is not None), pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError):
        return here
    reply = second.relay.submit(second.call, request, progress)
    return lambda: reply.result()[1] if reply.result()[0] == RESULT else here()


class _Second:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self.relay = ThreadPoolExecutor(1, "relay")

    def call(self, request: bytes, progress: Any) -> tuple[int, Any]:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            while (reply := pickle.load(self.process.stdout))[0] == STEP:
                progress(*reply[1])
        except (OSError, EOFError, pickle.UnpicklingError):
            self.process.kill()
            return FAILURE, None
        return reply

    def stop(self) -> None:
        self.process.kill()
        self.relay.shutdown()
        with suppress(OSError), self.process:
            pass


def serve() -> None:
    """The second process's own loop. It ends when the first process closes its input, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(kind: int, value: Any) -> None:
        replies.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
        replies.flush()

    while True:
        try:
            request = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            function, args, reports = pickle.loads(request)
            steps = {"progress": lambda *step: send(STEP, step)} if reports else {}
            with naming_flags():
                send(RESULT, function(*args, **steps))
        except Exception:
            send(FAILURE, None)
