// Creates edges and returns their ids.
// $rows: [parent's id, child's id, mutations, weight, inputs] for each
UNWIND $rows AS row
MATCH (parent) WHERE elementId(parent) = row[0]
MATCH (child) WHERE elementId(child) = row[1]
CREATE (parent)-[e:CHILD {mutations: row[2], weight: row[3], inputs: row[4]}]->(child)
RETURN collect(elementId(e)) AS ids
