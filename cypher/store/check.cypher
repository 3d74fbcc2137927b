// The breaches of the rules on structure: a row for each rule, with how many nodes break it and a few of their names.
// $dag: the DAG's name
CALL () {
  MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL
  WITH d, [(d)-[:CHILD]->(c) | c] AS roots
  UNWIND [
    CASE WHEN roots = [] THEN 'the universal ancestor has no edge' END,
    CASE WHEN any(c IN roots WHERE NOT coalesce(c:Node AND c.dag = $dag, false)) THEN 'an edge leaves the DAG' END
  ] AS problem
  RETURN d AS n, problem
  UNION ALL
  MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
  WITH n, [(n)-[:CHILD]->(c) | c] AS children, [(p)-[:CHILD]->(n) | p] AS parents
  WITH n, children, parents,
    COUNT { UNWIND children AS c RETURN DISTINCT c.clade } AS linked,
    COUNT { UNWIND coalesce(n.clades, []) + [c IN children | c.clade] AS clade RETURN DISTINCT clade } AS known
  UNWIND [
    CASE WHEN any(key IN CASE n.size WHEN 1 THEN ['samples'] ELSE ['clades', 'share'] END
        + ['label', 'clade', 'size', 'name', 'inputs', 'clade_inputs'] WHERE n[key] IS NULL)
      OR EXISTS { ()-[e:CHILD]->(n) WHERE e.weight IS NULL OR e.mutations IS NULL OR e.inputs IS NULL }
      THEN 'a node, or an edge into it, lacks a property' END,
    CASE WHEN parents = [] THEN 'the universal ancestor does not reach a node' END,
    CASE WHEN known > size(coalesce(n.clades, [])) THEN "a child's clade is not in its parent's subpartition" END,
    CASE WHEN linked < known THEN 'a clade of a subpartition has no edge' END,
    CASE WHEN any(c IN children WHERE c.size >= n.size) THEN 'a child is not smaller than its parent' END,
    CASE WHEN any(c IN children WHERE NOT coalesce(c:Node AND c.dag = $dag, false))
      OR any(p IN parents WHERE NOT coalesce(p.dag = $dag, p:Dag AND p.name = $dag, false))
      THEN 'an edge leaves the DAG' END,
    CASE WHEN COUNT { UNWIND parents AS p RETURN DISTINCT p } < size(parents) THEN 'an edge is repeated' END
  ] AS problem
  RETURN n, problem
}
WITH n, problem WHERE problem IS NOT NULL
RETURN problem, count(n) AS count, collect(n.name)[..3] AS examples ORDER BY problem
