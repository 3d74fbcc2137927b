// What do this sample's chains of ancestors look like?
// A picture of every way down to it from the root.
// $dag: the DAG's name
// $sample: a sample's name
// :param {dag: "outbreak", sample: "Pune-4"}
MATCH (leaf:Node {dag: $dag}) WHERE leaf.size = 1 AND $sample IN leaf.samples + leaf.name
MATCH (leaf)<-[:CHILD*0..]-(node)
WITH collect(DISTINCT node) AS nodes
UNWIND nodes AS node
OPTIONAL MATCH (parent)-[edge:CHILD]->(node)
RETURN parent.name AS parent, node, edge
ORDER BY node:Leaf, coalesce(node.size, 1e18) DESC, node.name, parent
