"""The second route to each value of a table.

Everything here is written from the generating functions, in the power series of the method
`series`. It shares only the inputs with the routes in library/, and a test holds it to that.
"""
