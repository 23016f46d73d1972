"""The paper's branching-process theory and its diffusion approximations, in double precision."""
