// Finds the nodes of one DAG. No parameters.
CREATE INDEX hdag_members IF NOT EXISTS
FOR (n:Node) ON (n.dag)
