"""The peak of a function of time that is no recurrence, or its first crossing, found by sampling."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..problems import FireclauseError
from .frame import Frame
from .law import BoundLaw
from .masks import UNKNOWN, NeedsScalars, size_of
from .work import Work

# A first pass over the whole time, then closer looks around what it found.
_PASSES = (1441, 41, 41, 41)


def sampled(frame: Frame, work: Work) -> Any:
    if frame.scope.size is not None or size_of(work.args) is not None:
        raise NeedsScalars
    law = BoundLaw(frame, work.name, work)
    if any(arg is UNKNOWN for arg in work.args):
        law.probe()
        return UNKNOWN
    start, end = 0.0, work.args[0]
    for count in _PASSES:
        times = np.linspace(start, end, count)
        try:
            values = law(times)
        except FireclauseError as error:
            for problem in error.problems:
                frame.fault(problem)
            return UNKNOWN
        if work.mode != "first_time":
            index = int(values.argmax())
            start, end = times[max(index - 1, 0)], times[min(index + 1, count - 1)]
        elif (values >= work.args[1]).any():
            index = int((values >= work.args[1]).argmax())
            start, end = times[max(index - 1, 0)], times[index]
        else:
            return np.inf
    return float({"peak": values[index], "peak_time": times[index], "first_time": start}[work.mode])
