// Creates inner nodes and returns their ids.
// $dag: the DAG's name; $rows: a list of values for each, in the order below
UNWIND $rows AS row
CREATE (n:Node {
  dag: $dag, label: row[0], clade: row[1], name: row[2], mutations: row[3], trait: row[4], inputs: row[5],
  clade_inputs: row[6], length_sum: row[7], length_inputs: row[8], size: row[9], subpartition: row[10],
  clades: row[11], share: row[12]
})
RETURN collect(elementId(n)) AS ids
