// Which are this clade's alternative resolutions?
// A row for each. `label` and `parts` leave out the mutations and the child clades that all of them have.
// $dag: the DAG's name
// $clade: samples, for the smallest clade that holds them all, or one clade's digest
// $limit: the most rows
// :param {dag: "outbreak", clade: ["Oslo-1", "Oslo-3"], limit: 20}
WITH $clade AS words
MATCH (given:Node {dag: $dag})
WHERE given.clade IN words OR (given.size = 1 AND any(word IN given.samples + given.name WHERE word IN words))
CALL (given) { MATCH (given)<-[:CHILD*0..]-(above) RETURN DISTINCT above }
WITH words, above, count(DISTINCT given.clade) AS held WHERE held = size(words) AND above:Node
WITH above AS top ORDER BY top.size, top.clade_support DESC, top.clade LIMIT 1
MATCH (n:Node {dag: $dag}) WHERE n.clade = top.clade AND n.size > 1
WITH collect(n) AS nodes
CALL (nodes) {
  UNWIND nodes AS n
  UNWIND n.clades + split(coalesce(n.mutations, ''), ',') AS item
  WITH item, count(*) AS having WHERE having < size(nodes)
  RETURN collect(item) AS disputed
}
UNWIND nodes AS n
WITH n, disputed ORDER BY n.support DESC, n.label, n.subpartition LIMIT $limit
CALL (n, disputed) {
  MATCH (n)-[:CHILD]->(child) WHERE child.clade IN disputed
  WITH child.clade AS part, collect(child)[0] AS child
  CALL (child) {
    MATCH (child)-[:CHILD*0..]->(below)
    WITH DISTINCT below WHERE below.size = 1
    RETURN min(below.name) AS first
  }
  WITH first, child.size AS size ORDER BY size DESC, first
  RETURN collect(first + CASE size WHEN 1 THEN '' ELSE ' +' + toString(size - 1) END) AS parts
}
RETURN n.support AS support, n.input_support AS input_support, n.size AS size, size(n.clades) AS children,
       coalesce(n.trait, [m IN split(coalesce(n.mutations, ''), ',') WHERE m <> '' AND m IN disputed]) AS label, parts
ORDER BY support DESC, n.label, n.subpartition
