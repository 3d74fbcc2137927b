// Copies another DAG's edges, after copy_nodes.
// $dag: the copy's name; $source: the other's
MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL
MATCH (n:Node {dag: $source}) WHERE n.subpartition IS NOT NULL
CALL (d, n) {
  MATCH (child:Node {dag: $dag, label: n.label, subpartition: n.subpartition})
  USING INDEX child:Node(dag, label, subpartition)
  MATCH (p)-[e:CHILD]->(n)
  OPTIONAL MATCH (inner:Node {dag: $dag, label: p.label, subpartition: p.subpartition})
  USING INDEX inner:Node(dag, label, subpartition)
  WITH coalesce(inner, d) AS parent, child, e
  CREATE (parent)-[copy:CHILD]->(child)
  SET copy = properties(e)
}
