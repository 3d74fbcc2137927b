// What does the DAG look like?
// A picture of all of it, or of its largest clades.
// $dag: the DAG's name
// $limit: the most nodes
// :param {dag: "outbreak", limit: 100}
CALL () {
  MATCH (node:Dag {name: $dag}) RETURN node
  UNION
  MATCH (node:Node {dag: $dag}) RETURN node ORDER BY node.size DESC, node.name LIMIT $limit
}
OPTIONAL MATCH (parent)-[edge:CHILD]->(node)
RETURN parent.name AS parent, node, edge
ORDER BY node:Leaf, coalesce(node.size, 1e18) DESC, node.name, parent
