"""A run in a thread of its own, while the caller's shows its progress and warnings.

Python handles signals only between its own instructions, and drops an exception that is raised in
a callback from C. So the calling thread must stay in Python for Ctrl-C to work.
"""

import sys
import warnings
from collections.abc import Callable
from ctypes import c_void_p
from queue import Empty, SimpleQueue
from threading import Event, Thread

from ._bar import Bar
from ._errors import GyromapWarning
from ._keywords import in_keywords
from ._library import CONTINUE, INTERRUPTED, NOTE, PROGRESS, STOP, check, library
from ._results import Results, adopt

WARNING = "warning: "
TICK_SECONDS = 0.1
CALLER = 3  # the stack's level above watch() and run()
Call = Callable[[c_void_p], int]


class Worker(Thread):
    def __init__(self, study: int, call: Call) -> None:
        super().__init__(name="gyromap", daemon=False)
        self.study, self.call = study, call
        self.fraction: float | None = None
        self.stopping = False
        self.notes: SimpleQueue[str | None] = SimpleQueue()  # None is the last
        self.outcome: Results | BaseException = RuntimeError("the run has not ended")
        self.ended = Event()

    def on_progress(self, _: int, fraction: float) -> int:
        self.fraction = fraction
        return STOP if self.stopping else CONTINUE

    def on_note(self, _: int, message: bytes) -> None:
        self.notes.put(in_keywords(message.decode(errors="replace")))

    def run(self) -> None:
        try:
            observers, found = (PROGRESS(self.on_progress), NOTE(self.on_note)), c_void_p()
            library().gyro_study_observe(self.study, *observers, None)
            status = self.call(found)
            if status != INTERRUPTED:
                check(status)
            self.outcome = adopt(found)
        except BaseException as error:
            self.outcome = error
        finally:
            del self.call  # which holds the study, and so its copy of the starts
            self.notes.put(None)
            self.ended.set()

    def stop(self) -> str:
        """Waits for the checkpoint, and says what is left."""
        self.stopping = True
        if self.ident is not None:
            self.ended.wait()  # first, since Ctrl-C in a long join() marks the thread as ended
            self.join()
        path = isinstance(self.outcome, Results) and self.outcome.attributes.get("output")
        if path:
            return f"the run is saved; continue with gyromap.resume({path!r})"
        return (
            "without output=, nothing was saved"
            if isinstance(self.outcome, Results)
            else str(self.outcome)
        )


def watch(
    study: int,
    call: Call,
    progress: Callable[[float], object] | None,
    quiet: bool,
    doubts: list[str],
) -> Results:
    """`doubts` are the warnings that come before the run's own."""
    if progress is not None and not callable(progress):
        raise TypeError("progress takes a function; quiet=True hides the bar")
    worker, bar = Worker(study, call), Bar(wanted=not quiet and progress is None)
    given: list[str] = []
    for doubt in dict.fromkeys(doubts):
        worker.notes.put(WARNING + doubt)
    try:
        worker.start()
        note: str | None = ""
        while note is not None:
            try:
                note = worker.notes.get(timeout=TICK_SECONDS)
            except Empty:
                note = ""
            if note:
                bar.clear()
            if note and note.startswith(WARNING):
                given.append(note.removeprefix(WARNING))
                warnings.warn(given[-1], GyromapWarning, CALLER)
            elif note and not quiet:
                print(f"gyromap: {note}", file=sys.stderr)
            if worker.fraction is not None:
                (progress or bar.draw)(worker.fraction)
    except BaseException:
        left = worker.stop()
        bar.clear()
        print(f"gyromap: {left}", file=sys.stderr)
        raise
    bar.clear()
    worker.join()
    if isinstance(worker.outcome, BaseException):
        raise worker.outcome
    worker.outcome.warnings = given
    return worker.outcome
