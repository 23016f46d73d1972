"""Grids of parameters, run on local cores or on Dask, and resumed after any interruption.

`parsing` makes a `Plan` of a study file. `cost` cuts its cases into pieces, which `work` computes on `local` or
`cluster` workers, whose answers must fit their `tasks`. `folder` keeps each piece, `gathering` makes one dataset of
them, and `running` drives it all.
"""
