#include <alisio/physics/plume_rise.h>

#include <alisio/base/types.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr double gravity = 9.80665;
constexpr int class_e = 4;
} // namespace

double Stack::volume_flow() const {
  return exit_speed * pi * diameter * diameter / 4;
}

double buoyancy_flux(const Stack& stack, double air_temperature) {
  if (stack.exit_temperature <= air_temperature)
    return 0;
  return gravity * stack.volume_flow() / pi * (1 - air_temperature / stack.exit_temperature);
}

double plume_rise(const Stack& stack, const AmbientAir& air) {
  const double speed = std::max(air.speed, 1.0), flux = buoyancy_flux(stack, air.temperature);
  double by_buoyancy = (flux < 55 ? 21.425 * std::pow(flux, 0.75) : 38.71 * std::pow(flux, 0.6)) / speed;
  double by_momentum = 3 * stack.diameter * stack.exit_speed / speed;
  if (air.stability_class >= class_e) {
    // s = (g/T) ∂θ/∂z, with a gradient of 0.02 K/m in class E and 0.035 K/m in F.
    const double s = gravity / air.temperature * (air.stability_class == class_e ? 0.02 : 0.035);
    const double in_calm = 4 * std::pow(flux, 0.25) * std::pow(s, -0.375);
    by_buoyancy = std::min(2.6 * std::cbrt(flux / (speed * s)), in_calm);
    const double momentum_flux = stack.exit_speed * stack.volume_flow() / pi *
                                 (stack.exit_temperature > 0 ? air.temperature / stack.exit_temperature : 1);
    by_momentum = std::min(by_momentum, 1.5 * std::cbrt(momentum_flux / (speed * std::sqrt(s))));
  }
  return std::max(by_buoyancy, by_momentum);
}

double tip_downwash(const Stack& stack, double wind_speed) {
  if (stack.exit_speed == 0 || stack.exit_speed >= 1.5 * wind_speed)
    return 0;
  return 2 * stack.diameter * (1.5 - stack.exit_speed / wind_speed);
}

} // namespace alisio
