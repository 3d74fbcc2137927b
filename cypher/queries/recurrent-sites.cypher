// Which sites mutate again and again?
// `changes` is the mean number per history, where that is over one. Needs sequences.
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH ()-[edge:CHILD]->(:Node {dag: $dag}) WHERE edge.weight > 0
UNWIND edge.mutations AS mutation
WITH mutation, sum(edge.support) AS changes ORDER BY changes DESC, mutation
WITH toInteger(replace(replace(substring(mutation, 1, size(mutation) - 2), '(', ''), ')', '')) AS site,
     round(sum(changes), 9) AS changes, collect(mutation) AS mutations
WHERE changes > 1
RETURN site, changes, mutations ORDER BY changes DESC, site LIMIT $limit
