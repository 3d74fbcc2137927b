// Trim, from the leaves up: a node's best weight is the sum over its clades of the least (edge + child's best).
// Deletes each edge that is more than $within above the least of its clade, and returns how many those were.
// An edge weighs its `cost` if it has one, else its `weight`. Run 2_within if $within > 0, then 3_tidy and sweep.
// $dag: the DAG's name; $within: 0 for the best histories alone; $tolerance: differences up to this are ties
CALL () {
  MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL AND n.size > 1 RETURN n
  UNION ALL
  MATCH (n:Dag {name: $dag}) WHERE n.format IS NOT NULL RETURN n
}
WITH n, n:Dag AS top ORDER BY n.size
CALL (n, top) {
  MATCH (n)-[e:CHILD]->(child)
  WITH e, CASE WHEN NOT top THEN child.clade END AS clade, coalesce(e.cost, e.weight) + coalesce(child.best, 0) AS value
  WITH clade, min(value) AS least, collect([e, value]) AS options
  UNWIND options AS option
  WITH least, option = options[0] AS first, option[0] AS e, option[1] - least AS slack
  WITH sum(CASE WHEN first THEN least END) AS best, collect(CASE WHEN slack > $tolerance THEN [e, slack] END) AS worse
  SET n.best = best
  WITH [w IN worse WHERE w[1] > $within + $tolerance | w[0]] AS far, [w IN worse WHERE w[1] <= $within + $tolerance] AS near
  FOREACH (e IN far | DELETE e)
  FOREACH (w IN near | FOREACH (e IN [w[0]] | SET e.slack = w[1]))
  RETURN size(far) AS deleted
}
RETURN sum(deleted) AS deleted
