"""The reference tables: their cases, their formats, and how they are built and verified."""
