// Which samples have this mutation?
// It is spelled from the reference. Needs sequences.
// $dag: the DAG's name
// $mutation: as in C241T
// :param {dag: "outbreak", mutation: "G88A"}
MATCH (leaf:Node {dag: $dag}) WHERE leaf.size = 1 AND $mutation IN split(leaf.mutations, ',')
RETURN leaf.name AS leaf, leaf.samples AS samples ORDER BY leaf
