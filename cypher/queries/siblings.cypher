// Which samples share a parent with this one, and how often?
// $dag: the DAG's name
// $sample: a sample's name
// $limit: the most rows
// :param {dag: "outbreak", sample: "Pune-4", limit: 20}
MATCH (leaf:Node {dag: $dag}) WHERE leaf.size = 1 AND $sample IN leaf.samples + leaf.name
MATCH (leaf)<-[:CHILD]-(parent:Node)-[:CHILD]->(sibling) WHERE sibling.size = 1 AND sibling <> leaf
WITH sibling, sum(parent.support) AS support
RETURN sibling.name AS sample, support ORDER BY support DESC, sample LIMIT $limit
