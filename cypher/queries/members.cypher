// Which samples are in this clade?
// $dag: the DAG's name
// $clade: samples, for the smallest clade that holds them all, or one clade's digest
// :param {dag: "outbreak", clade: ["Oslo-1", "Oslo-3"]}
WITH $clade AS words
MATCH (given:Node {dag: $dag})
WHERE given.clade IN words OR (given.size = 1 AND any(word IN given.samples + given.name WHERE word IN words))
CALL (given) { MATCH (given)<-[:CHILD*0..]-(above) RETURN DISTINCT above }
WITH words, above, count(DISTINCT given.clade) AS held WHERE held = size(words) AND above:Node
WITH above AS top ORDER BY top.size, top.clade_support DESC, top.clade LIMIT 1
MATCH (top)-[:CHILD*0..]->(below)
WITH collect(DISTINCT below) AS nodes
UNWIND [m IN nodes WHERE m.size = 1] AS below
RETURN below.name AS leaf, below.samples AS samples ORDER BY leaf
