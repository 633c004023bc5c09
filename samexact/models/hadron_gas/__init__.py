"""The hadron resonance gas, with decays and proved digits."""
