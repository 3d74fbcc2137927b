// Collapse, first: marks the edges between inner nodes of equal label, and returns how many there are.
// For another test, set `fate` to 'collapse' on any edges between inner nodes instead.
// $dag: the DAG's name
MATCH (child:Node {dag: $dag}) WHERE child.subpartition IS NOT NULL AND child.size > 1
MATCH (parent:Node)-[e:CHILD]->(child) WHERE parent.label = child.label
SET e.fate = 'collapse'
RETURN count(e) AS marked
