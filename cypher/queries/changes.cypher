// Which mutations, or moves between places or hosts, happen most often?
// `times` is the mean number per history, and `branches` counts the clades on whose branch it can fall. Needs labels.
// $dag: the DAG's name
// $limit: the most rows
// :param {dag: "outbreak", limit: 20}
MATCH ()-[edge:CHILD]->(n:Node {dag: $dag}) WHERE edge.weight > 0
UNWIND edge.mutations AS change
RETURN change, round(sum(edge.support), 9) AS times, count(DISTINCT n.clade) AS branches
ORDER BY times DESC, change LIMIT $limit
