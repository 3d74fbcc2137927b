// What do the alternatives within this clade look like?
// A picture of everything under it, or of the largest clades there.
// $dag: the DAG's name
// $clade: samples, for the smallest clade that holds them all, or one clade's digest
// $limit: the most nodes
// :param {dag: "outbreak", clade: ["Oslo-1", "Oslo-3"], limit: 100}
WITH $clade AS words
MATCH (given:Node {dag: $dag})
WHERE given.clade IN words OR (given.size = 1 AND any(word IN given.samples + given.name WHERE word IN words))
CALL (given) { MATCH (given)<-[:CHILD*0..]-(above) RETURN DISTINCT above }
WITH words, above, count(DISTINCT given.clade) AS held WHERE held = size(words) AND above:Node
WITH above AS top ORDER BY top.size, top.clade_support DESC, top.clade LIMIT 1
MATCH (start:Node {dag: $dag}) WHERE start.clade = top.clade
CALL (start) { MATCH (start)-[:CHILD*0..]->(node) RETURN DISTINCT node }
WITH collect(DISTINCT node) AS found
UNWIND found AS node
WITH node ORDER BY node.size DESC, node.name LIMIT $limit
WITH collect(node) AS nodes
UNWIND nodes AS node
OPTIONAL MATCH (parent)-[edge:CHILD]->(node) WHERE parent IN nodes
RETURN parent.name AS parent, node, edge
ORDER BY node:Leaf, coalesce(node.size, 1e18) DESC, node.name, parent
