// Where can this sample attach?
// A row for each sequence that its parent can have, or without sequences for each clade. `mutations` are the sample's own.
// $dag: the DAG's name
// $sample: a sample's name
// $limit: the most rows
// :param {dag: "outbreak", sample: "Pune-4", limit: 20}
MATCH (leaf:Node {dag: $dag}) WHERE leaf.size = 1 AND $sample IN leaf.samples + leaf.name
MATCH (parent:Node)-[edge:CHILD]->(leaf)
WITH leaf, parent, edge ORDER BY edge.support DESC, parent.clade
WITH leaf, coalesce(parent.mutations, parent.clade) AS place, collect(edge)[0] AS usual, sum(edge.support) AS support
WITH leaf, usual, startNode(usual) AS parent, support ORDER BY support DESC, parent.clade LIMIT $limit
CALL (parent, leaf) {
  MATCH (parent)-[:CHILD*0..]->(below)
  WITH collect(DISTINCT below) AS nodes
  UNWIND [m IN nodes WHERE m.size = 1 AND m <> leaf | m.name] AS sample
  WITH sample ORDER BY sample LIMIT 3
  RETURN collect(sample) AS beside
}
RETURN support, parent.size AS size, usual.mutations AS mutations, beside, parent.clade AS clade
ORDER BY support DESC, clade
