// Waits for the DAG's lock, which any SET takes until the transaction ends, and returns the DAG's properties.
// $dag: the DAG's name
MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL AND d.revision IS NOT NULL
SET d.name = $dag
RETURN elementId(d) AS id, properties(d) AS head
