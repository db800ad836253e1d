#pragma once

namespace alisio {

/// In metres, m/s and kelvin.
struct Stack {
  double height = 0, diameter = 0, exit_speed = 0;
  /// Zero for that of the air.
  double exit_temperature = 0;

  /// In m³/s.
  double volume_flow() const;
};

/// The air at the top of a stack.
struct AmbientAir {
  double speed = 0, temperature = 288.15;
  /// Pasquill's, from 0 for A to 5 for F.
  int stability_class = 3;
};

/// F = g v d² (Ts − Ta) / (4 Ts), in m⁴/s³; zero for a gas that is no warmer than the air.
double buoyancy_flux(const Stack& stack, double air_temperature);

/// Briggs's final rise in metres, by buoyancy or by momentum, whichever is greater. A wind below 1 m/s counts
/// as 1 m/s.
double plume_rise(const Stack& stack, const AmbientAir& air);

/// How far the wake of the stack pulls down a gas that leaves slower than 1.5 times the wind, in metres.
double tip_downwash(const Stack& stack, double wind_speed);

} // namespace alisio
