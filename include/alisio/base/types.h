#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

namespace alisio {

/// Counts nodes, rows and cells on one rank.
using Index = std::int32_t;
/// Counts them over all ranks.
using GlobalIndex = std::int64_t;

using Vector = std::vector<double>;

constexpr double pi = 3.14159265358979323846;

/// A position or a direction in space. In two dimensions z is zero.
struct Point {
  double x = 0, y = 0, z = 0;

  double& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
};

inline Point operator+(const Point& a, const Point& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Point operator*(double s, const Point& a) {
  return {s * a.x, s * a.y, s * a.z};
}
inline Point& operator+=(Point& a, const Point& b) {
  return a = a + b;
}
inline bool operator==(const Point& a, const Point& b) {
  return a.x == b.x && a.y == b.y && a.z == b.z;
}
inline double dot(const Point& a, const Point& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline double norm(const Point& a) {
  return std::sqrt(dot(a, a));
}
inline Point cross(const Point& a, const Point& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <typename Container>
Index count(const Container& items) {
  return static_cast<Index>(items.size());
}

} // namespace alisio
