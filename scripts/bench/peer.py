"""historydag's side of each case, run by its own Python: `peer.py TASK FILE` prints JSON as ours.py does.

historydag reads no MAT, so it is handed trees that are already parsed, with each node's mutations from the
reference. Only the calls to historydag's own DAG functions are timed.
"""

import json
import sys
import time
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import historydag
from historydag.compact_genome import CompactGenome
from historydag.mutation_annotated_dag import CGHistoryDag, load_json_file

seconds = defaultdict(float)
answers = {}


def timed(step, action, *arguments, **options):
    began = time.perf_counter()
    result = action(*arguments, **options)
    seconds[step] += time.perf_counter() - began
    return result


def record(stage, dag):
    def figures():
        least, most = dag.weight_range_annotate()
        return {
            "nodes": dag.num_nodes(),
            "edges": dag.num_edges(),
            "leaves": dag.num_leaves(),
            "histories": hex(dag.count_histories()),
            "parsimony_min": least,
            "parsimony_max": most,
        }

    answers[stage] = timed("figures", figures)


def leaves_of(root):
    stack, leaves = [root], []
    while stack:
        node = stack.pop()
        stack += node.children
        if not node.children:
            leaves.append(node)
    return leaves


def tree_of(line, reference):
    """The root of a tree given as rows of [name, mutations, children], with the root last."""
    nodes = []
    for name, mutations, children in json.loads(line):
        genome = CompactGenome({int(m[1:-1]): (m[0], m[-1]) for m in mutations}, reference)
        nodes.append(SimpleNamespace(compact_genome=genome, name=name, children=[nodes[c] for c in children]))
    return nodes[-1]


def load(file):
    dag = None
    with Path(file).open() as lines:
        reference = next(lines).strip()
        for line in lines:
            tree = tree_of(line, reference)
            history = timed(
                "load", historydag.from_tree, tree, ["compact_genome", "name"], leaf_node_func=leaves_of
            )
            if dag is None:
                dag = history
            else:
                timed("load", dag.merge, history)
    dag = timed("load", CGHistoryDag.from_history_dag, dag)
    record("merged", dag)
    return dag


def open_stored(file):
    dag = timed("open", load_json_file, file)
    record("merged", dag)
    return dag


def operations(file):
    dag = open_stored(file) if file.endswith(".json") else load(file)
    timed("complete", dag.make_complete, new_from_root=False)
    record("completed", dag)
    timed("trim", dag.trim_optimal_weight)
    record("trimmed", dag)
    timed("collapse", dag.convert_to_collapsed)
    record("collapsed", dag)
    seconds["pipeline"] = sum(seconds.values())


if __name__ == "__main__":
    sys.setrecursionlimit(100_000)
    globals()[sys.argv[1]](sys.argv[2])
    print(json.dumps({"seconds": seconds, "answers": answers}))
