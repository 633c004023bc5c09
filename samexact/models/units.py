"""The models work in MeV and fm."""

from samexact.numbers import Rational

HBAR_C = Rational("197.3269804")  # MeV fm
MEV_PER_GEV = 1000
