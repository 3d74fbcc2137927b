"""Reports, pictures and other libraries' forms of a DAG."""
