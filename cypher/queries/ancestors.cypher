// By which chains of ancestors can this sample descend from the root?
// A row for each step, from the root down. A chain goes on from `child` at any row that has it as `parent`.
// $dag: the DAG's name
// $sample: a sample's name
// :param {dag: "outbreak", sample: "Pune-4"}
MATCH (leaf:Node {dag: $dag}) WHERE leaf.size = 1 AND $sample IN leaf.samples + leaf.name
MATCH (leaf)<-[:CHILD*0..]-(n)
WITH collect(DISTINCT n) AS found
UNWIND found AS n
WITH n ORDER BY coalesce(n.size, 1e18) DESC, n.support DESC, n.label, n.subpartition
WITH collect(n) AS nodes
UNWIND range(1, size(nodes) - 1) AS child
WITH nodes, child, nodes[child] AS n
MATCH (above)-[edge:CHILD]->(n)
WITH child, n, edge, [i IN range(0, child) WHERE nodes[i] = above][0] AS parent
RETURN parent, child, n.size AS size, edge.support AS support, edge.mutations AS mutations, n.name AS name
ORDER BY child, parent
