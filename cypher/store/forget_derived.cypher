// Removes the support and counts that a change would make stale.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
REMOVE n.support, n.input_support, n.clade_support, n.clade_input_support, n.log_histories
WITH n
MATCH ()-[e:CHILD]->(n)
REMOVE e.support, e.input_support, e.best
