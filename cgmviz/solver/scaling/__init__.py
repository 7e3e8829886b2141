"""The Schrödinger system: dual potentials that give a kernel the observed marginals."""
