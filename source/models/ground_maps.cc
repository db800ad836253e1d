#include <alisio/models/ground_maps.h>

#include <alisio/base/log.h>
#include <alisio/base/memory.h>
#include <alisio/models/terrain_places.h>
#include <alisio/output/geotiff.h>
#include <alisio/output/raster_picture.h>

#include <algorithm>

namespace alisio {
namespace {
/// All the time added, that of the open period, and the time that the closed periods count for.
enum Time { whole, open, counted, n_times };

/// As a share of the peak, before the filling.
constexpr double tolerated_undershoot = 0.1;

/// The hat function of a vertex along its column. Above the lid, the lid's is one.
double weight_at(const TerrainMesh& mesh, Index vertex, double height) {
  const Index level = vertex % mesh.n_levels();
  const double own = mesh.height_of(vertex);
  if (height >= own ? level + 1 == mesh.n_levels() : level == 0)
    return 1;
  const double other = mesh.height_of(height >= own ? vertex + 1 : vertex - 1);
  return std::max((other - height) / (other - own), 0.0);
}
} // namespace

GroundMaps::GroundMaps(const DispersionSettings& settings, const Episode& episode, const WindSolver& winds,
                       std::map<std::string, Vector>& totals)
    : settings_(settings), episode_(episode), winds_(winds), plan_(winds.mesh()),
      grid_(map_grid(episode.weather.terrain, settings.output.map_resolution)), times_(totals["map times"]) {
  require_memory(grid_.n_cells() * (100.0 + 32 * count(settings.species)), "The maps",
                 "Raise Output/Map resolution.");
  const TerrainMesh& mesh = winds.mesh();
  stencils_.reserve(grid_.n_cells());
  for (Index cell = 0; cell < grid_.n_cells(); ++cell)
    stencils_.push_back(mesh.columns_around(grid_.centre(cell)));
  for (Index node = 0; node < winds.space().layout()->n_owned(); ++node)
    weights_.push_back(weight_at(mesh, winds.operators().vertices()[node], settings.output.map_height));

  times_.resize(n_times);
  for (int s = 0; s < count(settings.species); ++s) {
    const auto layer = [&](const char* name, Index size) -> Vector& {
      Vector& values = totals[fmt::format("{} {}", name, s)];
      values.resize(size);
      return values;
    };
    layers_.push_back({layer("concentration", mesh.n_columns()), layer("period", mesh.n_columns()),
                       layer("owed", mesh.n_columns()), layer("dry", mesh.n_columns()),
                       layer("wet", mesh.n_columns()), layer("highest", grid_.n_cells()),
                       layer("above", settings.species[s].threshold ? grid_.n_cells() : 0),
                       layer("lowest", 1)[0]});
  }
}

/// Deposition is per area of the map, not of the sloping ground.
void GroundMaps::add(const Exposure& exposure, const PlumeOperators& operators) {
  const TerrainMesh& mesh = winds_.mesh();
  const auto by_column = [&](const Vector& weights, const Vector& field) {
    Vector sums(mesh.n_columns(), 0.0);
    for (Index node = 0; node < count(weights_); ++node)
      sums[winds_.operators().vertices()[node] / mesh.n_levels()] += weights[node] * field[node];
    winds_.space().communicator().sum(sums.data(), sums.size());
    return sums;
  };
  for (int s = 0; s < count(layers_); ++s) {
    const Species& species = settings_.species[s];
    const Vector at_height = by_column(weights_, exposure.to_transport[s]),
                 at_ground = by_column(operators.ground_area, exposure.to_transport[s]),
                 in_column = by_column(operators.volume, exposure.to_reactions[s]);
    for (Index column = 0; column < mesh.n_columns(); ++column) {
      const double area = plan_.areas()[column];
      layers_[s].in_period[column] += at_height[column];
      layers_[s].dry[column] += species.deposition_velocity * at_ground[column] / area;
      layers_[s].wet[column] += species.scavenging * exposure.rain_rate * in_column[column] / area;
    }
  }
  times_[whole] += exposure.duration;
  times_[open] += exposure.duration;
}

bool GroundMaps::period_ends_by(double time) const {
  const double period = settings_.output.averaging_period;
  return std::floor(time / period) > std::floor(times_[counted] / period + 1e-9);
}

void GroundMaps::end_period(double time) {
  if (times_[open] == 0)
    return;
  const double period = settings_.output.averaging_period;
  const double end = period_ends_by(time) ? std::floor(time / period) * period : times_[whole];
  for (int s = 0; s < count(layers_); ++s) {
    const Layers& layers = layers_[s];
    const std::optional<double>& threshold = settings_.species[s].threshold;
    Vector filled = plan_.without_undershoots(layers.in_period);
    for (Index column = 0; column < count(filled); ++column) {
      layers.lowest =
          std::min(layers.lowest, (layers.in_period[column] - layers.owed[column]) / times_[open]);
      // Before a plume lands the ground has undershoots only. The periods that follow pay for them.
      layers.in_period[column] = layers.owed[column] = std::min(filled[column], 0.0);
      filled[column] -= layers.owed[column];
      layers.concentration[column] += filled[column];
    }
    const Vector mean = on_map(filled, 1 / times_[open]);
    for (Index cell = 0; cell < count(mean); ++cell) {
      layers.highest[cell] = std::max(layers.highest[cell], mean[cell]);
      if (threshold && mean[cell] > *threshold)
        layers.seconds_above[cell] += end - times_[counted];
    }
  }
  times_[open] = 0;
  times_[counted] = end;
}

Vector GroundMaps::on_map(const Vector& at_columns, double factor) const {
  Vector values(stencils_.size(), 0.0);
  for (Index cell = 0; cell < count(values); ++cell)
    for (int k = 0; k < 4; ++k)
      values[cell] += factor * stencils_[cell].weights[k] * at_columns[stencils_[cell].indices[k]];
  return values;
}

/// Under a plume that never lands, the ground has only ripples, and they may add up to less than nothing.
/// What they lack is then in the air above them, and the map is empty.
Vector GroundMaps::filled_exposure(const Layers& layers) const {
  Fields exposure = {layers.concentration};
  add_to(exposure, 1, {layers.owed});
  Vector filled = plan_.without_undershoots(exposure[0]);
  if (*std::max_element(filled.begin(), filled.end()) <= 0)
    std::fill(filled.begin(), filled.end(), 0.0);
  return filled;
}

void GroundMaps::write(Run& run) const {
  for (int s = 0; s < count(layers_); ++s)
    write_species(run, s);
}

void GroundMaps::write_species(Run& run, int s) const {
  const Species& species = settings_.species[s];
  const Layers& layers = layers_[s];
  const Terrain& terrain = episode_.weather.terrain;
  const auto write_map = [&](const char* name, const Vector& values, const std::string& quantity,
                             const std::string& unit, bool is_shown) {
    const Raster raster = {grid_, {values.begin(), values.end()}};
    write_geotiff(run, fmt::format("{}_{}.tif", file_stem(species), name), raster, terrain.system,
                  species.name + ", " + quantity, unit);
    if (!is_shown || !(raster.max() > 0))
      return;
    MapPlot picture = map_of(species.name + ", " + quantity, {unit, unit != "h"}, raster, terrain.elevation);
    for (const Source& source : episode_.sources)
      picture.markers.push_back({source.place, source.settings.name});
    run.report.add(picture);
  };

  const Vector mean = on_map(filled_exposure(layers), 1 / times_[whole]);
  const double period = std::min(settings_.output.averaging_period, times_[whole]);
  write_map("mean", mean, "mean concentration", "kg/m3", true);
  write_map("maximum", layers.highest, fmt::format("highest mean over {:g} s", period), "kg/m3",
            times_[whole] > 1.5 * period);
  if (species.threshold)
    write_map("hours", (1 / 3600.0 * Fields{layers.seconds_above})[0],
              fmt::format("time above {:g} kg/m3", *species.threshold), "h", true);
  const double per_time = settings_.steady ? 1 / times_[whole] : 1;
  const std::string unit = settings_.steady ? "kg/m2/s" : "kg/m2";
  Fields deposition = {on_map(plan_.without_undershoots(layers.dry), per_time)};
  const Vector wet = on_map(plan_.without_undershoots(layers.wet), per_time);
  write_map("dry_deposition", deposition[0], "dry deposition", unit, false);
  write_map("wet_deposition", wet, "wet deposition", unit, false);
  add_to(deposition, 1, {wet});
  write_map("deposition", deposition[0], "deposition", unit, true);
  summarise(run, s, mean);
}

void GroundMaps::summarise(Run& run, int s, const Vector& mean) const {
  const Species& species = settings_.species[s];
  const Layers& layers = layers_[s];
  const double lowest_on_map = std::min(*std::min_element(mean.begin(), mean.end()), 0.0);
  const auto peak = std::max_element(layers.highest.begin(), layers.highest.end());
  const Point place = grid_.centre(static_cast<Index>(peak - layers.highest.begin()));
  const auto share_of_peak = [&](double lowest) {
    return lowest < 0 ? -lowest / std::max(*peak, -lowest) : 0;
  };
  const std::string key = "species/" + Summary::key_part(species.name) + "/ground/";
  run.summary.headline(key + "peak", *peak, "Ground peak of " + species.name, "kg/m³");
  run.summary.set(key + "peak_position", Vector{place.x, place.y});
  run.summary.set(key + "highest_mean", *std::max_element(mean.begin(), mean.end()));
  run.summary.set(key + "largest_negative", lowest_on_map);
  run.summary.set(key + "negative_share", share_of_peak(lowest_on_map));
  run.summary.set(key + "largest_negative_before_filling", layers.lowest);
  run.summary.set(key + "negative_share_before_filling", share_of_peak(layers.lowest));
  if (*peak == 0 && layers.lowest < 0)
    log::warn("{} has not reached the ground, and its maps of concentration are empty. This mesh cannot tell "
              "{:.1g} kg/m³ there from none.",
              species.name, -layers.lowest);
  else if (share_of_peak(layers.lowest) > tolerated_undershoot)
    log::warn("Near the ground, {} goes negative by {:.0f} % of its peak of {:.2g} kg/m³ before the maps are "
              "filled. Unless the plume has hardly reached the ground, raise Mesh/Plume resolution and "
              "Mesh/Plume nodes.",
              species.name, 100 * share_of_peak(layers.lowest), *peak);
}

} // namespace alisio
