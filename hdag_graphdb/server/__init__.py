"""Getting, starting and stopping the local Neo4j."""
