// Run on a scratch server while Java records its ahead-of-time cache, so that the planner and the kinds of
// operator that we use are in it. Parameter: $rows, a list of {key, size}.
CREATE CONSTRAINT sample_key IF NOT EXISTS FOR (n:Sample) REQUIRE (n.group, n.key) IS UNIQUE;
CREATE INDEX sample_group IF NOT EXISTS FOR (n:Sample) ON (n.group);
CALL db.awaitIndexes();
CALL dbms.components();
SHOW CONSTRAINTS YIELD name RETURN collect(name);
UNWIND $rows AS row CREATE (n:Sample {group: 'a', words: ['x', 'y']}) SET n += row RETURN elementId(n);
UNWIND $rows AS row
MERGE (n:Sample {group: 'a', key: row.key}) ON MATCH SET n.seen = coalesce(n.seen, 0) + 1
WITH n, row MATCH (m:Sample {group: 'a', key: toString(row.size / 2)}) WHERE m <> n
MERGE (m)-[e:NEXT]->(n) SET e.weight = size([word IN split('x,y', ',') WHERE NOT word IN m.words]);
MATCH (n:Sample {group: 'a'}) WITH n ORDER BY n.size DESC
CALL (n) {
  OPTIONAL MATCH (n)-[e:NEXT]->(m) WITH n, m.key AS key, min(e.weight + m.best) AS best
  WITH n, sum(best) AS best, collect(DISTINCT key) AS keys
  SET n.best = CASE WHEN best IS NULL THEN 0 ELSE reduce(total = best, key IN keys | total + 1) END
};
MATCH (n:Sample {group: 'a'}) WHERE EXISTS { (n)<-[:NEXT]-() }
RETURN n, properties(n), n {.key} AS map, [(n)-[e:NEXT]->(m) | [m.key, e.weight]], COUNT { (n)-->() } LIMIT 50;
MATCH (n:Sample {key: '0'})-[:NEXT*]->(m) RETURN count(DISTINCT m);
MATCH (n:Sample {group: 'a'}) REMOVE n.seen DETACH DELETE n;
