"""DAGs made for the writers' tests, and the means to compare what is read back."""

import random
import warnings

from hypothesis import strategies as st

from hdag_graphdb.api.exports import export_graph
from hdag_graphdb.errors import HdagWarning
from hdag_graphdb.ingest.options import ReadOptions
from hdag_graphdb.ingest.read import read_graph
from hdag_graphdb.model.alphabet import Alphabet
from hdag_graphdb.model.assemble import Draft, assemble
from hdag_graphdb.model.graph import UA
from hdag_graphdb.model.labelling import Labelling

NAMES = [
    "d'Ivoire 1",
    'say "hi"',
    "a (b) [c]",
    "São_Tomé/東京|2020",
    "x,y:z;",
    "2",
    "=1+1",
    "node1",
    "<b>&\\N",
]

DNA = Labelling.of_sequences("ACGT", reference_name="ref")
LABELLINGS = {
    "dna": DNA,
    "ambiguous": DNA,
    "gaps": Labelling.of_sequences("ACGT", Alphabet.named("dna", "state")),
    "protein": Labelling.of_sequences("MKLE", Alphabet.named("protein")),
    "standard": Labelling.of_sequences("0101", Alphabet.named("standard").including("\U000f0003")),
    "trait": Labelling(kind="trait", attribute="place"),
    "none": Labelling(),
}
_LETTERS = {"dna": "AC", "ambiguous": "AC", "gaps": "A-", "protein": "EF", "standard": "012"}
_LEAF_LETTERS = {"ambiguous": "NRY", "gaps": "N?", "protein": "X", "standard": "?\U000f0003"}

_printable = st.characters(exclude_categories=["Cc", "Cs", "Cn"])
texts = st.sampled_from([*NAMES, "%5B", "95%", " ", "{1,2}", "a\tb"]) | st.text(
    st.sampled_from("ab1 _'\"()[]{},:;=%|&\\#*") | _printable, min_size=1, max_size=5
)


@st.composite
def graphs(draw, kind, trees=3):
    """The DAG of a few random histories, with polytomies, on leaves with awkward names."""
    names = draw(st.lists(texts, min_size=2, max_size=6, unique=True))
    places = draw(st.lists(texts, min_size=1, max_size=2)) if kind == "trait" else ()
    return made(kind, names, draw(st.integers(1, trees)), draw(st.integers(0, 10**6)), places)


def made(kind, names=NAMES, trees=3, seed=0, places=("Hong Kong", "a]b,c (d")):
    rng = random.Random(seed)
    labelling = LABELLINGS[kind]

    def state(more=""):
        if labelling.kind != "sequence":
            return rng.choice(places) if kind == "trait" else ""
        letters = (rng.choice(old * 2 + _LETTERS[kind] + more) for old in labelling.reference)
        return labelling.state_of("".join(letters))

    states = [state(_LEAF_LETTERS.get(kind, "")) for _ in names]
    edges = []
    for _ in range(trees):
        roots = list(range(len(names)))
        while len(roots) > 1:
            rng.shuffle(roots)
            edges += [(len(states), roots.pop()) for _ in range(min(len(roots), rng.choice([2, 2, 3])))]
            roots.append(len(states))
            states.append(state())
        edges.append((UA, roots[0]))
    samples = [[name] for name in names] + [[]] * (len(states) - len(names))
    return assemble(Draft(labelling, states, samples, edges))


def ladder(leaves):
    """One history as deep as can be, in which each leaf has a sequence of its own."""
    labelling = Labelling.of_sequences("A" * 200)
    states = [f"A{n % 100 + 1}C,A{n // 100 + 101}G" for n in range(leaves)] + [""] * (leaves - 1)
    edges = [(leaves, 0), (UA, len(states) - 1)]
    edges += [(leaves + n, n + 1) for n in range(leaves - 1)]
    edges += [(leaves + n + 1, leaves + n) for n in range(leaves - 2)]
    return assemble(Draft(labelling, states, [[f"s{n}"] for n in range(leaves)] + [[]] * leaves, edges))


def shape(graph):
    """All that makes two DAGs the same: nodes by digest, and edges with their weights."""
    keys = [node.key for node in graph.nodes] + [None]
    return set(keys), {(keys[edge.parent], keys[edge.child], edge.weight) for edge in graph.edges}


def export(graph, path, format, limit=10_000):
    """Export with no database, and give the files that it made."""
    before = set(path.parent.iterdir())
    export_graph(graph, "made", path, format, False, limit)
    return sorted(set(path.parent.iterdir()) - before)


def read(paths, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HdagWarning)
        return read_graph(paths, ReadOptions(**options))
