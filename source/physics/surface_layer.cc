#include <alisio/physics/surface_layer.h>

#include <alisio/base/types.h>

#include <algorithm>
#include <array>

namespace alisio {
namespace {

/// 1/L = a + b log10(z0).
struct StabilityClass {
  double a, b, alpha;
};
constexpr std::array<StabilityClass, 6> classes = {{{-0.096, 0.029, 5},
                                                    {-0.037, 0.029, 3.5},
                                                    {-0.002, 0.018, 2},
                                                    {0, 0, 1},
                                                    {0.004, -0.018, 0.5},
                                                    {0.035, -0.036, 0.2}}};

} // namespace

double inverse_obukhov_length_of_class(int stability_class, double roughness_length) {
  // Over rougher ground than 1 m the lines of classes C and E would cross zero.
  const StabilityClass& line = classes.at(stability_class);
  return line.a + line.b * std::log10(std::min(roughness_length, 1.0));
}

int nearest_stability_class(double inverse_obukhov_length, double roughness_length) {
  const auto distance = [&](int c) {
    return std::abs(inverse_obukhov_length_of_class(c, roughness_length) - inverse_obukhov_length);
  };
  int nearest = 0;
  for (int c = 1; c < count(classes); ++c)
    nearest = distance(c) < distance(nearest) ? c : nearest;
  return nearest;
}

double alpha_of_class(int stability_class) {
  return classes.at(stability_class).alpha;
}

double stability_correction(double height_over_obukhov_length) {
  const double zeta = height_over_obukhov_length;
  // Beyond z = L the gradient function stays at 6: the linear law would give winds that nobody measures.
  if (zeta >= 0)
    return zeta <= 1 ? -5 * zeta : -5 * (1 + std::log(zeta));
  const double x = std::sqrt(std::sqrt(1 - 16 * zeta));
  return std::log((1 + x * x) * (1 + x) * (1 + x) / 8) - 2 * std::atan(x) + pi / 2;
}

double speed_over_friction_velocity(double height, double roughness_length, double inverse_obukhov_length) {
  if (height <= roughness_length)
    return 0;
  return (std::log(height / roughness_length) - stability_correction(height * inverse_obukhov_length) +
          stability_correction(roughness_length * inverse_obukhov_length)) /
         von_karman;
}

double coriolis_parameter(double latitude_in_degrees) {
  constexpr double earth_rotation = 7.2921e-5;
  return 2 * earth_rotation * std::sin(std::max(std::abs(latitude_in_degrees), 10.0) * pi / 180);
}

double geostrophic_speed(double friction_velocity, double roughness_length, double coriolis) {
  constexpr double a = 1.8, b = 4.5;
  const double rossby_number = std::max(friction_velocity / (coriolis * roughness_length), 1.0);
  return friction_velocity / von_karman * std::hypot(std::log(rossby_number) - a, b);
}

BoundaryLayer BoundaryLayer::of(double friction_velocity, double inverse_obukhov_length,
                                double roughness_length, double coriolis, double boundary_layer_factor,
                                double mixing_height_factor) {
  const double depth = std::max(boundary_layer_factor * friction_velocity / coriolis, 100.0);
  double mixing_height = depth;
  if (inverse_obukhov_length > 0)
    mixing_height =
        std::clamp(mixing_height_factor * std::sqrt(friction_velocity / (inverse_obukhov_length * coriolis)),
                   30.0, depth);
  return {friction_velocity, inverse_obukhov_length, roughness_length, depth, mixing_height};
}

} // namespace alisio
