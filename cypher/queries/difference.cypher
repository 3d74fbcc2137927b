// Which clades and samples has this DAG that another lacks?
// $dag: the DAG's name
// $other: another DAG's name
// $limit: the most rows
// :param {dag: "outbreak", other: "inputs", limit: 20}
MATCH (n:Node) WHERE n.dag IN [$dag, $other]
WITH n.clade AS clade, collect(n) AS nodes WHERE none(n IN nodes WHERE n.dag = $other)
WITH clade, nodes[0] AS n ORDER BY n.clade_support DESC, n.size DESC, clade LIMIT $limit
CALL (n) {
  MATCH (n)-[:CHILD*0..]->(below)
  WITH collect(DISTINCT below) AS nodes
  UNWIND [m IN nodes WHERE m.size = 1 | m.name] AS sample
  WITH sample ORDER BY sample LIMIT 3
  RETURN collect(sample) AS examples
}
RETURN n.size AS size, n.clade_support AS support, examples, clade ORDER BY support DESC, size DESC, clade
