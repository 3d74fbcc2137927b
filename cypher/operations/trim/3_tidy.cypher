// Trim, last: removes the working values.
// $dag: the DAG's name; $edges: whether edges had any, which is so with costs or with $within > 0
CALL () {
  MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL AND (n.size > 1 OR $edges) RETURN n
  UNION ALL
  MATCH (n:Dag {name: $dag}) WHERE n.format IS NOT NULL RETURN n
}
REMOVE n.best, n.excess
WITH n WHERE $edges
MATCH (n)-[e:CHILD]->()
REMOVE e.cost, e.slack
