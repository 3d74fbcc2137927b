"""The report: one HTML page with its styles, script, data and plots inside."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterator
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from hdag_graphdb.analysis import placements
from hdag_graphdb.analysis.clades import first_names, short_name
from hdag_graphdb.analysis.histogram import histogram
from hdag_graphdb.analysis.stats import stats
from hdag_graphdb.analysis.support import ALL, Support
from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats.output import check_free, write_files
from hdag_graphdb.model.bulk import without_collection
from hdag_graphdb.model.counts import brief
from hdag_graphdb.model.graph import Graph
from hdag_graphdb.store.head import Head
from hdag_graphdb.views import plots
from hdag_graphdb.views.consensus import Consensus
from hdag_graphdb.views.diagram import diagram
from hdag_graphdb.views.excerpt import excerpt
from hdag_graphdb.views.regions import Region, regions
from hdag_graphdb.views.scene import NO_SUPPORT, SUPPORT_COLOURS, Scene, percent
from hdag_graphdb.views.trees import tree_scene

ASSETS = Path(__file__).parent / "assets"

REGIONS = 50
"""The most regions that the page draws."""
REGION_FILES = 5
"""The most regions that are written as plots."""
UNSTABLE = 500
"""The most unstable samples that the page lists."""
EMBEDDED_LEAVES = 5000
"""The largest consensus tree that the page also offers as files."""

_ROOM = 10
_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}


def write_report(
    name: str, graph: Graph, head: Head, output: str | Path, folder: str | Path | None, overwrite: bool
) -> None:
    """Write the page, and its plots into `folder`: all of these files, or none."""
    with without_collection():
        report = Report(name, graph, head)
    figures = dict(report.plots(everything=folder is not None))
    files: list[tuple[str | Path, list[str] | list[bytes]]] = [(output, [report.page(figures)])]
    if folder is not None:
        folder = Path(folder).expanduser()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HdagError(f"Cannot make the folder {folder} ({error.strerror}). Name another.") from None
        files += [
            (folder / f"{p}.{kind}", [data]) for p, forms in figures.items() for kind, data in forms.items()
        ]
    for path, _ in files:
        check_free(path, overwrite)
    write_files(files, overwrite)


class Report:
    """What the page says of a DAG."""

    def __init__(self, name: str, graph: Graph, head: Head) -> None:
        self.name, self.graph, self.head = name, graph, head
        self.support = Support(graph)
        self.stats = head.stats or stats(graph)
        self.stages = dict(head.stages)
        if self.stats not in list(self.stages.values())[-1:]:
            self.stages["searched" if head.steps[-1:] == ["search"] else "now"] = self.stats
        self.clades = list(dict.fromkeys(node.clade for node in graph.nodes if node.size > 1))
        self.doubtful = [clade for clade in self.clades if self.support.clades[clade] != ALL]
        self.consensus = Consensus.of(self.support)
        self.regions = regions(self.support)
        self.unstable = placements.unstable(self.support)

    @cached_property
    def drawn_regions(self) -> list[dict[str, Any]]:
        """A description and a scene for each of the first regions."""
        names = first_names(self.graph) if self.regions else {}
        return [self._draw(region, names) for region in self.regions[:REGIONS]]

    def plots(self, everything: bool) -> Iterator[tuple[str, dict[str, bytes]]]:
        """Each plot that has something to show, by name. Without `everything`, only those for the page."""
        graph, support = self.graph, self.support
        with plots.styled():
            figures = {}
            if len(self.stages) > 1:
                figures["stages"] = plots.stages_plot(self.stages)
            if graph.labelling.kind != "none":
                counts = histogram(graph, [edge.weight for edge in graph.edges])
                figures["parsimony"] = plots.parsimony_plot(graph.inputs.parsimony, counts)
            if self.doubtful:
                shares = [support.of_clade(clade) for clade in self.doubtful]
                seen = [support.of_clade(clade, True) for clade in self.doubtful if graph.inputs.weight]
                figures["support"] = plots.support_plot(shares, seen)
            if len(self.head.rounds) > 1:
                figures["search"] = plots.search_plot(self.head.rounds)
            scenes: dict[str, Scene] = {}
            if everything or len(graph.leaves) <= EMBEDDED_LEAVES:
                scenes["consensus"] = tree_scene(
                    self.consensus.tree, self.consensus.notes(), self.consensus.unit
                )
            for rank, region in enumerate(self.drawn_regions[: REGION_FILES * everything], 1):
                scenes[f"region-{rank}"] = region["scene"]
            for name, figure in figures.items():
                yield name, plots.rendered(figure)
            for name, scene in scenes.items():
                yield name, plots.rendered(plots.scene_plot(scene))

    def page(self, figures: dict[str, dict[str, bytes]]) -> str:
        """The HTML. The template escapes every value, and the page's policy lets only our own script run."""
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(ASSETS),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters.update(brief=brief, percent=percent, data_uri=_data_uri, file_name=_file_name)
        script = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("tree.js", "report.js"))
        if len(self.graph.leaves) > EMBEDDED_LEAVES:
            figures = {name: files for name, files in figures.items() if name != "consensus"}
        moves = {
            row["sample"]: f"{row['placements']} places, the likeliest {percent(row['support'])}"
            for row in self.unstable
        }
        tree = self.consensus.data(self.support, [region.clade for region in self.regions[:REGIONS]], moves)
        tree |= {"colours": SUPPORT_COLOURS, "plain": NO_SUPPORT}
        return environment.get_template("report.html").render(
            report=self,
            labelling=self.graph.labelling,
            inputs=self.graph.inputs,
            figures=figures,
            unstable=self.unstable[:UNSTABLE],
            colours=SUPPORT_COLOURS,
            unit=tree["unit"],
            version=version("hdag-graphdb"),
            style=Markup((ASSETS / "report.css").read_text(encoding="utf-8")),
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            tree=Markup(json.dumps(tree, separators=(",", ":")).replace("<", "\\u003c")),
        )

    def _draw(self, region: Region, names: dict[str, list[str]]) -> dict[str, Any]:
        nodes = self.graph.nodes
        part = excerpt(self.support, region.tops, region.nodes, _ROOM)
        scene = diagram(self.support, part, names)
        members = region.nodes.union(region.tops)
        size = max(nodes[top].size for top in region.tops)
        return {
            "name": short_name(names[region.clade], size)
            if region.clade
            else "The roots, whose leaves differ",
            "size": size,
            "bits": region.bits,
            "nodes": len(members),
            "shown": len(part.ports),
            "doubtful": len({nodes[node].clade for node in members} - {region.clade}),
            "scene": scene,
            "svg": Markup(scene.svg()),
        }


def _data_uri(content: bytes, format: str) -> str:
    return f"data:{_TYPES[format]};base64,{base64.b64encode(content).decode()}"


def _file_name(path: object) -> str:
    """The page goes to other people, who need not learn the user's folders."""
    return Path(path).name if isinstance(path, str) and Path(path).is_absolute() else str(path)
