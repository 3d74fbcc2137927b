"""What the cases share: the server, the inputs and the two sides."""

from __future__ import annotations

import gzip
import json
import os
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from bench.measure import Run, run

import hdag_graphdb as hdag
from hdag_graphdb.ingest.options import ReadOptions
from hdag_graphdb.ingest.read import read_graph
from hdag_graphdb.model import mutation
from hdag_graphdb.model.graph import UA
from hdag_graphdb.server.local import LocalServer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PEER_PACKAGES = ("historydag==1.3.1", "protobuf", "six")


class Skipped(Exception):
    """The case cannot run here, and why."""


@dataclass
class Bench:
    data: Path
    work: Path
    rounds: int
    shrink: int
    own_server: bool

    def restart(self) -> None:
        """A new, empty server, so that its memory is this case's alone."""
        if self.own_server:
            LocalServer().stop()
            shutil.rmtree(LocalServer().folder / "data", ignore_errors=True)
        LocalServer().start()

    def ours(self, task: str, **arguments: Any) -> Run:
        return run([sys.executable, "-m", "bench.ours", task, json.dumps(arguments, default=str)])

    def command(self, *words: object) -> Run:
        return run([Path(sys.executable).with_name("hdag"), *words])

    def peer(self, task: str, file: Path) -> Run:
        return run([self._peer_python, HERE / "peer.py", task, file])

    def public(self, name: str) -> Path:
        if not (self.data / name).exists():
            raise Skipped(f"{self.data / name} is absent; --data names the folder of public data")
        return self.data / name

    def made(self, name: str, make: Callable[[Path], object]) -> Path:
        """A folder of inputs, kept between runs."""
        folder, draft = self.work / name, self.work / "draft"
        if not folder.exists():
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            make(draft)
            draft.rename(folder)
        return folder

    def generated(self, generator: Callable[..., None], *sizes: int) -> Path:
        return self.made("-".join(map(str, (generator.__name__, *sizes))), lambda f: generator(f, *sizes))

    def trees_20d(self, count: int = 800) -> dict[str, Any]:
        """The arguments that load the first trees of 20D."""
        archive = self.public("20D/trees.tar.xz")

        def unpack(folder: Path) -> None:
            with tarfile.open(archive) as opened:
                opened.extractall(folder, filter="data")

        trees = sorted(self.made("20D", unpack).glob("20D/*.pb"))
        return {"trees": trees[:count], "reference": self.public("20D/refseq.fasta.gz")}

    @contextmanager
    def stored_20d(self) -> Iterator[str]:
        name = f"benchmark-20D-{os.getpid()}"
        with hdag.connect() as db:
            db.load(name, **self.trees_20d())
        try:
            yield name
        finally:
            with hdag.connect() as db:
                db[name].drop()

    def peer_20d(self) -> Path:
        """The union of 20D's trees in historydag's own format."""
        text = gzip.decompress(self.public("20D/full_dag.json.gz").read_bytes())
        return self.made("peer-20D", lambda folder: (folder / "dag.json").write_bytes(text)) / "dag.json"

    def peer_trees(self, name: str, trees: list[Path], reference: Path) -> Path:
        """MATs as peer.py takes them: the reference, then a line for each tree."""

        def convert(folder: Path) -> None:
            with (folder / "trees").open("w") as out:
                for index, tree in enumerate(trees):
                    graph = read_graph([tree], ReadOptions(reference=reference), None)
                    if not index:
                        print(graph.labelling.reference, file=out)
                    rows = [["".join(n.samples), mutation.split(n.state), []] for n in graph.nodes]
                    for edge in graph.edges:
                        if edge.parent != UA:
                            rows[edge.parent][2].append(edge.child)
                    print(json.dumps(rows), file=out)

        return self.made(f"peer-{name}-{len(trees)}", convert) / "trees"

    @cached_property
    def _peer_python(self) -> Path:
        """historydag is GPL, so it lives in an environment of its own and is only run."""
        given = os.environ.get("HDAG_PEER_ENV")
        folder = Path(given or ROOT / ".venv-peer")
        python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        if not given and not (folder / "ready").exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([python, "-m", "pip", "install", "-q", *PEER_PACKAGES], check=True)
            (folder / "ready").touch()
        return python
