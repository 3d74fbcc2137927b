// Write the support of nodes, worked out in exact arithmetic by the client.
// $rows: [element id, support, input support, clade support, clade input support, log histories].
UNWIND $rows AS row
MATCH (n) WHERE elementId(n) = row[0]
SET n.support = row[1], n.input_support = row[2],
    n.clade_support = row[3], n.clade_input_support = row[4],
    n.log_histories = row[5]
