"""`python -m hdag_graphdb` is the `hdag` command."""

from hdag_graphdb.cli.main import main

if __name__ == "__main__":
    main()
