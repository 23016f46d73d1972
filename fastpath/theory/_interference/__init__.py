"""The parts of `fastpath.theory.shortfall`: classes of sites, their diffusion, and how they crowd each other."""
