// Complete: joins each node to every node that has one of its children's clades. Only clades that several nodes
// share can lack edges. Returns how many were missing, and adds none if that is over the limit. Run weigh next.
// $dag: the DAG's name; $limit: the most edges to add
MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL AND n.size > 1
WITH n.clade AS clade, collect(n) AS members WHERE size(members) > 1
CALL (members) {
  UNWIND members AS member
  MATCH (parent:Node)-[:CHILD]->(member)
  WITH parent, collect(member) AS linked WHERE size(linked) < size(members)
  RETURN parent, linked
}
WITH collect([parent, members, linked]) AS gaps, sum(size(members) - size(linked)) AS missing
CALL (gaps, missing) {
  UNWIND CASE WHEN missing <= $limit THEN gaps ELSE [] END AS gap
  WITH gap[0] AS parent, [member IN gap[1] WHERE NOT member IN gap[2]] AS children
  UNWIND children AS child
  WITH parent, child, parent.label = child.label AS same
  CREATE (parent)-[:CHILD {
    inputs: 0, mutations: CASE WHEN same THEN [] END, weight: CASE WHEN same THEN 0 END
  }]->(child)
  RETURN count(CASE WHEN NOT same THEN 1 END) AS unweighed
}
RETURN missing, unweighed
