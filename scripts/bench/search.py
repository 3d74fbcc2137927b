"""The search benchmark: how soon `hdag analyze --search` stores a history as good as the best known.

Times are wall-clock from the start of the process, with the server warm and the loops compiled.
phangorn's ratchet is timed the same way, if Rscript has it (Debian: r-cran-phangorn).
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import hdag_graphdb as hdag
from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.ingest.options import ReadOptions
from hdag_graphdb.ingest.read import read_graph
from hdag_graphdb.model import mutation
from hdag_graphdb.model.counts import brief, decimal, from_decimal
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.search.climb import prepare


class Case(NamedTuple):
    """The parsimony to reach, the seconds allowed, and the count of best histories to exceed."""

    target: int
    limit: int
    histories: int = 0
    phangorn: bool = False


CASES = {
    "bcell": Case(75, 20),
    "dnapars": Case(75, 20),
    "usher": Case(464, 15, phangorn=True),
    "ebola": Case(427, 15, phangorn=True),
    "raxml": Case(674, 15, phangorn=True),
    "mrbayes": Case(1184, 15, phangorn=True),
    "20D": Case(11149, 300, histories=1053335657846616883200),
    "20C": Case(158599, 600),
}

RATCHET = """
suppressMessages(library(phangorn))
set.seed(1)
sequences <- read.phyDat(commandArgs(TRUE)[1], format = "fasta")
tree <- pratchet(sequences, trace = 1)
cat("\\nfinal score:", parsimony(tree, sequences), "\\n")
"""


def measure(name: str, data: Path) -> dict[str, Any]:
    """Run one case. `curve` has (seconds, parsimony) for the start and each round."""
    case, dag = CASES[name], f"benchmark-search-{uuid.uuid4().hex[:8]}"
    prepare()
    with tempfile.TemporaryDirectory() as scratch, hdag.connect() as db:
        arguments = _arguments(name, data, Path(scratch))
        # Reading and storing the tree come before the search's own clock starts.
        search = ["--search", case.limit * 0.9, "--seed", 1, "--name", dag]
        try:
            command = [Path(sys.executable).with_name("hdag"), "analyze", *arguments, *search]
            curve, seconds = _follow(command, r"^(?:Starting|Round).* parsimony (\d+)")
            figures = db[dag].stats()
            peer = _ratchet(db[dag]._graph(), Path(scratch)) if case.phangorn else None
        finally:
            if dag in db:
                db[dag].drop()
    reached = _reached(curve, case.target)
    met = reached is not None and reached <= case.limit and figures["histories"] > case.histories
    if peer and reached is not None:
        met = met and figures["parsimony_min"] <= peer["parsimony"] and reached < peer["seconds"]
    return {
        "case": name,
        "target": case.target,
        "limit": case.limit,
        "parsimony": figures["parsimony_min"],
        "histories": decimal(figures["histories"]),
        "edges": figures["edges"],
        "reached": reached,
        "seconds": seconds,
        "met": met,
        "phangorn": peer,
        "curve": curve,
    }


def _arguments(name: str, data: Path, scratch: Path) -> list[Any]:
    if name == "bcell":
        trees = sorted(data.glob("bcell/tree_*.pb.gz"))
        worst = max(trees, key=lambda path: stats(read_graph(path, ReadOptions()))["parsimony_min"])
        return [worst, "--leaves", "sequence"]
    if name == "dnapars":
        graph = read_graph(data / "dnapars/outfile", ReadOptions())
        rows = [f">{leaf.name}\n{graph.labelling.sequence(leaf.state)}\n" for leaf in graph.leaves]
        (scratch / "dnapars.fasta").write_text("".join(rows))
        return ["--alignment", scratch / "dnapars.fasta", "--gaps", "state"]
    if name == "20D":
        with tarfile.open(data / "20D/trees.tar.xz") as archive:
            archive.extract("20D/1final-tree-1.nh1.pb", scratch, filter="data")
    arguments: dict[str, list[Any]] = {
        "usher": [data / "usher/global_phylo.nh", "--alignment", data / "usher/global_samples.vcf"],
        "ebola": [data / "ebola/output.pb.gz", "--reference", data / "ebola/output.txt.gz"],
        "raxml": ["--alignment", data / "raxml/Dated_FluA_H3.fas"],
        "mrbayes": ["--alignment", data / "mrbayes/cetaceans.nex"],
        "20D": [scratch / "20D/1final-tree-1.nh1.pb", "--reference", data / "20D/refseq.fasta.gz"],
        "20C": [data / "20C/20C_start_tree_no_ancestral.pb.gz"],
    }
    return arguments[name]


def _follow(command: Sequence[Any], pattern: str) -> tuple[list[tuple[float, int]], float]:
    """Run a command. Returns when it printed each score, and when it ended."""
    curve, lines, started = [], [], time.monotonic()
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(list(map(str, command)), **pipes) as process:
        for line in process.stdout or ():
            lines.append(line)
            if found := re.search(pattern, line):
                curve.append((round(time.monotonic() - started, 2), int(found[1])))
    if process.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{''.join(lines[-20:])}")
    return curve, round(time.monotonic() - started, 2)


def _reached(curve: Sequence[tuple[float, int]], target: int) -> float | None:
    return next((seconds for seconds, score in curve if score <= target), None)


def _ratchet(graph: Graph, scratch: Path) -> dict[str, Any] | None:
    """phangorn on the same leaves. It is given only the sites that vary, which spares it reading the rest."""
    probe = ["Rscript", "-e", "library(phangorn)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        return None
    leaves = [[mutation.parse(text) for text in mutation.split(leaf.state)] for leaf in graph.leaves]
    usual = dict(sorted({site: old for changes in leaves for old, site, _ in changes}.items()))
    rows = ("".join((usual | {site: new for _, site, new in changes}).values()) for changes in leaves)
    (scratch / "sites.fasta").write_text("".join(f">s{index}\n{row}\n" for index, row in enumerate(rows)))
    (scratch / "ratchet.R").write_text(RATCHET)
    curve, seconds = _follow(
        ["Rscript", scratch / "ratchet.R", scratch / "sites.fasta"], r"score[a-z ]*: *(\d+)"
    )
    return {"parsimony": curve[-1][1], "reached": _reached(curve, curve[-1][1]), "seconds": seconds}


def table(results: Sequence[dict[str, Any]]) -> str:
    """The results as Markdown."""
    lines = [
        "| case | target | reached after | final parsimony | best histories | phangorn | |",
        "|---|---|---|---|---|---|---|",
    ]
    for result in results:
        peer = result["phangorn"]
        cells = [
            result["case"],
            f"{result['target']} in {result['limit']} s",
            "never" if result["reached"] is None else f"{result['reached']:.1f} s",
            f"{result['parsimony']} after {result['seconds']:.0f} s",
            brief(from_decimal(result["histories"])),
            f"{peer['parsimony']} after {peer['reached']:.1f} s, done in {peer['seconds']:.1f} s"
            if peer
            else "",
            "met" if result["met"] else "missed",
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def plot(results: Sequence[dict[str, Any]], path: Path) -> None:
    """Draw each case's score against time."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    columns = min(4, len(results))
    rows = -(-len(results) // columns)
    figure = Figure(figsize=(2.9 * columns, 2.5 * rows), layout="constrained")
    for index, result in enumerate(results, 1):
        axes = figure.add_subplot(rows, columns, index)
        seconds, scores = zip(*result["curve"], strict=True)
        axes.axhline(result["target"], color="0.6", linestyle="--", linewidth=1, label="target")
        axes.step(seconds, scores, where="post", marker=".", label="hdag, by round")
        if peer := result["phangorn"]:
            axes.plot(peer["seconds"], peer["parsimony"], "D", color="C1", label="phangorn, done")
        axes.set(title=result["case"], xlim=(0, None))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.ticklabel_format(useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("seconds since the command started")
    figure.supylabel("parsimony")
    max(figure.axes, key=lambda axes: len(axes.lines)).legend(frameon=False, fontsize="small")
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument("cases", nargs="*", metavar="case", help=f"of {', '.join(CASES)}; by default all")
    parser.add_argument("--json", type=Path, help="write the results here")
    parser.add_argument("--plot", type=Path, help="draw the curves here, as SVG or PNG")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    measure("dnapars", options.data)  # Warms the server.
    results = [measure(name, options.data) for name in options.cases or CASES]
    print(table(results))
    if options.json:
        options.json.write_text(json.dumps(results))
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
