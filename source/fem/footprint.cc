#include <alisio/fem/footprint.h>

#include <algorithm>
#include <map>

namespace alisio {
namespace {

constexpr double adjoint_tolerance = 1e-3;
/// Patches are sectors of rings, each ring this much wider than the last.
constexpr double ring_growth = 1.4;
constexpr int n_sectors = 16;

/// Returns each column's patch, and the patches' centres.
std::vector<Index> gather_columns(const TerrainMesh& mesh, const Point& place, std::vector<Point>& centres) {
  std::map<std::pair<long, long>, Index> patches;
  std::vector<Index> patch_of;
  Vector n_columns;
  for (const Point& foot : mesh.layout().ground) {
    const Point offset{foot.x - place.x, foot.y - place.y};
    const long ring = std::lround(std::log(norm(offset) + 1e-3) / std::log(ring_growth));
    const long sector = std::lround((std::atan2(offset.y, offset.x) + pi) / (2 * pi) * n_sectors) % n_sectors;
    const Index patch = patches.try_emplace({ring, sector}, count(patches)).first->second;
    patch_of.push_back(patch);
    centres.resize(patches.size());
    n_columns.resize(patches.size());
    centres[patch] += {foot.x, foot.y};
    ++n_columns[patch];
  }
  for (Index patch = 0; patch < count(centres); ++patch)
    centres[patch] = 1 / n_columns[patch] * centres[patch];
  return patch_of;
}

/// Where a node's share goes: between two heights of a patch, linearly in the logarithm of the height.
struct Share {
  Index lower;
  double upper_part;
};

} // namespace

double sampling_height(const TerrainMesh& mesh, Index vertex) {
  return vertex % mesh.n_levels() > 0 ? mesh.height_of(vertex) : std::exp(-2.0) * mesh.height_of(vertex + 1);
}

Footprint::Footprint(const WindOperators& operators, const TerrainMesh& mesh, Solvers& solvers,
                     const Point& place, double height) {
  const Layout& layout = operators.systems().layout();
  const std::vector<Index> patch_of = gather_columns(mesh, place, places_);
  const Index n_levels = mesh.n_levels(), nearest = mesh.vertex_at(mesh.above_ground(place, 0));
  for (Index level = 0; level < n_levels; ++level)
    heights_.push_back(sampling_height(mesh, nearest + level));

  std::vector<Share> shares;
  for (Index i = 0; i < layout.n_owned(); ++i) {
    const Index vertex = operators.vertices()[i];
    const double h = sampling_height(mesh, vertex);
    const auto above = std::upper_bound(heights_.begin() + 1, heights_.end() - 1, h), below = above - 1;
    shares.push_back({patch_of[vertex / n_levels] * n_levels + static_cast<Index>(below - heights_.begin()),
                      std::log(h / *below) / std::log(*above / *below)});
  }

  for (const int component : {0, 1}) {
    ShiftedSubspace adjoint(operators.systems(),
                            operators.correction_functional(mesh.vertices_around(place, height), component));
    for (std::size_t k = 0; k < solvers.shifts.size(); ++k)
      adjoint.enrich(solvers.solvers[k], solvers.shifts[k], adjoint_tolerance);
    mode_weights_[component] = adjoint.weights();
    for (const Vector& mode : adjoint.modes()) {
      Vector sums(2 * places_.size() * heights_.size());
      for (const int axis : {0, 1}) {
        const Vector derivative = operators.weak_derivative(mode, axis);
        for (Index i = 0; i < count(shares); ++i) {
          sums[2 * shares[i].lower + axis] -= (1 - shares[i].upper_part) * derivative[i];
          sums[2 * shares[i].lower + 2 + axis] -= shares[i].upper_part * derivative[i];
        }
      }
      layout.communicator().sum(sums.data(), sums.size());
      modes_[component].emplace_back(sums.begin(), sums.end());
    }
  }
}

Vector Footprint::weights(int component, double epsilon) const {
  Vector weights(2 * places_.size() * heights_.size());
  const Vector of_modes = mode_weights_[component].at(epsilon);
  for (std::size_t k = 0; k < of_modes.size(); ++k) {
    const double factor = of_modes[k];
    const float* mode = modes_[component][k].data();
    for (std::size_t i = 0; i < weights.size(); i += 2) {
      weights[i] += factor * mode[i];
      weights[i + 1] += factor * mode[i + 1];
    }
  }
  return weights;
}

} // namespace alisio
