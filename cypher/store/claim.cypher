// Makes an empty DAG, unless another writer has just done so. An empty revision marks it as new.
// Returns whether nodes of an earlier DAG are left under its name.
// $dag: the DAG's name; $format: the format version
MERGE (d:Dag {name: $dag, format: $format})
ON CREATE SET d.revision = ''
RETURN d.revision = '' AND EXISTS { (:HdagUnfinished {dag: $dag}) } AS leftovers
