// What does one best history look like?
// A picture of the history that `hdag best` gives.
// $dag: the DAG's name
// :param {dag: "outbreak"}
CALL () {
  MATCH (node:Dag {name: $dag}) RETURN null AS parent, node, null AS edge
  UNION ALL
  MATCH (parent)-[edge:CHILD]->(node:Node {dag: $dag}) WHERE edge.best RETURN parent, node, edge
}
RETURN parent.name AS parent, node, edge
ORDER BY node:Leaf, coalesce(node.size, 1e18) DESC, node.name, parent
