// Whether the best history is marked.
// $dag: the DAG's name
RETURN EXISTS { MATCH (:Dag {name: $dag})-[edge:CHILD]->() WHERE edge.best } AS marked
