// The variance of net protons after decays in Thermal-FIST's canonical ensemble, for canonical.py.
// Arguments: list.dat, T in MeV, the volume in fm^3, and the totals B, Q and S.
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "HRGBase.h"

using namespace thermalfist;

int main(int count, char **arguments) {
  if (count != 7) return 2;
  ThermalParticleSystem particles(arguments[1]);
  ThermalModelCanonical model(&particles);
  const double volume = std::atof(arguments[3]), temperature = std::atof(arguments[2]) / 1000;
  model.SetUseWidth(false);
  model.SetStatistics(false);
  model.SetNormBratio(true);
  model.SetTemperature(temperature);
  model.SetVolume(volume);
  model.SetCanonicalVolume(volume);
  model.SetBaryonCharge(std::atoi(arguments[4]));
  model.SetElectricCharge(std::atoi(arguments[5]));
  model.SetStrangeness(std::atoi(arguments[6]));
  model.CalculateQuantumNumbersRange(true);
  model.CalculateDensities();
  model.CalculateFluctuations();
  const double vt3 = volume * std::pow(temperature * xMath::GeVtoifm(), 3);
  std::printf("%.17g\n", vt3 * model.NetParticleSusceptibilityFinalByPdg(2212, 2212));
}
