// A DAG's name is unique. With `format` in the key, other people's :Dag nodes are not constrained. No parameters.
CREATE CONSTRAINT hdag_dag IF NOT EXISTS
FOR (d:Dag) REQUIRE (d.name, d.format) IS UNIQUE
