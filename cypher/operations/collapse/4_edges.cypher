// Collapse: every edge beside a node that has forms is drawn anew, from each resulting node to all that its children
// become. An edge that was there before keeps its counts. Returns by how many edges the DAG would grow,
// and draws none if that is over the limit.
// $dag: the DAG's name; $limit: the most edges to gain
MATCH (n:Node {dag: $dag}) WHERE EXISTS { (n)-[:HDAG_FORM]->() }
MATCH (n)-[e:CHILD]-()
WITH DISTINCT e
SET e.fate = coalesce(e.fate, 'redraw')
WITH count(e) AS old
CALL () {
  MATCH (parent:Node {dag: $dag})-[:HDAG_OVER]->(child)
  RETURN parent, child
  UNION
  MATCH (child:Node {dag: $dag}) WHERE EXISTS { (child)-[:HDAG_FORM]->() }
  WITH collect(child) AS children // Else the planner may start from every node of the database.
  UNWIND children AS child
  MATCH (parent)-[:CHILD]->(child) WHERE NOT EXISTS { (parent)-[:HDAG_FORM]->() }
  RETURN parent, child
}
WITH old, collect([parent, child]) AS links, sum(COUNT { (child)-[:HDAG_BECOMES]->() }) AS fanned,
  count(CASE WHEN NOT EXISTS { (child)-[:HDAG_FORM]->() } THEN 1 END) AS plain
WITH links, fanned + plain - old AS growth
CALL (links, growth) {
  UNWIND CASE WHEN growth <= $limit THEN links ELSE [] END AS link
  WITH link[0] AS parent, link[1] AS child
  OPTIONAL MATCH (child)-[:HDAG_BECOMES]->(made)
  WITH DISTINCT parent, coalesce(made, child) AS child
  MERGE (parent)-[e:CHILD]->(child)
  ON CREATE SET e.inputs = 0
  ON MATCH SET e.fate = null
}
RETURN growth
