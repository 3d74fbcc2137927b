"""Connection, schema, running the files in cypher/, writing and fetching graphs."""
