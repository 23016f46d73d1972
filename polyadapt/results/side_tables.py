"""A fit has several tables, and a CSV has room for one. The others go into its record."""

import xarray as xr

SIDE_TABLES = "side_tables"
_MAIN_DIMENSIONS = ("parameter", "feature", "generation", "measurement")


def main_table(result: xr.Dataset) -> xr.Dataset:
    """A fit's parameters, or without any its features. Any other result is one table already."""
    if result.attrs.get("kind") != "fit":
        return result
    for dimension in _MAIN_DIMENSIONS:
        names = [name for name in result if result[name].dims == (dimension,)]
        if names and result.sizes[dimension]:
            return result[names]
    return result
