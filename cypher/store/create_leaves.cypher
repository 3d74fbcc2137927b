// Creates leaves and returns their ids.
// $dag: the DAG's name; $rows: a map of properties for each
UNWIND $rows AS row
CREATE (n:Node:Leaf {
  dag: $dag, label: row.label, subpartition: [0, 0], clade: row.clade, size: 1, name: row.name,
  samples: row.samples, mutations: row.mutations, trait: row.trait, inputs: row.inputs,
  clade_inputs: row.clade_inputs, length_sum: row.length_sum, length_inputs: row.length_inputs
})
RETURN collect(elementId(n)) AS ids
