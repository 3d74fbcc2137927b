// Sets properties of edges.
// $rows: [id, map of properties] for each
UNWIND $rows AS row
MATCH ()-[e]->() WHERE elementId(e) = row[0]
SET e += row[1]
