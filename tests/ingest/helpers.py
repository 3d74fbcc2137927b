"""Reading text, and describing graphs without their digests."""

import itertools

from hdag_graphdb.ingest.options import Existing, ReadOptions
from hdag_graphdb.ingest.read import read_graph


def read(sources, existing=None, **options):
    stored = existing and Existing(
        existing.labelling, existing.options, existing.inputs.sources, lambda: existing.leaves
    )
    return read_graph(sources, ReadOptions(**options), stored)


def writer(folder):
    numbers = itertools.count()

    def write(content):
        path = folder / f"file{next(numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def fasta(**rows):
    return "".join(f">{name}\n{sequence}\n" for name, sequence in rows.items())


def clade_names(graph):
    """Each clade's digest to its leaves' names, sorted and joined."""
    names = {leaf.clade: [leaf.name] for leaf in graph.leaves}
    for node, choices in zip(graph.nodes, graph.choices, strict=False):
        if node.clade not in names:
            children = (graph.nodes[graph.edges[edges[0]].child] for edges in choices)
            names[node.clade] = [name for child in children for name in names[child.clade]]
    return {clade: "".join(sorted(leaves)) for clade, leaves in names.items()}


def sequences(graph):
    """Clade to sequence, for a graph of one history."""
    names = clade_names(graph)
    assert len(names) == len(graph.nodes)
    return {names[node.clade]: graph.labelling.sequence(node.state) for node in graph.nodes}


def lengths(graph):
    names = clade_names(graph)
    return {names[c]: t.length_sum / t.length_inputs for c, t in graph.tallies.items() if t.length_inputs}


def keys(graph):
    return [node.key for node in graph.nodes], [(edge.parent, edge.child) for edge in graph.edges]


def varint(number):
    number %= 2**64
    digits = [number >> shift & 127 for shift in range(0, max(number.bit_length(), 1), 7)]
    return bytes([digit | 128 for digit in digits[:-1]] + digits[-1:])


def field(number, value):
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    value = value.encode() if isinstance(value, str) else value
    return varint(number << 3 | 2) + varint(len(value)) + value


def mat(newick, *lists, condensed=None, metadata=0):
    """A MAT. Each list has mutations as (position, reference, parent, new bases), or as `A5C`."""

    def encoded(change):
        if isinstance(change, str):
            change = int(change[1:-1]), change[0], change[0], change[-1]
        site, reference, old, new = change
        bases = field(2, "ACGT".find(reference)) + field(3, "ACGT".find(old))
        return field(1, field(1, site) + bases + field(4, b"".join(varint("ACGT".find(b)) for b in new)))

    parts = [field(1, newick), *(field(2, b"".join(map(encoded, changes))) for changes in lists)]
    for name, samples in (condensed or {}).items():
        parts.append(field(3, field(1, name) + b"".join(field(2, sample) for sample in samples)))
    return b"".join(parts) + field(4, b"") * metadata
