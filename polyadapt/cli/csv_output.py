"""Printing a result on standard output as CSV."""

import sys

import xarray as xr

from polyadapt.results.side_tables import main_table
from polyadapt.results.tidy import spreadsheet_safe, tidy_parts


def print_csv(result: xr.Dataset) -> None:
    # The stream itself turns \n into the system's line end, which pandas would otherwise do a second time.
    for number, part in enumerate(tidy_parts(main_table(result))):
        spreadsheet_safe(part).to_csv(sys.stdout, index=False, header=number == 0, lineterminator="\n")
    sys.stdout.flush()
