"""Growing a DAG with new histories."""
