// Deletes every node and edge, and leaves the universal ancestor.
// $dag: the DAG's name
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
DETACH DELETE n
