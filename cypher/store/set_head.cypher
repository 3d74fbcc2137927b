// Sets properties of the DAG itself; a null removes one.
// $dag: the DAG's name; $head: a map of properties
MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL
SET d += $head
