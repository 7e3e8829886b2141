"""`python -m cgmviz` is the `cgmviz` command."""

from cgmviz.cli import main

if __name__ == "__main__":
    main(prog_name="cgmviz")
