// What can the root be?
// A row for each sequence, as its mutations from the reference, or for each trait. Needs labels.
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH (:Dag {name: $dag})-[edge:CHILD]->(root)
RETURN sum(edge.support) AS support, count(root) AS resolutions, coalesce(root.mutations, root.trait) AS label
ORDER BY support DESC, label LIMIT $limit
