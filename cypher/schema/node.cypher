// A node is unique on (label, subpartition) within its DAG. No parameters.
CREATE CONSTRAINT hdag_node IF NOT EXISTS
FOR (n:Node) REQUIRE (n.dag, n.label, n.subpartition) IS UNIQUE
