// Where do the histories disagree most?
// A row for each clade that has several resolutions. `bits` is the entropy of that choice, times the clade's support.
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH (n:Node {dag: $dag}) WHERE n.size > 1
WITH n, n.support / n.clade_support AS share
WITH n.clade AS clade, collect(n)[0] AS n, count(*) AS resolutions, max(share) AS likeliest,
     round(sum(-n.support * log(share) / log(2)), 9) AS bits
WHERE resolutions > 1
WITH * ORDER BY bits DESC, n.size DESC, clade LIMIT $limit
CALL (n) {
  MATCH (n)-[:CHILD*0..]->(below)
  WITH collect(DISTINCT below) AS nodes
  UNWIND [m IN nodes WHERE m.size = 1 | m.name] AS sample
  WITH sample ORDER BY sample LIMIT 3
  RETURN collect(sample) AS examples
}
RETURN bits, resolutions, likeliest, n.size AS size, n.clade_support AS support, examples, clade
ORDER BY bits DESC, size DESC, clade
