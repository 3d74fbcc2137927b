// The stored DAGs, by name. No parameters.
MATCH (d:Dag) WHERE d.format IS NOT NULL AND d.revision IS NOT NULL
RETURN d {.name, .format, .kind, .input_trees, steps: coalesce(d.steps, []), .stats} AS head ORDER BY d.name
