// Makes an empty DAG, unless another writer has just done so. An empty revision marks it as new.
// $dag: the DAG's name; $format: the format version
MERGE (d:Dag {name: $dag, format: $format})
ON CREATE SET d.revision = ''
