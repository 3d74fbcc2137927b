// Trim, first: how many different leaf sets the histories have, and whether there is any choice to make.
// $dag: the DAG's name
MATCH (d:Dag {name: $dag})-[:CHILD]->(root) WHERE d.format IS NOT NULL
WITH count(root) AS roots, count(DISTINCT root.clade) AS leaf_sets
RETURN leaf_sets, roots > 1 OR EXISTS {
  MATCH (n:Node {dag: $dag}) WHERE n.size > 1 AND COUNT { (n)-[:CHILD]->() } > size(n.clades)
} AS choices
