// Those of some words that are a leaf's own name or a clade's digest.
// $dag: the DAG's name; $words: a list of strings
MATCH (n:Node {dag: $dag}) WHERE (n.size = 1 AND n.name IN $words) OR n.clade IN $words
RETURN collect(CASE WHEN n.size = 1 THEN n.name END) AS names, collect(DISTINCT n.clade) AS clades
