// Trim, from the roots down: a node's excess is how far the best history through it is above the best of all.
// Deletes each edge whose best history is more than $within above, and returns how many those were.
// $dag: the DAG's name; $within, $tolerance: as in 1_best
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
WITH n ORDER BY n.size DESC
CALL (n) {
  MATCH (parent)-[e:CHILD]->(n)
  WITH e, CASE WHEN parent:Dag THEN 0 ELSE parent.excess END + coalesce(e.slack, 0) AS excess
  WITH min(excess) AS least, collect(CASE WHEN excess IS NULL OR excess > $within + $tolerance THEN e END) AS far
  SET n.excess = least
  FOREACH (e IN far | DELETE e)
  RETURN size(far) AS deleted
}
RETURN sum(deleted) AS deleted
