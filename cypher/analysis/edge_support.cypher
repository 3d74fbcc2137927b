// Write the support of edges, worked out in exact arithmetic by the client.
// $rows: [element id, support, input support].
UNWIND $rows AS row
MATCH ()-[edge]->() WHERE elementId(edge) = row[0]
SET edge.support = row[1], edge.input_support = row[2]
