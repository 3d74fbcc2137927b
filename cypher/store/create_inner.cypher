// Creates inner nodes and returns their ids.
// $dag: the DAG's name; $rows: a map of properties for each
UNWIND $rows AS row
CREATE (n:Node {
  dag: $dag, label: row.label, subpartition: row.subpartition, clade: row.clade, size: row.size, name: row.name,
  clades: row.clades, share: row.share, mutations: row.mutations, trait: row.trait, inputs: row.inputs,
  clade_inputs: row.clade_inputs, length_sum: row.length_sum, length_inputs: row.length_inputs
})
RETURN collect(elementId(n)) AS ids
