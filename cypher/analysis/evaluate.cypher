// Evaluate an expression over parent, edge and child for every edge. A user's own takes the place of the one
// in brackets, once EXPLAIN has shown that the statement still only reads. The parent of a root is the Dag node.
// $dag: the DAG's name.
MATCH (parent)-[edge:CHILD]->(child:Node {dag: $dag})
RETURN elementId(edge) AS id, (edge.weight) AS value
