// Marks a name as unfinished, once for each writer, unless a DAG has it. Returns how many marks it made.
// $dag: the name; $writers: a random key for each
UNWIND $writers AS writer
WITH writer WHERE NOT EXISTS { MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL AND d.revision IS NOT NULL }
CREATE (:HdagUnfinished {dag: $dag, writer: writer})
RETURN count(*) AS marks
