// On which branches does this mutation arise, and with what support?
// A row for each clade on whose branch it can fall. Needs labels.
// $dag: the DAG's name
// $mutation: as in C241T, or for a trait as in Oslo>Lima
// $limit: the most rows
// :param {dag: "outbreak", mutation: "G88A", limit: 20}
MATCH ()-[edge:CHILD]->(n:Node {dag: $dag}) WHERE edge.weight > 0 AND $mutation IN edge.mutations
WITH n.clade AS clade, collect(n)[0] AS n, sum(edge.support) AS support
ORDER BY support DESC, n.size DESC, clade LIMIT $limit
CALL (n) {
  MATCH (n)-[:CHILD*0..]->(below)
  WITH collect(DISTINCT below) AS nodes
  UNWIND [m IN nodes WHERE m.size = 1 | m.name] AS sample
  WITH sample ORDER BY sample LIMIT 3
  RETURN collect(sample) AS examples
}
RETURN support, n.size AS size, examples, clade ORDER BY support DESC, size DESC, clade
