// Deletes, from the leaves up, each node that has a clade with no edge left. Returns how many roots remain.
// $dag: the DAG's name
CALL () {
  MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL AND n.size > 1
  WITH n ORDER BY n.size
  CALL (n) {
    WITH n WHERE COUNT { MATCH (n)-[:CHILD]->(child) RETURN DISTINCT child.clade } < size(n.clades)
    DETACH DELETE n
  }
}
MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL
RETURN COUNT { (d)-[:CHILD]->() } AS roots
