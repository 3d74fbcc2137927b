// Counts the nodes and edges.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
RETURN count(n) AS nodes, sum(COUNT { ()-->(n) }) AS edges
