"""The compiled engine for `follow` and `timetable`, which gives the same numbers as SimPy."""
