"""The cgmviz command."""
