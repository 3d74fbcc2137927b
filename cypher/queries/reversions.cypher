// Where does a site go back to the reference?
// Many reversions at one site can be a sign of bad base calls. Needs sequences.
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH (parent:Node {dag: $dag})-[edge:CHILD]->(n) WHERE edge.weight > 0
UNWIND edge.mutations AS mutation
WITH parent, edge, n, mutation,
     right(mutation, 1) + substring(mutation, 1, size(mutation) - 2) + left(mutation, 1) AS undone
WHERE ',' + parent.mutations + ',' CONTAINS ',' + undone + ','
WITH mutation, n.clade AS clade, collect(n)[0] AS n, sum(edge.support) AS support
ORDER BY support DESC, n.size DESC, mutation, clade LIMIT $limit
CALL (n) {
  MATCH (n)-[:CHILD*0..]->(below)
  WITH collect(DISTINCT below) AS nodes
  UNWIND [m IN nodes WHERE m.size = 1 | m.name] AS sample
  WITH sample ORDER BY sample LIMIT 3
  RETURN collect(sample) AS examples
}
RETURN mutation, support, n.size AS size, examples, clade ORDER BY support DESC, size DESC, mutation, clade
