"""From a data file's bytes to a graph or to rates, in three steps.

`content` unpacks the bytes, into text or into the typed values of a workbook or an array. `tables`
makes rows of either, and finds their header. `graphs` and `rates` have a module for each format,
and a `reading` that chooses among them.
"""
