// Which clades are in every history?
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH (n:Node {dag: $dag}) WHERE n.size > 1 AND n.clade_support = 1
WITH n.clade AS clade, collect(n)[0] AS n
ORDER BY n.size DESC, clade LIMIT $limit
CALL (n) {
  MATCH (n)-[:CHILD*0..]->(below)
  WITH collect(DISTINCT below) AS nodes
  UNWIND [m IN nodes WHERE m.size = 1 | m.name] AS sample
  WITH sample ORDER BY sample LIMIT 3
  RETURN collect(sample) AS examples
}
RETURN n.size AS size, n.clade_support AS support, n.clade_input_support AS input_support, examples, clade
ORDER BY n.size DESC, clade
