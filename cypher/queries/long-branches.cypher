// Which branches are longest?
// `changes` is the mean number on the branch above a clade or sample, in the histories that have it. Needs labels.
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH ()-[edge:CHILD]->(n:Node {dag: $dag})
WITH n.clade AS clade, collect(n)[0] AS n, round(sum(edge.weight * edge.support / n.clade_support), 9) AS changes
WHERE changes > 0
WITH * ORDER BY changes DESC, clade LIMIT $limit
CALL (n) {
  MATCH (n)-[:CHILD*0..]->(below)
  WITH collect(DISTINCT below) AS nodes
  UNWIND [m IN nodes WHERE m.size = 1 | m.name] AS sample
  WITH sample ORDER BY sample LIMIT 3
  RETURN collect(sample) AS examples
}
RETURN changes, n.size AS size, n.clade_support AS support, examples, clade ORDER BY changes DESC, clade
