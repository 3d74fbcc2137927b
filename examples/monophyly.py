"""Does each group of samples form a clade, and how many changes does it cost to insist on either answer?

Usage: python examples/monophyly.py DAG PREFIX...

A group is the samples whose names begin with a prefix. Give a DAG that is collapsed, so that a clade
needs a change on its branch, but not trimmed, so that it has the worse histories too. The costs are among
the DAG's histories; a search might lower them.
"""

import sys

import hdag_graphdb as hdag


def judge(dag: hdag.Dag, group: frozenset[str]) -> str:
    def is_group(parent: hdag.NodeView | None, child: hdag.NodeView) -> int:
        return int(child.size == len(group) and child.clade == group)

    # How many histories have each (parsimony, 1 if the group is a clade), exactly.
    counts = dag.histogram(("parsimony", is_group))
    best = min(score for score, _ in counts)
    have, lack = counts.get((best, 1), 0), counts.get((best, 0), 0)
    verdict = f"a clade in {have:,} of {have + lack:,} best histories"
    if have and lack:
        return verdict
    others = [score for score, is_clade in counts if bool(is_clade) != bool(have)]
    return f"{verdict}; " + (f"the opposite costs {min(others) - best}" if others else "no history differs")


def main(name: str, *prefixes: str) -> None:
    with hdag.connect() as db:
        dag = db[name]
        leaves = [row["name"] for row in dag.query("MATCH (n:Leaf {dag: $dag}) RETURN n.name AS name")]
        for prefix in prefixes:
            group = frozenset(leaf for leaf in leaves if leaf.startswith(prefix))
            print(f"{prefix}: {judge(dag, group) if group else 'no such samples'}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
