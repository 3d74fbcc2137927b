// The stored DAGs and their roots. Double-click a node to see its neighbours.
MATCH (dag:Dag) WHERE dag.format IS NOT NULL
CALL (dag) { MATCH (dag)-[edge:CHILD]->(root) RETURN edge, root LIMIT 3 }
RETURN dag, edge, root
