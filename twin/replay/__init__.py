"""The compiled engine for `follow` and `timetable`, which gives the same numbers as SimPy.

Without crews and buffers, machines affect each other only through the orders. So the replay needs
no queue of events: it takes the plan's operations one by one, each after its feeders.
"""
