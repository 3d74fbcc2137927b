"""Running one side of a comparison as a process of its own, and watching its memory."""

from __future__ import annotations

import itertools
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

from hdag_graphdb.server.local import LocalServer

SAMPLE_SECONDS = 0.1


@dataclass
class Run:
    """A process's wall-clock time, peak memory and output."""

    seconds: float
    memory: int
    jvm_memory: int
    output: str

    @property
    def result(self) -> dict[str, Any]:
        return json.loads(self.output)


def run(command: Sequence[object]) -> Run:
    """Run to the end. Memory is resident bytes, with those of its worker processes."""
    pid = LocalServer().status().pid
    jvm = psutil.Process(pid) if pid else None
    memory = jvm_memory = 0
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        process = psutil.Popen(list(map(str, command)), stdout=output, stderr=errors)
        for tick in itertools.count():
            if process.poll() is not None:
                break
            time.sleep(SAMPLE_SECONDS / 20)
            if tick % 20 == 0:
                with suppress(psutil.Error):
                    family = [process, *process.children()]
                    memory = max(memory, sum(p.memory_info().rss for p in family if p.name() != "java"))
                    jvm_memory = max(jvm_memory, jvm.memory_info().rss if jvm else 0)
        seconds = time.perf_counter() - began
        if not jvm and (pid := LocalServer().status().pid):
            jvm_memory = psutil.Process(pid).memory_info().rss
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command[:3], stderr=errors.read())
        return Run(seconds, memory, jvm_memory, output.read())


def machine() -> str:
    """One line on where this ran."""
    gibibytes, load = psutil.virtual_memory().total / 2**30, psutil.getloadavg()[0]
    return f"{os.cpu_count()} cores, {gibibytes:.0f} GiB, load {load:.1f} at the start"
