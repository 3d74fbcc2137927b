"""Who else descends from the common ancestor of some samples? An estimate, by way of Bio.Phylo.

Usage: python examples/descendants.py DAG SAMPLE SAMPLE...

This is the pattern for any question that the DAG cannot answer exactly: draw histories, and ask each one.
"""

import sys
from collections import Counter

import hdag_graphdb as hdag

DRAWS = 200


def main(name: str, *samples: str) -> None:
    with hdag.connect() as db:
        histories = db[name].sample(DRAWS, seed=1)
    seen: Counter[str] = Counter()
    for history in histories:
        tree = history.to_biophylo()
        leaves = {leaf.name: leaf for leaf in tree.get_terminals()}
        if absent := set(samples) - leaves.keys():
            sys.exit(f"{name} has a history without {min(absent)}.")
        ancestor = tree.common_ancestor([leaves[sample] for sample in samples])
        seen.update(leaf.name for leaf in ancestor.get_terminals() if leaf.name not in samples)
    for count in sorted(set(seen.values()), reverse=True):
        print(f"in {count / DRAWS:.0%} of draws:", *sorted(leaf for leaf in seen if seen[leaf] == count))


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
