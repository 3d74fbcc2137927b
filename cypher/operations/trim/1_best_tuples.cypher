// As 1_best, where each edge's `cost` is a list of numbers, compared lexicographically.
// $dag: the DAG's name; $width: the length of the lists; $tolerance: differences up to this are ties
CALL () {
  MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL AND n.size > 1 RETURN n
  UNION ALL
  MATCH (n:Dag {name: $dag}) WHERE n.format IS NOT NULL RETURN n
}
WITH n, n:Dag AS top, range(0, $width - 1) AS places ORDER BY n.size
CALL (n, top, places) {
  MATCH (n)-[e:CHILD]->(child)
  WITH CASE WHEN NOT top THEN child.clade END AS clade,
    collect({edge: e, value: [i IN places | e.cost[i] + coalesce(child.best[i], 0)]}) AS options
  WITH options, reduce(tied = options, i IN places |
    head([least IN [reduce(low = tied[0].value[i], o IN tied | CASE WHEN o.value[i] < low THEN o.value[i] ELSE low END)] |
      [o IN tied WHERE o.value[i] <= least + $tolerance]])
  ) AS tied
  WITH tied[0].value AS least, [o IN options WHERE NOT o IN tied | o.edge] AS worse
  FOREACH (e IN worse | DELETE e)
  WITH collect(least) AS leasts, sum(size(worse)) AS deleted
  SET n.best = [i IN places | reduce(total = 0, least IN leasts | total + least[i])]
  RETURN deleted
}
RETURN sum(deleted) AS deleted
