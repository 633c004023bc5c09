"""Partitions, Bell sums, series and small matrices, in any arithmetic."""
