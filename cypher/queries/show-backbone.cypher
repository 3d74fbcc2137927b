// What are the main lineages?
// A picture of the largest clades of the best history, each with one of its own samples if it has any.
// $dag: the DAG's name
// $limit: the most clades
// :param {dag: "outbreak", limit: 20}
CALL () {
  MATCH (node:Dag {name: $dag}) RETURN node
  UNION
  MATCH ()-[edge:CHILD]->(n:Node {dag: $dag}) WHERE edge.best AND n.size > 1
  WITH n ORDER BY n.size DESC, n.clade LIMIT $limit
  UNWIND [n] + COLLECT { MATCH (n)-[:CHILD]->(leaf:Leaf) RETURN leaf ORDER BY leaf.name LIMIT 1 } AS node
  RETURN node
}
OPTIONAL MATCH (parent)-[edge:CHILD]->(node) WHERE edge.best
RETURN parent.name AS parent, node, edge
ORDER BY node:Leaf, coalesce(node.size, 1e18) DESC, node.name, parent
