// Write the support of edges, worked out in exact arithmetic by the client.
// $dag: the DAG's name. $rows: [element id, support, input support].
UNWIND $rows AS row
MATCH ()-[edge:CHILD]->(child) WHERE elementId(edge) = row[0] AND child.dag = $dag
SET edge.support = row[1], edge.input_support = row[2]
