// Deletes some of the nodes under a name, with their edges, and returns how many.
// $dag: the name; $most: the most nodes to delete
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL
WITH n LIMIT $most
DETACH DELETE n
RETURN count(*) AS deleted
