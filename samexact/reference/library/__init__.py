"""The first route to each value of a table: the code that samexact's users run.

The second route is in independent/, and shares nothing with this one but the inputs.
"""
