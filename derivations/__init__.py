"""The claims of Götsch and Bürger's paper as executable checks."""
