"""Interpolation methods. Importing a method's module registers it."""
