"""Makes examples/outbreak.*: a simulated outbreak, and trees of it as a hasty search leaves them.

Usage: python scripts/make_example.py [FOLDER]
"""

from __future__ import annotations

import random
import sys
from dataclasses import dataclass, field
from pathlib import Path

SEED = 2
SITES, HOT_SITES, TREES = 120, 6, 30
PLACES = ("Lima", "Oslo", "Pune", "Accra")
SAMPLES_PER_PLACE = 6


@dataclass(eq=False)
class Node:
    name: str = ""
    sequence: str = ""
    children: list[Node] = field(default_factory=list)

    def nodes(self) -> list[Node]:
        return [self, *(node for child in self.children for node in child.nodes())]

    def copy(self) -> Node:
        return Node(self.name, self.sequence, [child.copy() for child in self.children])

    def newick(self, labelled: bool) -> str:
        inside = (
            f"({','.join(child.newick(labelled) for child in self.children)})" if self.children else self.name
        )
        return inside + (f"[&&NHX:sequence={self.sequence}]" if labelled else "")


def join(rng: random.Random, nodes: list[Node]) -> Node:
    """A random binary tree over the nodes."""
    while len(nodes) > 1:
        rng.shuffle(nodes)
        nodes = [Node(children=nodes[:2]), *nodes[2:]]
    return nodes[0]


def simulate(rng: random.Random) -> Node:
    """The true tree. A few sites flip back and forth, which is what makes the history uncertain."""
    numbers = range(1, SAMPLES_PER_PLACE + 1)
    root = join(rng, [join(rng, [Node(f"{place}-{n}") for n in numbers]) for place in PLACES])
    root.sequence = "".join(rng.choices("ACGT", k=SITES))
    hot = rng.sample(range(SITES), HOT_SITES)
    for parent in root.nodes():
        for child in parent.children:
            letters = list(parent.sequence)
            for _ in range(rng.choice([0, 1, 1, 2, 2])):
                site = rng.choice(hot) if rng.random() < 0.4 else rng.randrange(SITES)
                letters[site] = {"A": "G", "G": "A", "C": "T", "T": "C"}[letters[site]]
            child.sequence = "".join(letters)
    return root


def label(rng: random.Random, root: Node) -> int:
    """Gives the inner nodes their sequences by Fitch's method, and returns the parsimony."""
    sets: dict[Node, list[set[str]]] = {}
    score = 0
    for node in reversed(root.nodes()):
        if node.children:
            pairs = list(zip(*(sets[child] for child in node.children), strict=True))
            sets[node] = [a & b or a | b for a, b in pairs]
            score += sum(not a & b for a, b in pairs)
        else:
            sets[node] = [{letter} for letter in node.sequence]
    root.sequence = "".join(min(options) for options in sets[root])
    for parent in root.nodes():
        for child in parent.children:
            pairs_below = zip(parent.sequence, sets[child], strict=True)
            child.sequence = "".join(a if a in b else rng.choice(sorted(b)) for a, b in pairs_below)
    return score


def interchange(rng: random.Random, root: Node) -> None:
    """Swaps a random subtree with its parent's sibling."""
    parent, side = rng.choice([(n, i) for n in root.nodes() for i, c in enumerate(n.children) if c.children])
    below, pick = parent.children[side].children, rng.randrange(2)
    parent.children[1 - side], below[pick] = below[pick], parent.children[1 - side]


def hasty_search(rng: random.Random, truth: Node) -> Node:
    """A tree near the truth, a few mutations worse than it."""
    worst = label(rng, truth.copy()) + 4
    while True:
        tree = truth.copy()
        for _ in range(7):
            interchange(rng, tree)
        if worst - 2 <= label(rng, tree) <= worst:
            return tree


def main(folder: Path) -> None:
    rng = random.Random(SEED)
    truth = simulate(rng)
    trees = [hasty_search(rng, truth) for _ in range(TREES)]
    samples = sorted((node.name, node.sequence) for node in truth.nodes() if node.name)
    for suffix, lines in {
        "nhx": [tree.newick(True) + ";" for tree in trees],
        "nwk": [tree.newick(False) + ";" for tree in trees],
        "fasta": [f">{name}\n{sequence}" for name, sequence in samples],
    }.items():
        (folder / f"outbreak.{suffix}").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parent.parent / "examples")
