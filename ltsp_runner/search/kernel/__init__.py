"""The compiled part of the search: functions over the arrays of a `SearchState`.

All of them are compiled together, by `search.compiler`. Python may call only those marked
`entry_point`. There is no reference counting, which is much faster, so nothing here may allocate.
"""
