"""The paper's branching-process theory and its diffusion approximations, to any precision."""
