"""From observed lines back to parameters, for `polyadapt.fit`. These names are not part of the public interface.

Parameters are points of the unit cube, in which the prior is uniform. docs/fitting.md describes the method.
"""
