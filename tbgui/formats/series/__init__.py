"""From a grid of cells to yearly series.

`blocks` finds the tables on a sheet, `layout` gives each column a role, `entries` lists each value with its
place, label and period, `meanings` says which indicator a label is, and `yearly` makes years of the values.
"""
