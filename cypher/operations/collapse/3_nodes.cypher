// Collapse: a node survives if some edge into it stays. Each form of such a node becomes a node of the result,
// joined with any that has its label and subpartition. The expansion asks only for distinct ends, so it lists no paths.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag})-[:HDAG_FORM]->(form)
WHERE EXISTS { ()-[e:CHILD]->(n) WHERE e.fate IS NULL }
WITH collect([n, form]) AS survivors
UNWIND survivors AS survivor
WITH survivor[0] AS n, survivor[1] AS form
CALL (n, form) {
  MATCH (form)-[:HDAG_PART*]->(part)
  WITH DISTINCT part
  WITH part WHERE part:Node
  WITH part ORDER BY part.clade
  WITH collect(part) AS under, collect(DISTINCT part.clade) AS clades
  MERGE (made:Node {dag: $dag, label: n.label, subpartition: form.subpartition})
  ON CREATE SET made.clades = clades, made.inputs = 0,
    made += n {.clade, .size, .share, .name, .mutations, .trait, .clade_inputs, .length_sum, .length_inputs}
  CREATE (n)-[:HDAG_BECOMES]->(made)
  FOREACH (child IN under | CREATE (made)-[:HDAG_OVER]->(child))
}
