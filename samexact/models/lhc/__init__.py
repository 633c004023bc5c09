"""Net baryons and net protons at the LHC (Sec. III): a reconstruction, in which σ is assumed."""
