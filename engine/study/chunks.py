"""Running chunks of work on all cores or on a Dask cluster, and keeping each as it finishes."""

from __future__ import annotations

import gc
import hashlib
import io
import json
import shutil
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..evaluate import Derivation, Job
from ..evaluate.inputs import Reader
from ..extras import need
from ..files import cache_folder, write_whole
from ..problems import ConvergenceError, InputError, quoted, say
from ..registry import load
from ..version import VERSION

# What JSON can hold, and arrays. Nothing that is read back from disk can run code.
Result = tuple[Any, dict[str, Any]]
Task = Callable[[], Result]
# Fewer rows or samples than this are done in Python sooner than numba starts.
WORTH_COMPILING = 200


@dataclass(frozen=True)
class Options:
    """`progress` is told how many rows or samples are done, and of how many."""

    workers: int | None = None
    chunk: int | None = None
    scheduler: str | None = None
    progress: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        for name, value in (("workers", self.workers), ("chunk", self.chunk)):
            if value is not None and value < 1:
                raise InputError(
                    say("--{n} is {v}. Use 1 or more.", "--{n} là {v}. Hãy dùng từ 1 trở lên.", n=name, v=value), name
                )


@dataclass(frozen=True)
class Parcel:
    """A job with the files that it read, for another process or machine."""

    document: dict[str, Any]
    files: dict[str, str]
    folders: tuple[Path, ...]
    stamp: str

    @staticmethod
    def of(job: Job) -> Parcel:
        return Parcel(job.document(), job.reader.files, job.registry.folders, VERSION + job.registry.digest)

    def job(self) -> Job:
        registry = load(self.folders)
        if VERSION + registry.digest != self.stamp:
            text = say(
                "A worker has another version of fireclause or of the clauses. Install the same on every machine.",
                "Một máy tính toán có phiên bản fireclause hoặc điều khoản khác. Hãy cài cùng phiên bản trên mọi máy.",
            )
            raise InputError(text, "--scheduler")
        return Job(self.document, registry, Reader(files=self.files))


def solver_reads(derivation: Derivation) -> set[str] | None:
    """The inputs that numerical solvers read, or None if the job needs no solver."""
    works = [step.work for step in derivation.steps if step.rule and step.rule.kind == "solver"]
    return {name for work in works for name in derivation.scope.context.names(work.reads)} if works else None


class _Store:
    """Finished chunks, under a hash of all that decides them."""

    def __init__(self, identity: Any) -> None:
        text = json.dumps(identity, sort_keys=True, default=lambda item: getattr(item, "__dict__", None) or str(item))
        self.folder = cache_folder() / "runs" / hashlib.sha256(text.encode()).hexdigest()[:32]

    def read(self, index: int) -> Result | None:
        try:
            with np.load(self.folder / f"{index}.npz") as saved:
                arrays = dict(saved)
            return json.loads(arrays.pop("about").tobytes()), arrays
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    def write(self, index: int, result: Result) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, about=np.frombuffer(json.dumps(result[0]).encode(), np.uint8), **result[1])
        # A full or locked disk costs the chance to resume, and not the run.
        with suppress(InputError):
            write_whole(self.folder / f"{index}.npz", buffer.getvalue())


def _numbered(index: int, task: Task) -> tuple[int, Result]:
    result = task()
    if index % 6 == 5 and sum(array.nbytes for array in result[1].values()) > 50_000:
        # An evaluation's arrays stand in cycles, and would pile up. A collection is slow, so not each time.
        gc.collect()
    return index, result


def _here(tasks: dict[int, Task], workers: int | None, processes: bool) -> Iterator[tuple[int, Result]]:
    if len(tasks) < 2 or workers == 1:
        yield from (_numbered(*pair) for pair in tasks.items())
        return
    from joblib import Parallel, delayed

    # Compiled loops free the interpreter's lock, so threads serve them. Solvers need processes.
    pool = Parallel(workers or -1, "loky" if processes else "threading", "generator_unordered", batch_size=1)
    yield from pool(delayed(_numbered)(*pair) for pair in tasks.items())


def _on_cluster(tasks: dict[int, Task], address: str) -> Iterator[tuple[int, Result]]:
    distributed = need("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        text = say(
            "--scheduler {address} does not answer ({why}). Check the address, and that `dask scheduler` is running.",
            "--scheduler {address} không phản hồi ({why}). Hãy kiểm tra địa chỉ và lệnh `dask scheduler`.",
            address=quoted(address),
            why=str(error)[:200],
        )
        raise InputError(text, "--scheduler") from None
    with client:
        futures = [client.submit(_numbered, index, task, pure=False) for index, task in tasks.items()]
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
                future.release()
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            text = say(
                "The cluster stopped ({why}). Run the same command again to go on from there.",
                "Cụm máy đã dừng ({why}). Hãy chạy lại lệnh này để tính tiếp.",
                why=str(error)[:200],
            )
            raise ConvergenceError(text, "--scheduler") from None


def run_chunks(
    tasks: Sequence[Task], sizes: Sequence[int], identity: Any, options: Options, processes: bool
) -> Iterator[tuple[int, Result]]:
    """Each task's number and result, in any order. An interrupted run with the same `identity` is taken up."""
    store, done, total = _Store([identity, list(sizes)]), 0, sum(sizes)

    def results() -> Iterator[tuple[int, Result]]:
        waiting = {}
        for index, task in enumerate(tasks):
            if saved := store.read(index):
                yield index, saved
            else:
                waiting[index] = task
        address = options.scheduler
        for index, result in _on_cluster(waiting, address) if address else _here(waiting, options.workers, processes):
            if len(tasks) > 1:
                store.write(index, result)
            yield index, result

    for index, result in results():
        yield index, result
        done += sizes[index]
        if options.progress:
            options.progress(done, total)
    shutil.rmtree(store.folder, ignore_errors=True)
