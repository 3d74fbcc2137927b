// Creates leaves and returns their ids.
// $dag: the DAG's name; $rows: a list of values for each, in the order below
UNWIND $rows AS row
CREATE (n:Node:Leaf {
  dag: $dag, size: 1, subpartition: [0, 0], label: row[0], clade: row[1], name: row[2], mutations: row[3],
  trait: row[4], inputs: row[5], clade_inputs: row[6], length_sum: row[7], length_inputs: row[8], samples: row[9]
})
RETURN collect(elementId(n)) AS ids
