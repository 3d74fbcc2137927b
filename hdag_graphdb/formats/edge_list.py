"""What the DAG files of larch and historydag share: numbered nodes, and edges that name a clade."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hdag_graphdb.errors import HdagError
from hdag_graphdb.feedback import warn
from hdag_graphdb.model import digest, mutation
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.assemble import Draft
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling

_PLACEHOLDER = re.compile(r"<(\d+[A-Za-z?-],)*>|")


class Link(NamedTuple):
    """An edge as a file gives it. A change is (position, the parent's letter, the child's letter)."""

    parent: int
    clade: int
    child: int
    changes: Sequence[tuple[int, str, str]] = ()


def damaged(cause: str) -> HdagError:
    """The error for a DAG file that breaks its own layout."""
    return HdagError(f"The DAG is damaged or cut off: {cause}. Copy or export it again.")


def dna_labelling(reference: str, name: str, gaps: str = "missing") -> Labelling:
    """The labelling of a file that brings its reference."""
    alphabet = Alphabet.named("dna", gaps)
    reference = alphabet.normalise(reference.strip())
    if not reference:
        raise damaged("it has no reference sequence")
    if strange := set(reference) - {*alphabet.states, *alphabet.ambiguities}:
        raise damaged(f"its reference has {min(strange)!r}, which is no base")
    return Labelling.of_sequences(reference, alphabet, reference_name=name)


def descend(links: Sequence[Link]) -> dict[int, list[Link]]:
    """Each node's edges, with the universal ancestor first and every parent before its children."""
    below: dict[int, list[Link]] = defaultdict(list)
    for link in links:
        below[link.parent].append(link)
    waiting = Counter(link.child for link in links)
    order = [node for node in below if node not in waiting]
    if len(order) != 1:
        raise damaged(f"{len(order)} nodes have no parent, where only the universal ancestor should")
    for node in order:
        for link in below[node]:
            waiting[link.child] -= 1
            if not waiting[link.child]:
                order.append(link.child)
    if any(waiting.values()):
        raise damaged("its edges form a cycle")
    return {node: below[node] for node in order}


def leaf_mark(identity: str) -> int:
    """A number for a leaf, such that the sum over a clade stands for that clade."""
    high, low = digest.of_name(identity)
    return high << 61 | low


def clade_marks(below: Mapping[int, Sequence[Link]], identities: Mapping[int, str]) -> dict[int, list[int]]:
    """Each node's clades in the file's order, as sums of `leaf_mark`. Checks the edges' clade indices."""
    totals: dict[int, int] = {}
    clades: dict[int, list[int]] = {}
    for node in list(below)[:0:-1]:
        found = {(link.clade, totals[link.child]) for link in below[node]}
        clades[node] = [mark for _, mark in sorted(found)]
        numbered = sorted(index for index, _ in found) == list(range(len(found)))
        if not numbered or len(set(clades[node])) < len(found):
            raise damaged(f"the clade indices of node {node} do not agree with its children")
        totals[node] = sum(clades[node]) if found else leaf_mark(identities[node])
    return clades


def draft(
    labelling: Labelling,
    below: Mapping[int, Sequence[Link]],
    states: Mapping[int, str],
    samples: Mapping[int, Sequence[str]],
) -> Draft:
    """The draft of nodes ordered by `descend`."""
    top, *nodes = below
    index = {top: UA} | {node: place for place, node in enumerate(nodes)}
    edges = [(index[link.parent], index[link.child]) for links in below.values() for link in links]
    return Draft(labelling, [states[n] for n in nodes], [samples.get(n, ()) for n in nodes], edges)


def draft_of_changes(labelling: Labelling, links: Sequence[Link], names: Mapping[int, list[str]]) -> Draft:
    """The draft of a larch DAG, whose sequences follow from the changes on its edges."""
    below = descend(links)
    names = {node: [n for n in given if not _PLACEHOLDER.fullmatch(n)] for node, given in names.items()}
    for node, given in names.items():
        if given and node not in below:
            raise damaged(f"no edge leads to sample {given[0]!r}")
    samples = {node: list(dict.fromkeys(names.get(node, ()))) for node in below if not below[node]}
    states = _states(labelling, below)
    if all(samples.values()):
        clade_marks(below, {node: given[0] for node, given in samples.items()})
    else:
        labelling = replace(labelling, leaves="sequence")
        clade_marks(below, states)
    return draft(labelling, below, states, samples)


def _states(labelling: Labelling, below: Mapping[int, Sequence[Link]]) -> dict[int, str]:
    states = {next(iter(below)): ""}
    disputed: dict[int, set[str]] = defaultdict(set)
    misstated: list[str] = []
    for node, links in below.items():
        sites = _letters(states[node]) if links else {}
        for link in links:
            changes = _checked(labelling, sites, link, bool(below[link.child]), misstated)
            state = labelling.apply(states[node], changes) if changes else states[node]
            if states.setdefault(link.child, state) != state:
                if below[link.child]:
                    raise damaged(f"two edges give inner node {link.child} different sequences")
                disputed[link.child].add(state)
    for node, others in disputed.items():
        states[node] = _allowing_all(labelling, [states[node], *others])
    if misstated:
        warn(f"{len(misstated)} mutations misstate the old base ({misstated[0]}). Their new bases were used.")
    return states


def _letters(state: str) -> dict[int, str]:
    return {site: new for _, site, new in map(mutation.parse, mutation.split(state))}


def _checked(
    labelling: Labelling, sites: Mapping[int, str], link: Link, inner: bool, misstated: list[str]
) -> list[str]:
    """An edge's mutations from its parent's letters. Those that claim other letters go on `misstated`."""
    alphabet = labelling.alphabet
    assert alphabet is not None
    where = f"the edge from node {link.parent} to node {link.child}"
    changes: dict[int, str] = {}
    for site, old, new in link.changes:
        if not 1 <= site <= len(labelling.reference):
            raise damaged(f"{where} changes site {site} of {len(labelling.reference)}")
        if site in changes:
            raise damaged(f"{where} changes site {site} twice")
        if new not in alphabet.states and (inner or new not in alphabet.ambiguities):
            raise damaged(f"{where} puts {new!r} at site {site}")
        actual = sites.get(site, labelling.reference[site - 1])
        if actual != old and actual in alphabet.states:
            misstated.append(f"{where} has {old!r} at site {site}, but its parent has {actual!r}")
        changes[site] = mutation.spell(actual, site, new)
    return list(changes.values())


def _allowing_all(labelling: Labelling, states: Sequence[str]) -> str:
    """The state that is ambiguous wherever these differ."""
    alphabet = labelling.alphabet
    assert alphabet is not None
    readings = [_letters(state) for state in states]
    changes = []
    for site in set().union(*readings):
        origin = labelling.reference[site - 1]
        allowed = "".join(alphabet.allows(reading.get(site, origin)) for reading in readings)
        changes.append(mutation.spell(origin, site, alphabet.code(allowed)))
    return labelling.apply("", changes)
