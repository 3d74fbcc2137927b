// Gives their mutations and weight to the edges that lack them, working out each pair of states once.
// A node's mutations are searched as one string, which stays fast with thousands of them where IN on a list does not.
// $dag: the DAG's name
MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL
MATCH (child:Node {dag: $dag}) WHERE child.subpartition IS NOT NULL
MATCH (parent)-[e:CHILD]->(child) WHERE e.weight IS NULL
WITH d, parent = d AS root, coalesce(parent.mutations, parent.trait, '') AS old,
  coalesce(child.mutations, child.trait, '') AS new, collect(e) AS edges
CALL (d, old, new) {
  WITH ',' + old + ',' AS in_old, ',' + new + ',' AS in_new WHERE old <> new AND d.kind = 'sequence'
  UNWIND [m IN split(old, ',') WHERE m <> '' AND NOT in_new CONTAINS ',' + m + ',' | [m, right(m, 1), null]]
    + [m IN split(new, ',') WHERE m <> '' AND NOT in_old CONTAINS ',' + m + ',' | [m, null, right(m, 1)]] AS row
  WITH toInteger(replace(replace(substring(row[0], 1, size(row[0]) - 2), '(', ''), ')', '')) AS site,
    left(row[0], 1) AS reference, max(row[1]) AS lost, max(row[2]) AS gained
  WITH site, coalesce(lost, reference) AS before, coalesce(gained, reference) AS after ORDER BY site
  WITH site, before, after WHERE NOT before + after IN d.allowed
  RETURN collect(CASE WHEN '0123456789' CONTAINS before OR '0123456789' CONTAINS after
    THEN before + '(' + toString(site) + ')' + after ELSE before + toString(site) + after END) AS changed
}
WITH d, root, edges,
  CASE WHEN d.kind = 'trait' AND old <> new AND NOT root THEN [old + '>' + new] ELSE changed END AS mutations
UNWIND edges AS e
SET e.mutations = mutations, e.weight = CASE WHEN root AND NOT d.root_mutations THEN 0 ELSE size(mutations) END
