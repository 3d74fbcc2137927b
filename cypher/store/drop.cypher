// Deletes the universal ancestor. Run clear too.
// $dag: the DAG's name
MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL
DETACH DELETE d
