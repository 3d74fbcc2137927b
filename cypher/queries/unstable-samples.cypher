// Which samples have no settled place?
// Places are as in `placements`. `support` is that of the likeliest, and `entropy` is in bits.
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH (leaf:Node {dag: $dag}) WHERE leaf.size = 1
MATCH (parent)-[edge:CHILD]->(leaf)
WITH leaf, coalesce(parent.mutations, parent.clade) AS place, sum(edge.support / leaf.support) AS share
WITH leaf, count(*) AS placements, max(share) AS support, round(sum(-share * log(share) / log(2)), 9) AS entropy
WHERE placements > 1
RETURN leaf.name AS sample, placements, support, entropy ORDER BY entropy DESC, sample LIMIT $limit
