// Collapse, from the leaves up: gives each node beside a marked edge its forms, the subpartitions that it can end with.
// The options for a clade are its children that stay, and the forms of its children that collapse; options of equal
// subpartition are one. A form takes one option per clade. It points to their parts, so that chains stay linear in size.
// An option is known by its shift: what it adds to the node's subpartition, modulo 2^61.
// Returns the size of the forms of the nodes that have several, and stops building once that is over the limit.
// $dag: the DAG's name; $limit: the most parts for such forms
MATCH (d:Dag {name: $dag}) WHERE d.format IS NOT NULL
SET d.planned = 0.0
WITH d
CALL (d) {
  MATCH (n:Node {dag: $dag}) WHERE n.subpartition IS NOT NULL AND n.size > 1
    AND EXISTS { (n)-[:CHILD {fate: 'collapse'}]-() }
  WITH n, 2305843009213693952 AS modulus ORDER BY n.size
  CALL (d, n, modulus) {
    MATCH (n)-[e:CHILD]->(child)
    OPTIONAL MATCH (child)-[:HDAG_FORM]->(form) WHERE e.fate = 'collapse'
    WITH child.clade AS clade,
      coalesce((form.subpartition[0] - child.share[0] + modulus) % modulus, 0) AS a,
      coalesce((form.subpartition[1] - child.share[1] + modulus) % modulus, 0) AS b,
      collect(coalesce(form, child)) AS parts
    WITH clade, collect({shift: [a, b], parts: parts}) AS options, avg(size(parts)) AS width
    WITH collect(CASE WHEN size(options) = 1 THEN options[0] END) AS fixed,
      collect(CASE WHEN size(options) > 1 THEN options END) AS open, sum(width) AS width
    WITH fixed, open, width, reduce(product = 1.0, options IN open | product * size(options)) AS forms
    SET d.planned = d.planned + CASE WHEN forms > 1 THEN forms * width ELSE 0 END
    WITH fixed, open, forms WHERE d.planned <= $limit
    UNWIND range(0, toInteger(forms) - 1) AS number
    WITH fixed + reduce(s = {rest: number, chosen: []}, options IN open |
      {rest: s.rest / size(options), chosen: s.chosen + [options[s.rest % size(options)]]}).chosen AS chosen
    CREATE (n)-[:HDAG_FORM]->(made:HdagForm {subpartition:
      [i IN [0, 1] | reduce(lane = n.subpartition[i], option IN chosen | (lane + option.shift[i]) % modulus)]
    })
    WITH made, chosen
    UNWIND chosen AS option
    UNWIND option.parts AS part
    CREATE (made)-[:HDAG_PART]->(part)
  }
}
WITH d, d.planned AS planned
REMOVE d.planned
RETURN planned
