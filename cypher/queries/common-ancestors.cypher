// What are the possible common ancestors of these samples?
// A row for each node that is their most recent one in some history. `label` is its mutations from the reference, or its trait.
// $dag: the DAG's name
// $samples: samples of different leaves
// $limit: the most rows
// :param {dag: "outbreak", samples: ["Oslo-1", "Oslo-3"], limit: 20}
WITH $samples AS samples
MATCH (leaf:Node {dag: $dag}) WHERE leaf.size = 1 AND any(word IN leaf.samples + leaf.name WHERE word IN samples)
CALL (leaf) { MATCH (leaf)<-[:CHILD*0..]-(above) RETURN DISTINCT above }
WITH samples, above, count(DISTINCT leaf.clade) AS held WHERE held = size(samples) AND above:Node
WITH collect(above) AS shared, collect(DISTINCT above.clade) AS clades
UNWIND shared AS n
WITH n WHERE none(part IN coalesce(n.clades, []) WHERE part IN clades)
RETURN n.support AS support, n.input_support AS input_support, n.size AS size, n.clade AS clade,
       coalesce(n.mutations, n.trait) AS label
ORDER BY support DESC, size, clade, label LIMIT $limit
