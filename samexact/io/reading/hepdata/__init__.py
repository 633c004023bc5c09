"""The tables of HEPData: hepdata-submission.readthedocs.io, "Data Files"."""
