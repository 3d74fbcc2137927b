// Every node, as rows in batches.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
WITH collect(n) AS nodes
UNWIND range(0, size(nodes) - 1, 2000) AS start
RETURN [n IN nodes[start..start + 2000] | n {.*, id: elementId(n), dag: null, clades: null, share: null}] AS rows
