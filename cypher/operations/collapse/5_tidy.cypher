// Collapse, last: deletes the forms, and the edges that were not drawn again. Run sweep and weigh next.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag}) WHERE EXISTS { (n)-[:HDAG_FORM]->() }
WITH collect(n) AS nodes
CALL (nodes) {
  UNWIND nodes AS n
  MATCH (n)-[:HDAG_BECOMES]->()-[over:HDAG_OVER]->()
  WITH DISTINCT over
  DELETE over
}
CALL (nodes) {
  UNWIND nodes AS n
  MATCH (n)-[e:CHILD|HDAG_BECOMES]-() WHERE e.fate IS NOT NULL OR e:HDAG_BECOMES
  WITH DISTINCT e
  DELETE e
}
UNWIND nodes AS n
MATCH (n)-[:HDAG_FORM]->(form)
DETACH DELETE form
