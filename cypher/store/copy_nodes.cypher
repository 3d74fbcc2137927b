// Copies another DAG's nodes into an empty one.
// $dag: the empty DAG's name; $source: the other's
MATCH (n:Node {dag: $source}) WHERE n.subpartition IS NOT NULL
WITH collect(n) AS nodes
UNWIND nodes AS n
CREATE (copy:Node)
SET copy = n {.*, dag: $dag}
WITH copy WHERE copy.size = 1
SET copy:Leaf
