#include <alisio/input/observations.h>

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>
#include <alisio/input/date.h>
#include <alisio/input/locate_file.h>
#include <alisio/input/time_column.h>

#include <algorithm>
#include <map>
#include <set>

namespace alisio {
namespace {
namespace fs = std::filesystem;

constexpr double fastest_wind = 120;

/// The rows of all files. A reading is a record of one station; without an observation its wind is missing.
struct Readings {
  std::vector<Site> stations;
  std::vector<std::map<double, ObservedRecord>> series;
  std::set<double> times;
  bool dated = false;
  Index n_missing = 0;
};

/// The files that a WindNinja list names, or the file itself.
std::vector<fs::path> station_files(const fs::path& file) {
  const std::string text = read_text(file);
  std::string_view rest = trim(text);
  if (fold(take_line(rest)).find("station_file_list") == std::string::npos)
    return {file};
  std::vector<fs::path> files;
  while (!rest.empty()) {
    std::string_view line = trim(take_line(rest));
    line = line.substr(0, line.find_last_not_of(",;") + 1);
    if (!line.empty())
      files.push_back(locate_file({std::string(line), file.string()}, file.parent_path()));
  }
  return files;
}

/// An empty cell, or one of the numbers that loggers write for it.
bool lacks_value(const Table& table, Index row, int column) {
  const double value = table.optional_number(row, column).value_or(999);
  return value <= -99 || value == 999 || value == 999.9 || value == 9999;
}

std::optional<Point> wind_in(const Table& table, Index row, const Terrain& terrain, const Point& place) {
  const int speed_column = table.column({"speed", "wind speed", "speed mps"});
  const int direction_column = table.column({"direction", "wind direction", "dir", "dir deg"});
  if (lacks_value(table, row, speed_column))
    return {};
  const double speed = speed_in_metres_per_second(table, row, speed_column);
  if (speed < 0 || speed > fastest_wind)
    table.reject(row, speed_column, fmt::format("A speed is from 0 to {} m/s.", fastest_wind));
  if (speed == 0)
    return Point{};
  if (same_name(table.text(row, direction_column), "VRB") || lacks_value(table, row, direction_column))
    return {};
  const double direction = table.number(row, direction_column);
  if (direction < 0 || direction > 360)
    table.reject(row, direction_column, "A direction is from 0 to 360 degrees, clockwise from north.");
  return terrain.wind_vector(speed, direction, terrain.extent().clamp(place));
}

void read_atmosphere(const Table& table, Index row, ObservedRecord& reading) {
  if (const auto column = table.find_column({"alpha"})) {
    reading.alpha = table.optional_number(row, *column);
    if (reading.alpha && !(*reading.alpha >= 0.01 && *reading.alpha <= 100))
      table.reject(row, *column, "Alpha is from 0.01 to 100.");
  }
  if (const auto column = table.find_column({"obukhov length"})) {
    reading.obukhov_length = table.optional_number(row, *column);
    if (reading.obukhov_length && std::abs(*reading.obukhov_length) < 1)
      table.reject(row, *column,
                   "An Obukhov length is at least 1 m in size. Leave it empty for neutral air.");
  }
  if (const auto column = table.find_column({"stability class", "stability"});
      column && !table.is_missing(row, *column)) {
    const std::string letter = fold(table.text(row, *column));
    if (letter.size() != 1 || letter[0] < 'a' || letter[0] > 'f')
      table.reject(row, *column, "A stability class is a letter from A to F.");
    reading.stability_class = letter[0] - 'a';
  }
}

/// A station just off the map still tells of the wind on it. One further than the map is wide does not.
bool is_usable(const Site& site, const Extent& extent) {
  if (extent.contains(site.place))
    return true;
  const double distance = norm(site.place - extent.clamp(site.place));
  const bool near = distance <= std::max(extent.width(), extent.height());
  log::warn("The station '{}' is {:.3g} km outside the terrain, and {}.", excerpt(site.name), distance / 1000,
            near ? "only takes part in the interpolation" : "is left out");
  return near;
}

void read_table(const fs::path& file, const Terrain& terrain, Readings& readings) {
  Table::Names headings = SiteColumns::headings();
  headings.insert(headings.end(), {"speed", "direction", "time"});
  const Table table = Table::from_file(file, headings);
  const SiteColumns columns(table, terrain);
  if (table.n_rows() == 0)
    log::warn("{} has a header and no rows.", file.string());
  const TimeColumn time_column(table);
  const Vector& times = time_column.times;
  readings.dated = readings.dated || time_column.dated;
  const std::optional<int> radius = table.find_column({"radius of influence"});
  for (Index row = 0; row < table.n_rows(); ++row) {
    const Site site = columns.site(row);
    if (!is_usable(site, terrain.extent()))
      continue;
    if (site.height == 0)
      throw InputError("{}: the station '{}' has the height 0. Give its sensor's height above the ground.",
                       table.origin(row), excerpt(site.name));
    const auto same = [&](const Site& other) {
      return other.name == site.name && other.place == site.place && other.height == site.height;
    };
    const auto station = static_cast<Index>(
        std::find_if(readings.stations.begin(), readings.stations.end(), same) - readings.stations.begin());
    if (station == count(readings.stations)) {
      readings.stations.push_back(site);
      readings.series.emplace_back();
    }
    ObservedRecord reading{times.empty() ? 0 : times[row]};
    readings.times.insert(reading.time);
    const std::optional<Point> wind = wind_in(table, row, terrain, site.place);
    if (!wind) {
      ++readings.n_missing;
      continue;
    }
    const bool limited = radius && table.optional_number(row, *radius).value_or(0) > 0;
    const double reach = limited ? length_in_metres(table, row, *radius, "radius of influence unit") : 0;
    reading.observations = {{station, static_cast<float>(reach), *wind}};
    read_atmosphere(table, row, reading);
    const auto [entry, is_new] = readings.series[station].emplace(reading.time, reading);
    if (!is_new && !(entry->second.observations[0].wind == *wind))
      log::warn("{}: the station '{}' has two winds at one time. The first is used.", table.origin(row),
                excerpt(site.name));
  }
}

double median(Vector values) {
  std::sort(values.begin(), values.end());
  return values.empty() ? 0 : values[values.size() / 2];
}

double usual_interval(const std::map<double, ObservedRecord>& series) {
  Vector intervals;
  for (auto next = series.begin(); next != series.end(); ++next)
    if (next != series.begin())
      intervals.push_back(next->first - std::prev(next)->first);
  return median(intervals);
}

/// A station's reading at a time: linear across at most two of its intervals, or else one within half of one.
std::optional<ObservedRecord> interpolate(const std::map<double, ObservedRecord>& series, double interval,
                                          double time) {
  if (series.empty())
    return {};
  const auto after = series.lower_bound(time);
  const ObservedRecord& next = (after == series.end() ? std::prev(after) : after)->second;
  const ObservedRecord& previous = (after == series.begin() ? after : std::prev(after))->second;
  ObservedRecord nearest = time - previous.time < next.time - time ? previous : next;
  const double span = next.time - previous.time;
  if (span > 0 && span <= 2.1 * interval) {
    const double weight = (time - previous.time) / span;
    nearest.observations[0].wind =
        (1 - weight) * previous.observations[0].wind + weight * next.observations[0].wind;
  } else if (std::abs(nearest.time - time) > interval / 2)
    return {};
  return nearest;
}

void add(const ObservedRecord& reading, ObservedRecord& record) {
  record.observations.push_back(reading.observations[0]);
  record.alpha = record.alpha ? record.alpha : reading.alpha;
  record.obukhov_length = record.obukhov_length ? record.obukhov_length : reading.obukhov_length;
  record.stability_class = record.stability_class ? record.stability_class : reading.stability_class;
}

/// The stations report together if they share most of their times.
bool are_synchronous(const Readings& readings) {
  double n_readings = readings.n_missing;
  for (const auto& series : readings.series)
    n_readings += count(series);
  return readings.series.size() == 1 || n_readings >= 1.5 * count(readings.times);
}

std::vector<ObservedRecord> common_records(const Readings& readings, std::optional<double> interval) {
  Vector intervals;
  for (const auto& series : readings.series)
    intervals.push_back(usual_interval(series));
  const double first = *readings.times.begin(), last = *readings.times.rbegin();
  std::vector<ObservedRecord> records;
  if (*std::max_element(intervals.begin(), intervals.end()) == 0 && last - first < 3600) {
    records.push_back({first}); // a snapshot: one reading of each station, at about the same time
    for (const auto& series : readings.series)
      if (!series.empty())
        add(series.begin()->second, records[0]);
    return records;
  }
  const double step = interval.value_or(are_synchronous(readings) ? 0 : median(intervals));
  if (step == 0)
    for (const double time : readings.times)
      records.push_back({time});
  else if ((last - first) / step > 1e6)
    throw InputError("The stations span over a million records of {} s. Raise Wind/Record interval.", step);
  else
    for (double n = std::ceil(first / step); n * step <= last || records.empty(); ++n)
      records.push_back({std::min(n * step, last)});
  for (ObservedRecord& record : records)
    for (Index station = 0; station < count(intervals); ++station)
      if (const auto reading =
              interpolate(readings.series[station], step == 0 ? 0 : intervals[station], record.time))
        add(*reading, record);
  return records;
}

} // namespace

std::string Observations::describe(double time) const {
  return start ? format_date(*start + time) : fmt::format("{} s", time);
}

Observations read_observations(const fs::path& file, const Terrain& terrain, std::optional<double> interval) {
  Readings readings;
  for (const fs::path& table : station_files(file))
    read_table(table, terrain, readings);
  if (readings.stations.empty())
    throw InputError("{} has no station on or near the terrain. Check the coordinates and their order.",
                     file.string());
  if (readings.n_missing > 0)
    log::warn("{}: {} rows without a speed or a direction are left out.", file.string(), readings.n_missing);

  Observations result{readings.stations, {}, {}, {}};
  std::vector<ObservedRecord> records = common_records(readings, interval);
  if (readings.dated)
    result.start = records.front().time;
  for (ObservedRecord& record : records) {
    record.time -= result.start.value_or(0);
    if (record.observations.empty())
      result.gaps.push_back(record.time);
    else
      result.records.push_back(std::move(record));
  }
  if (result.records.empty())
    throw InputError("{} has no row with both a speed and a direction.", file.string());
  if (!result.gaps.empty())
    log::warn("{}: no station has a wind at {} of the times, first at {}.", file.string(), result.gaps.size(),
              result.describe(result.gaps.front()));
  return result;
}

} // namespace alisio
