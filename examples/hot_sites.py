"""Which sites mutate again and again, and does every history agree on how often?

Usage: python examples/hot_sites.py DAG

A site that changes many times in every history is a candidate for masking, or for selection.
"""

import sys

import hdag_graphdb as hdag

SITES = 5


def main(name: str) -> None:
    with hdag.connect() as db:
        dag = db[name]
        for row in dag.query("recurrent-sites", limit=SITES):
            # The weight of an edge is the number of its mutations at this site, worked out by Neo4j.
            at_site = f"size([m IN edge.mutations WHERE m =~ '.[(]?{row['site']}[)]?.'])"
            times = dag.histogram(f"cypher:CASE WHEN edge.weight > 0 THEN {at_site} ELSE 0 END")
            span = str(min(times)) if len(times) == 1 else f"{min(times)} to {max(times)}"
            print(f"site {row['site']}: {span} changes ({', '.join(row['mutations'])})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
