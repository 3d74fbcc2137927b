"""Seeded inputs: ensembles of UShER MATs, a dense DAG's trees, and bare trees with an alignment."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

SITES = 29_903
Mutation = tuple[int, int, int]  # The site from 0, the old base and the new one.

# A junction has children a, b and c, where a and b share a mutation x, and b and c share y. For each way to
# resolve it: the Newick before a, b and c and after c; then the shared mutations of each branch that opens
# before a, b and c. The first two are the most parsimonious.
RESOLUTIONS = (
    (("((", ",", "),", ")"), (("x", ""), ("y",), ("y",))),
    (("(", ",(", ",", "))"), (("x",), ("y", "x"), ("",))),
    (("(", ",", ",", ")"), (("x",), ("xy",), ("y",))),
    (("((", ",", "),", ")"), (("", "x"), ("xy",), ("y",))),
)


class Genome:
    """A random reference, and the sequence at the node that a walk has reached."""

    def __init__(self, rng: random.Random, sites: int = SITES) -> None:
        self.rng = rng
        self.reference = bytes(rng.choices(range(4), k=sites))
        self.bases = bytearray(self.reference)

    def draw(self, count: int, avoid: Iterable[Mutation] = ()) -> list[Mutation]:
        """Mutations of the present sequence, at distinct sites."""
        used, drawn = {site for site, _, _ in avoid}, []
        while len(drawn) < count:
            site, step = divmod(int(self.rng.random() * 3 * len(self.bases)), 3)
            if site not in used:
                used.add(site)
                drawn.append((site, self.bases[site], (self.bases[site] + step + 1) % 4))
        return drawn

    def apply(self, mutations: list[Mutation]) -> None:
        for site, _, new in mutations:
            self.bases[site] = new

    def undo(self, mutations: list[Mutation]) -> None:
        for site, old, _ in mutations:
            self.bases[site] = old

    def branch(self, mutations: list[Mutation]) -> bytes:
        """A node's list of mutations, as a MAT has it."""
        fields = (_mutation(site, self.reference[site], old, new) for site, old, new in sorted(mutations))
        return _field(2, b"".join(fields))

    def write_reference(self, folder: Path) -> None:
        (folder / "reference.fasta").write_text(f">reference\n{_letters(self.reference)}\n")


class _Template:
    """A run of bytes with gaps, each filled by the resolution that a tree takes at some junction."""

    def __init__(self) -> None:
        self.fixed = [bytearray()]
        self.junctions: list[int] = []
        self.fillings: list[list[bytes]] = []

    def add(self, piece: bytes) -> None:
        self.fixed[-1] += piece

    def gap(self, junction: int, fillings: list[bytes]) -> None:
        self.junctions.append(junction)
        self.fillings.append(fillings)
        self.fixed.append(bytearray())

    def fill(self, choices: list[int]) -> bytes:
        pieces: list[bytes | bytearray] = [b""] * (2 * len(self.fixed) - 1)
        pieces[::2] = self.fixed
        pieces[1::2] = [gap[choices[j]] for j, gap in zip(self.junctions, self.fillings, strict=True)]
        return b"".join(pieces)


def ensemble(folder: Path, leaves: int, trees: int, seed: int = 0) -> None:
    """Write `trees/*.pb` and `reference.fasta`: trees that agree but for one junction in thirty leaves.

    As in a virus's trees, most nodes have several children and a branch has a mutation or two. Some
    resolutions are rare or worse, and some branches have no mutation, so that every operation has work.
    """
    rng = random.Random(seed)
    genome, newick, branches = Genome(rng), _Template(), _Template()
    names, junctions = itertools.count(), itertools.count()

    def grow(size: int) -> None:
        """Add what is below a node. Random splits keep the depth near the logarithm of the size."""
        if size == 1:
            newick.add(b"Place/LAB-%07d/2021" % next(names))
            return
        parts = _split(rng, size, min(size, rng.choice((2, 2, 3, 3, 3, 4, 6, 16))))
        if len(parts) == 3 and rng.random() < 0.3:
            return grow_junction(parts, next(junctions))
        for index, part in enumerate(parts):
            newick.add(b"," if index else b"(")
            silent = rng.random() < (0.3 if part == 1 else 0.02)
            mutations = genome.draw(0 if silent else rng.choice((1, 1, 1, 2, 2, 4)))
            branches.add(genome.branch(mutations))
            descend(part, mutations)
        newick.add(b")")

    def grow_junction(parts: list[int], junction: int) -> None:
        shared = dict(zip("xy", genome.draw(2), strict=True))
        for index, (part, inherited) in enumerate(zip(parts, ("x", "xy", "y"), strict=True)):
            own = genome.draw(1, avoid=shared.values())
            fillings = []
            for _, before in RESOLUTIONS:
                lists = [[shared[letter] for letter in letters] for letters in before[index]]
                lists[-1] += own
                fillings.append(b"".join(map(genome.branch, lists)))
            newick.gap(junction, [text[index].encode() for text, _ in RESOLUTIONS])
            branches.gap(junction, fillings)
            descend(part, own + [shared[letter] for letter in inherited])
        newick.gap(junction, [text[3].encode() for text, _ in RESOLUTIONS])

    def descend(size: int, mutations: list[Mutation]) -> None:
        genome.apply(mutations)
        grow(size)
        genome.undo(mutations)

    branches.add(genome.branch([]))
    grow(leaves)
    generator = np.random.default_rng(seed)
    bounds = generator.dirichlet((1, 1, 0.2, 0.2), next(junctions)).cumsum(axis=1)[:, :-1]
    for number in range(trees):
        choices = (generator.random((len(bounds), 1)) > bounds).sum(axis=1).tolist()
        _write_mat(folder, number, newick.fill(choices), branches.fill(choices))
    genome.write_reference(folder)


def refinements(folder: Path, leaves: int, trees: int, labels: int, seed: int = 0) -> None:
    """Write `trees/*.pb` and `reference.fasta`: random binary refinements of one four-way tree.

    A node has the sequence of the node that it refines, or if it is a large one, one of a few near that.
    """
    rng = random.Random(seed)
    genome, names = Genome(rng), itertools.count()
    variants = genome.draw(labels - 1)

    def grow(size: int) -> tuple[list[Mutation], list | bytes]:
        mutations = genome.draw(2, avoid=variants)
        genome.apply(mutations)
        parts = [1] * min(size, 4)
        while rest := size - sum(parts):
            parts[rng.randrange(4)] += min(rest, 3)
        below = b"s%d" % next(names) if size == 1 else list(map(grow, parts))
        genome.undo(mutations)
        return mutations, below

    def size_of(below: list | bytes) -> int:
        return 1 if isinstance(below, bytes) else sum(size_of(child) for _, child in below)

    def refine(mutations: list[Mutation], below: list | bytes, above: Mutation | None) -> tuple[bytes, bytes]:
        variant = rng.choice([None, *variants]) if size_of(below) > leaves // 20 else None
        if variant != above:
            back = above and (above[0], above[2], above[1])
            mutations = [*mutations, *filter(None, (back, variant))]
        if isinstance(below, bytes):
            return below, genome.branch(mutations)
        pool = list(below)
        while len(pool) > 2:
            rng.shuffle(pool)
            pool.append(([], [pool.pop(), pool.pop()]))
        texts, branches = zip(*(refine(*child, variant) for child in pool), strict=True)
        return b"(%b,%b)" % texts, genome.branch(mutations) + b"".join(branches)

    root = grow(leaves)
    for number in range(trees):
        _write_mat(folder, number, *refine(*root, None))
    genome.write_reference(folder)


def posterior(folder: Path, leaves: int, trees: int, sites: int, seed: int = 0) -> None:
    """Write `alignment.fasta`, evolved on one binary tree, and `trees.nwk`, that tree with local swaps."""
    rng = random.Random(seed)
    genome, records = Genome(rng, sites), []

    def grow(size: int) -> tuple | str:
        mutations = genome.draw(rng.randrange(12))
        genome.apply(mutations)
        if size == 1:
            tree: tuple | str = f"s{len(records)}"
            records.append(f">{tree}\n{_letters(genome.bases)}\n")
        else:
            tree = tuple(map(grow, _split(rng, size, 2)))
        genome.undo(mutations)
        return tree

    def text(tree: tuple | str) -> str:
        if isinstance(tree, str):
            return tree
        left, right = tree
        if isinstance(left, tuple) and rng.random() < 0.1:
            kept, moved = rng.sample(left, 2)
            left, right = (kept, right), moved
        return f"({text(left)},{text(right)})"

    root = grow(leaves)
    (folder / "alignment.fasta").write_text("".join(records))
    (folder / "trees.nwk").write_text("".join(f"[&R] {text(root)};\n" for _ in range(trees)))


def _split(rng: random.Random, size: int, parts: int) -> list[int]:
    cuts = [0, *sorted(rng.sample(range(1, size), parts - 1)), size]
    return [stop - start for start, stop in itertools.pairwise(cuts)]


def _letters(bases: bytes | bytearray) -> str:
    return bases.translate(bytes.maketrans(bytes(range(4)), b"ACGT")).decode()


def _write_mat(folder: Path, number: int, newick: bytes, branches: bytes) -> None:
    (folder / "trees").mkdir(parents=True, exist_ok=True)
    (folder / "trees" / f"{number:05}.pb").write_bytes(_field(1, newick + b";") + branches)


@cache
def _mutation(site: int, reference: int, old: int, new: int) -> bytes:
    return _field(
        1, b"\x08" + _varint(site + 1) + bytes((0x10, reference, 0x18, old)) + _field(4, bytes([new]))
    )


def _field(number: int, content: bytes) -> bytes:
    return _varint(number << 3 | 2) + _varint(len(content)) + content


@cache
def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
