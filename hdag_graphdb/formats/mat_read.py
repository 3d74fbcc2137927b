"""UShER's mutation-annotated tree.

The wire format is scanned directly: the protobuf library's object per mutation costs many times the whole
load. Every read is checked against the end of its message.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from hdag_graphdb.compiled import compiled
from hdag_graphdb.errors import HdagError
from hdag_graphdb.model.packed import MAX_SITE, Array, Changes, PackedTree, code_points, objects, spans

_NEWICK, _MUTATIONS, _CONDENSED, _METADATA = (number << 3 | 2 for number in (1, 2, 3, 4))
_FIRST, _SECOND = _NEWICK, _MUTATIONS
_BASES = code_points("ACGT")
_CODES = code_points("NACMGRSVTWYHKDBN")  # By the set of bases as a bit mask.
_OPEN, _CLOSE, _COMMA, _COLON, _SEMICOLON, _QUOTE, _SPACE = b"(),:;' "
_CONDENSED_NAME = re.compile(r"node_\d+_condensed_\d+_leaves")


def read_mat(data: bytes) -> PackedTree:
    """The tree of a MAT, with each condensed leaf as an inner node above its samples."""
    raw = np.frombuffer(data, np.uint8)
    _, tags, starts, stops = _fields(raw, np.array([0]), np.array([len(raw)]))
    newick, lists, condensed = (np.flatnonzero(tags == tag) for tag in (_NEWICK, _MUTATIONS, _CONDENSED))
    if not len(newick):
        raise _damaged("it has no tree")
    tree, placeholders = _shape(raw[starts[newick[-1]] : stops[newick[-1]]])
    if len(lists) != len(tree):
        raise _damaged(f"its tree has {len(tree)} nodes, but {len(lists)} have a list of mutations")
    _add_mutations(tree, raw, starts[lists], stops[lists])
    if 0 < np.count_nonzero(tags == _METADATA) < len(tree):
        tree.doubt = "its clade annotations stop early, so it may be cut off. Its tree is whole"
    if len(condensed) or placeholders:
        return _expanded(tree, _condensed(raw, starts[condensed], stops[condensed]))
    return tree


def _damaged(cause: str) -> HdagError:
    return HdagError(f"The MAT is cut off or damaged: {cause}. Copy or write it again.")


def _decoded(text: Array) -> str:
    try:
        return str(text.data, "utf-8")
    except UnicodeDecodeError:
        return str(text.data, "latin-1")


def _fields(raw: Array, starts: Array, stops: Array) -> Array:
    """Rows of message, tag, start and stop, for the length-delimited fields of several messages."""
    count = int((stops - starts).sum()) // 32
    while True:
        found = np.empty((4, count), np.int64)
        count = _scan_fields(raw, starts, stops, found)
        if count < 0:
            raise _damaged("a field runs past its end")
        if count <= found.shape[1]:
            return found[:, :count]


def _shape(text: Array) -> tuple[PackedTree, bool]:
    """The tree of the Newick string, and whether it may have condensed leaves."""
    most = np.count_nonzero((text == _OPEN) | (text == _COMMA)) + 1
    parents, ends, letters = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(len(text) + 1, "u1")
    used = _scan_newick(text, parents, ends, letters)
    if used < 0:  # Quoted names, or a fault that the full parser can name.
        from hdag_graphdb.formats.newick import parse_newick

        return replace(PackedTree.of(parse_newick(_decoded(text))), lengths=None), True
    names = _decoded(letters[: used - 1])
    tree = PackedTree(parents, ends, np.full(most, "", object))
    tree.names[tree.leaves] = objects(names.split(","))
    return tree, "_condensed_" in names


def _add_mutations(tree: PackedTree, raw: Array, starts: Array, stops: Array) -> None:
    nodes, tags, starts, stops = _fields(raw, starts, stops)
    if (tags != _FIRST).any():
        raise _damaged("a list of mutations holds something else")
    found = np.zeros((4, len(nodes)), np.int64)
    if not _scan_mutations(raw, starts, stops, found):
        raise _damaged("a mutation cannot be read")
    masked = found[0] < 1
    if masked.any():
        nodes, found = nodes[~masked], found[:, ~masked]
    sites, references, olds, news = found
    if len(sites) and (found[1:3].min() < 0 or found[1:3].max() > 3 or news.min() < 1 or news.max() > 15):
        raise _damaged("a mutation has a base that is not A, C, G or T")
    if sites.max(initial=0) > MAX_SITE:
        raise _damaged(f"a mutation is at position {sites.max()}, past the limit of {MAX_SITE:,}")
    tree.changes = Changes.of(nodes, sites, _BASES[olds], _CODES[news])
    tree.reference_letters = _BASES[references]


def _condensed(raw: Array, starts: Array, stops: Array) -> dict[str, list[str]]:
    names = [""] * len(starts)
    samples: list[list[str]] = [[] for _ in names]
    for owner, tag, start, stop in _fields(raw, starts, stops).T.tolist():
        if tag == _FIRST:
            names[owner] = _decoded(raw[start:stop])
        elif tag == _SECOND:
            samples[owner].append(_decoded(raw[start:stop]))
    return dict(zip(names, samples, strict=True))


def _expanded(tree: PackedTree, condensed: dict[str, list[str]]) -> PackedTree:
    extra = np.zeros(len(tree), np.int64)
    samples = []
    for leaf, name in zip(tree.leaves.tolist(), tree.names[tree.leaves].tolist(), strict=True):
        if condensed.get(name):
            extra[leaf] = len(condensed[name])
            samples.extend(condensed.pop(name))
        elif "_condensed_" in name and _CONDENSED_NAME.fullmatch(name):
            raise _damaged(f"the samples of {name} are missing")
    if condensed:
        raise _damaged(f"condensed node {min(condensed)!r} is no leaf of its tree, or has no samples")
    place = np.append(0, np.cumsum(extra + 1))
    old, new = place[:-1], spans(place[:-1] + 1, extra)
    parents, ends, names = np.repeat(old, extra + 1), np.arange(1, place[-1] + 1), np.full(place[-1], "", "O")
    parents[old], ends[old] = np.append(-1, place[tree.parents[1:]]), place[tree.ends]
    names[old], names[new] = np.where(extra > 0, "", tree.names), objects(samples)
    changes = tree.changes and tree.changes.renumbered(place)
    return replace(tree, parents=parents, ends=ends, names=names, changes=changes)


@compiled
def _varint(raw: Array, at: int, stop: int) -> tuple[int, int]:
    """A number and the place after it, which is past `stop` if the number is cut off."""
    value = shift = 0
    while at < stop and shift < 64:
        byte = int(raw[at])
        at += 1
        value |= (byte & 127) << shift
        if byte < 128:
            return value, at
        shift += 7
    return 0, stop + 1


@compiled
def _field(raw: Array, at: int, stop: int) -> tuple[int, int, int]:
    """A field's tag, its number or length, and the place after it, which is past `stop` if it is bad."""
    tag, at = _varint(raw, at, stop)
    wire = tag & 7
    if tag >= 8 and (wire == 0 or wire == 2):
        value, at = _varint(raw, at, stop)
        if wire == 0:
            return tag, value, at
        if 0 <= value <= stop - at:
            return tag, value, at + value
    elif tag >= 8 and (wire == 1 or wire == 5):
        return tag, 0, at + (8 if wire == 1 else 4)
    return 0, 0, stop + 1


@compiled
def _scan_fields(raw: Array, starts: Array, stops: Array, found: Array) -> int:
    """Fill `found` as far as it has room. Returns the number of fields, or -1."""
    count = 0
    for message in range(len(starts)):
        at, stop = starts[message], stops[message]
        while at < stop:
            tag, length, at = _field(raw, at, stop)
            if at > stop:
                return -1
            if tag & 7 == 2:
                if count < found.shape[1]:
                    found[0, count] = message
                    found[1, count] = tag
                    found[2, count] = at - length
                    found[3, count] = at
                count += 1
    return count


@compiled
def _scan_mutations(raw: Array, starts: Array, stops: Array, found: Array) -> bool:
    """Fill rows of position, reference base, parent base and the mask of new bases (16 for a bad one)."""
    for index in range(len(starts)):
        at, stop = starts[index], stops[index]
        while at < stop:
            tag, value, at = _field(raw, at, stop)
            if at > stop:
                return False
            if tag == 8 or tag == 16 or tag == 24:
                found[(tag >> 3) - 1, index] = value - 2**32 if 2**31 <= value < 2**32 else value
            elif tag == 32:
                found[3, index] |= 1 << value if 0 <= value < 4 else 16
            elif tag == 34:
                for place in range(at - value, at):
                    found[3, index] |= 1 << min(int(raw[place]), 4)
    return True


@compiled
def _scan_newick(text: Array, parents: Array, ends: Array, letters: Array) -> int:
    """Fill the tree, and `letters` with each leaf's name and a comma. Returns their length, or -1."""
    at = count = used = 0
    parent, size = -1, len(text)
    while True:
        parents[count] = parent
        count += 1
        if at < size and text[at] == _OPEN:
            parent = count - 1
            at += 1
            continue
        if at < size and (text[at] == _QUOTE or text[at] <= _SPACE):
            return -1
        while at < size:
            letter = text[at]
            if letter in (_COLON, _COMMA, _CLOSE, _OPEN, _SEMICOLON):
                break
            letters[used] = letter
            used += 1
            at += 1
        letters[used] = _COMMA
        used += 1
        ends[count - 1] = count
        while at < size and text[at] != _COMMA:
            if text[at] == _CLOSE and parent >= 0:
                ends[parent] = count
                parent = parents[parent]
            elif text[at] in (_OPEN, _CLOSE, _QUOTE):
                return -1
            at += 1
        if (at == size) != (parent < 0):
            return -1
        if at == size:
            return used
        at += 1
