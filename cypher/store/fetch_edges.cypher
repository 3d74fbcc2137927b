// Every edge, as rows in batches.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
MATCH ()-[e:CHILD]->(n)
WITH collect(e) AS edges
UNWIND range(0, size(edges) - 1, 2000) AS start
RETURN [e IN edges[start..start + 2000] |
  [elementId(startNode(e)), elementId(endNode(e)), e.mutations, e.weight, e.inputs, elementId(e)]
] AS rows
