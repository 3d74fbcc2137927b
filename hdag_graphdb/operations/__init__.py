"""Short orchestrators of the Cypher that reshapes a stored DAG."""
