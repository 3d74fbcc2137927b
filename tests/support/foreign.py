"""Other people's nodes, which share our labels and property names."""

from contextlib import contextmanager

import neo4j

CREATE = """
CREATE (:Foreign:Dag {name: $name})-[:CHILD {weight: 3}]->
  (:Foreign:Node {dag: $name, name: 'task', size: 2, best: 1})-[:CHILD {fate: 'collapse', cost: 1}]->
  (:Foreign:Node:Leaf {dag: $name, name: 'end', size: 1, support: 0.5}),
  (:Foreign:Dag {name: $name}), (:Foreign:Person {name: 'a'})-[:KNOWS]->(:Foreign:Person {name: 'b'})
"""
DESCRIBE = """
MATCH (n:Foreign {owner: $name})
RETURN elementId(n) AS id, labels(n), properties(n), COLLECT {
  MATCH (n)-[e]-(m) RETURN [type(e), properties(e), elementId(m)] ORDER BY elementId(e)
} ORDER BY id
"""


@contextmanager
def untouched_foreign_nodes(uri, auth, name="workflow"):
    with neo4j.GraphDatabase.driver(uri, auth=auth) as driver, untouched_on(driver, name):
        yield


@contextmanager
def untouched_on(driver, name):
    """Makes foreign nodes that claim a DAG's name, and checks at the end that they are as they were."""
    driver.execute_query(
        CREATE + "WITH 1 AS _ MATCH (n:Foreign) WHERE n.owner IS NULL SET n.owner = $name", name=name
    )
    before = driver.execute_query(DESCRIBE, name=name).records
    assert len(before) == 6
    try:
        yield
        assert driver.execute_query(DESCRIBE, name=name).records == before
    finally:
        driver.execute_query("MATCH (n:Foreign {owner: $name}) DETACH DELETE n", name=name)
