"""The exact cumulants at fixed totals, against which Sec. IV A asks to verify the method."""
