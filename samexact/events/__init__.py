"""From counts, event by event, to unbiased cumulants and their covariance."""
