// Marks the edges of the best history.
// $dag: the DAG's name; $rows: their element ids
UNWIND $rows AS id
MATCH ()-[edge:CHILD]->(child) WHERE elementId(edge) = id AND child.dag = $dag
SET edge.best = true
