"""Running a library query or a user's Cypher."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from neo4j import graph as entities
from neo4j.exceptions import ClientError

from hdag_graphdb.analysis.clades import find_leaves
from hdag_graphdb.analysis.derived import write_support
from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.model import mutation
from hdag_graphdb.store.head import FORMAT
from hdag_graphdb.store.transaction import missing
from hdag_graphdb.views.library import Query, find, is_name

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Record

    from hdag_graphdb.model.labelling import Labelling
    from hdag_graphdb.store.connection import Store
    from hdag_graphdb.store.transaction import Transaction
    from hdag_graphdb.store.work import Work

_LISTING_PATHS = re.compile(r"VarLengthExpand\((All|Into)\)|Repeat")
_BOUNDED = re.compile(r"\*(\d*\.\.)?\d+\]|\{(\d*, ?)?\d+\}")
_SCALARS = {str, int, float, bool, type(None)}


@dataclass
class Answer:
    """Rows, with the driver's values."""

    columns: list[str]
    rows: list[Record]

    def records(self) -> list[dict[str, Any]]:
        """A dict of plain values for each row. A node or an edge is its properties, and a path a list."""
        return [dict(zip(self.columns, map(_plain, row), strict=True)) for row in self.rows]

    def cells(self) -> list[list[Any]]:
        """The rows for a table, where a node is its name and an edge its mutations."""
        return [[_plain(value, brief=True) for value in row] for row in self.rows]


def ask(store: Store, query: str, parameters: Mapping[str, Any], write: bool = False) -> Answer:
    """Run a library query, or Cypher text. The parameter `dag` names the DAG; text may do without one."""
    if is_name(query):
        named = find(query)
        values = named.values(parameters)
        return store.transact(lambda transaction: _ask_library(transaction, named, values))
    return _ask_text(store, query, dict(parameters), write)


def derive(work: Work, text: str) -> None:
    """Write those derived properties that Cypher text mentions, unless they are there."""
    wants_best = re.search(r"\bbest\b", text)
    if wants_best or re.search(r"support\b|\blog_histories\b", text):
        write_support(work)
    if wants_best and not work.run("views/has_best")[0]["marked"]:
        from hdag_graphdb.analysis.summary import best
        from hdag_graphdb.analysis.support import Support

        graph = work.graph()
        work.run_batched("views/mark_best", [graph.edges[edge].id for edge in best(Support(graph))])


def ready(transaction: Transaction, query: Query, values: Mapping[str, Any]) -> dict[str, Any]:
    """Check that a query suits its DAG, and derive what it reads. Returns the values to run it with."""
    work, values = transaction.open(values["dag"]), dict(values)
    kind = work.head.labelling.kind
    if (query.needs and kind == "none") or (query.needs == "sequences" and kind != "sequence"):
        options = "--alignment" if query.needs == "sequences" else "--alignment or --label"
        raise HdagError(f"{query.name} needs {query.needs}, and {work.name} has none. Load with {options}.")
    if "other" in values and transaction.find(values["other"]) is None:
        raise missing(values["other"], transaction.names())
    if "mutation" in values and kind == "sequence":
        values["mutation"] = _mutation(values["mutation"], work.head.labelling)
    if "sample" in values:
        (values["sample"],) = _leaf_names(work, [values["sample"]], digests=False)
    for key in values.keys() & {"samples", "clade"}:
        values[key] = _leaf_names(work, values[key], digests=key == "clade")
    derive(work, query.body)
    return values


def lists_paths(plan: Mapping[str, Any] | None) -> bool:
    """Whether a query plan walks each path of a pattern whose length has no bound."""
    pending = [plan] if plan else []
    while pending:
        step = pending.pop()
        pending.extend(step.get("children", ()))
        if _LISTING_PATHS.match(step["operatorType"]) and not _BOUNDED.search(
            step["args"].get("Details", "")
        ):
            return True
    return False


def _ask_library(transaction: Transaction, query: Query, values: Mapping[str, Any]) -> Answer:
    values = ready(transaction, query, values)
    return _run(transaction._tx, query.body, values)


def _mutation(text: str, labelling: Labelling) -> str:
    """A mutation as the graph spells it."""
    if not re.fullmatch(r"\D\d+\D|.\(\d+\).", text):
        raise HdagError(f"A mutation is written like C241T, or with digits like 0(12)1, not {text!r}.")
    spelling = mutation.spell(*mutation.parse(text))
    return spelling if labelling.alphabet and labelling.alphabet.name == "standard" else spelling.upper()


def _leaf_names(work: Work, words: list[str], digests: bool) -> list[str]:
    """Each sample as its leaf's name. The graph is fetched only for a word that is not one already."""
    names, clades = work.run("views/known", words=words)[0]
    if set(words) <= {*names, *(clades if digests else ())}:
        return words
    graph = work.graph()
    return list(dict.fromkeys(graph.nodes[leaf].name for leaf in find_leaves(graph, words)))


def _ask_text(store: Store, text: str, parameters: dict[str, Any], write: bool) -> Answer:
    dag = parameters.get("dag")
    plan = store.execute(lambda tx: _explain(tx, text, parameters), write=write)
    if plan.query_type != "r" and not write:
        raise HdagError("This Cypher would change the database. Add --write if you mean that.")
    if lists_paths(plan.plan):
        warn(
            "This query lists paths, of which a DAG has very many. "
            "Gather their ends with collect(DISTINCT ...) before all else, or bound their length."
        )
    if dag is not None:
        store.transact(lambda transaction: derive(transaction.open(dag), text))

    def read(transaction: Transaction) -> Answer:
        # The lock keeps writers out, and the server refuses any write in the inner transaction.
        if dag is not None:
            transaction.open(dag)
        return store.execute(lambda tx: _run(tx, text, parameters), write=False)

    def change(transaction: Transaction) -> Answer:
        # Text can reach any DAG, so all are locked, and all forget what was derived.
        found = [transaction.find(head["name"]) for head in store.heads() if head["format"] == FORMAT]
        result = transaction._tx.run(text, parameters)
        answer = Answer(list(result.keys()), list(result))
        if result.consume().counters.contains_updates:
            for work in filter(None, found):
                work.changed()
        return answer

    if plan.query_type == "s":
        return store.execute(lambda tx: _run(tx, text, parameters))
    return store.transact(read if plan.query_type == "r" else change)


def _explain(tx: ManagedTransaction, text: str, parameters: dict[str, Any]) -> Any:
    if absent := sorted(set(re.findall(r"\$dag\b", text)) - {f"${key}" for key in parameters}):
        raise HdagError(f"The Cypher uses {absent[0]}. Name the DAG: hdag query DAG CYPHER.")
    try:
        return tx.run(f"EXPLAIN\n{text}", parameters).consume()
    except ClientError as error:
        if error.code != "Neo.ClientError.Statement.SyntaxError":
            raise
        first = (error.message or "").partition("\n")[0]
        cause = first.partition(" (line ")[0].partition(": expected")[0].rstrip(".")
        place = re.search(r"\(line (\d+), column (\d+)", first)
        where = f" at line {int(place[1]) - 1}, column {place[2]}" if place and int(place[1]) > 1 else ""
        raise HdagError(f"The Cypher is wrong{where}: {cause}.") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise HdagError(f"Cypher cannot take one of the parameters: {error}.") from None


def _run(tx: ManagedTransaction, text: str, parameters: dict[str, Any]) -> Answer:
    result = tx.run(text, parameters)
    return Answer(list(result.keys()), list(result))


def _plain(value: Any, brief: bool = False) -> Any:
    if type(value) in _SCALARS:
        return value
    if isinstance(value, entities.Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        value = [value.start_node, *(item for step in steps for item in step)]
    if brief and isinstance(value, entities.Node) and "name" in value:
        return value["name"]
    if brief and isinstance(value, entities.Relationship) and "mutations" in value:
        return value["mutations"]
    if isinstance(value, Mapping):
        return {key: item if type(item) in _SCALARS else _plain(item, brief) for key, item in value.items()}
    if isinstance(value, list):
        return [item if type(item) in _SCALARS else _plain(item, brief) for item in value]
    return str(value)
