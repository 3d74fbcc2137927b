// Deletes what the universal ancestor no longer reaches. Parents are larger than their children, so they go first.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
WITH n ORDER BY n.size DESC
CALL (n) {
  WITH n WHERE NOT EXISTS { ()-[:CHILD]->(n) }
  DETACH DELETE n
}
