"""From cumulants to cumulants: sums, conversions, thinning, participants and tilting."""
