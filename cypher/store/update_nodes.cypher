// Sets properties of nodes.
// $rows: [id, map of properties] for each
UNWIND $rows AS row
MATCH (n) WHERE elementId(n) = row[0]
SET n += row[1]
