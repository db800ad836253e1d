#include <alisio/models/pollutants.h>

#include <alisio/base/error.h>
#include <alisio/base/text.h>

#include <algorithm>
#include <cctype>

namespace alisio {
namespace {
/// Far beyond any real value, and far from overflow.
const Range amounts = Range::between(0, 1e20), rates = Range::between(0, 1e6);

std::optional<int> find_species(const std::vector<Species>& species, std::string_view name) {
  for (int s = 0; s < count(species); ++s)
    if (same_name(species[s].name, name))
      return s;
  return std::nullopt;
}

/// A list `SO2: 0.1, NOx: 0.05`, as a number for each species.
Vector by_species(const Setting& list, const std::vector<Species>& species, const Range& range) {
  Vector values(species.size(), 0.0);
  std::vector<bool> is_listed(species.size(), false);
  for (const std::string_view item : split(list.text, ',')) {
    const std::vector<std::string_view> parts = split(item, ':');
    const std::optional<double> value = parts.size() == 2 ? parse_number(parts[1]) : std::nullopt;
    if (!value)
      list.reject(fmt::format("cannot read '{}'. Write species and numbers like 'SO2: 0.5, NOx: 1e-2', with "
                              "decimal points and without units.",
                              excerpt(item)));
    const std::string_view name = unquote(parts[0]);
    const std::optional<int> s = find_species(species, name);
    if (!s)
      list.reject(fmt::format("the species '{}' is unknown. {} Add 'subsection Species {}' for a new one.",
                              excerpt(name), suggest(name, names_of(species), "species"), excerpt(name)));
    if (*value < 0 || *value > range.high)
      list.reject(fmt::format("the value for '{}' is {}. Give one from 0 to {:g}.", excerpt(name),
                              *value < 0 ? "negative" : "too large", range.high));
    if (is_listed[*s])
      list.reject(fmt::format("'{}' is listed twice. Remove one.", excerpt(name)));
    is_listed[*s] = true;
    values[*s] = *value;
  }
  return values;
}

/// A name becomes a column of probes.csv, a field in ParaView and a part of file names.
void check_name(const Setting& name, const std::vector<Species>& others) {
  constexpr std::size_t longest = 60;
  if (name.text.size() > longest || name.text.find_first_of(":,") != std::string::npos)
    name.reject("a species' name has at most 60 letters, and no colon or comma.");
  for (const char* taken : {"time", "name", "x", "y", "z", "velocity", "height", "active",
                            "horizontal_diffusivity", "vertical_diffusivity"})
    if (same_name(name.text, taken))
      name.reject("the results have a column or field of that name. Choose another.");
  for (const Species& other : others)
    if (same_name(file_stem(other), file_stem({name.text})))
      name.reject(fmt::format("its maps would have the same file names as those of '{}'. Choose another.",
                              other.name));
}

void read_properties(const Section& section, int s, std::vector<Species>& species) {
  Species& one = species[s];
  if (const auto mass = section.optional_number(
          {"Molar mass", "A conversion is mole for mole if both species have one, and otherwise by mass",
           "kg/mol"},
          Range::positive(1)))
    one.molar_mass = mass;
  one.deposition_velocity =
      section.number({"Deposition velocity", "The flux to the ground over the concentration there", "m/s"},
                     Range::between(0, 10), one.deposition_velocity);
  one.scavenging =
      section.number({"Scavenging coefficient", "The rate of wet deposition for each mm/h of rain", "1/s"},
                     rates, one.scavenging);
  one.decay_rate = section.number({"Decay rate", "Into something that is not followed", "1/s"}, rates, 0);
  one.background = section.number({"Background", "Of the air that blows in", "kg/m³"}, amounts, 0);
  one.initial =
      section.optional_number({"Initial concentration", "By default the background", "kg/m³"}, amounts)
          .value_or(one.background);
  one.threshold = section.optional_number(
      {"Threshold", "A map counts the hours of the averaging periods whose mean exceeds it", "kg/m³"},
      amounts);
  if (const auto list = section.optional_text(
          {"Conversion", "The species that it turns into, each with its rate: `sulphate: 5.6e-7`", "1/s"})) {
    const Vector to_each = by_species(*list, species, rates);
    section.require(to_each[s] == 0, "Conversion", "A species cannot turn into itself.");
    one.conversions.clear();
    for (int product = 0; product < count(species); ++product)
      if (to_each[product] > 0)
        one.conversions.push_back({product, to_each[product]});
  }
}
} // namespace

std::vector<Species> read_species(const Section& root) {
  const Section chemistry = root.section("Chemistry");
  std::vector<Species> species;
  if (chemistry.choice(
          {"Preset", "`sulphur and nitrogen` gives SO2, sulphate, NOx and HNO3 with usual rates"},
          {"none", "sulphur and nitrogen"}, "none") != "none")
    species = sulphur_and_nitrogen();
  const std::vector<Section> sections =
      root.named_sections("Species", "A pollutant, or changes to one of the preset");
  std::vector<int> indices;
  for (const Section& section : sections) {
    indices.push_back(find_species(species, section.name().text).value_or(count(species)));
    if (indices.back() == count(species)) {
      if (const bool is_placeholder = section.applies(false); !is_placeholder)
        check_name(section.name(), species);
      species.push_back({section.name().text});
    }
  }
  chemistry.require(!species.empty(), "Preset",
                    "There is no species. Add 'subsection Species NAME', or choose a preset.");
  for (Index k = 0; k < count(sections); ++k)
    read_properties(sections[k], indices[k], species);
  return species;
}

std::vector<std::string> names_of(const std::vector<Species>& species) {
  std::vector<std::string> names(species.size());
  std::transform(species.begin(), species.end(), names.begin(), [](const Species& one) { return one.name; });
  return names;
}

std::string file_stem(const Species& species) {
  std::string stem = species.name;
  for (Index k = 0; k < count(stem); ++k) {
    const auto byte = static_cast<unsigned char>(stem[k]);
    if (std::isalnum(byte) == 0 && byte < 0x80 && (k == 0 || (byte != '-' && byte != '.')))
      stem[k] = '_';
  }
  return stem;
}

SourceSettings::SourceSettings(const Section& section, const std::vector<Species>& species)
    : name(section.name().text) {
  read_position(section);
  read_stack(section);
  read_emission(section, species);
}

void SourceSettings::read_position(const Section& section) {
  const Vector place = section.numbers({"Position", "x, y on the terrain's map", "m"}, Range::any());
  const auto latitude = section.optional_number(
      {"Latitude", "With Longitude, in place of Position (WGS 84)", "degrees"}, Range::between(-90, 90));
  const auto longitude =
      section.optional_number({"Longitude", "East of Greenwich", "degrees"}, Range::between(-180, 360));
  in_degrees = latitude || longitude;
  section.require(in_degrees ? latitude && longitude && place.empty() : place.size() == 2, "Position",
                  "Give either 'Position = x, y' or both Latitude and Longitude. Height has its own key.");
  position =
      place.size() == 2 ? Point{place[0], place[1]} : Point{longitude.value_or(0), latitude.value_or(0)};
  position_setting = section.setting(in_degrees ? "Latitude" : "Position");
}

void SourceSettings::read_stack(const Section& section) {
  stack.height = section.number({"Height", "Of the outlet, above the ground", "m"}, Range::any());
  section.require(stack.height >= 0, "Height",
                  "The source is underground. Heights count from the ground up.");
  height_setting = section.setting("Height");
  stack.diameter = section.number({"Diameter", "Of the outlet", "m"}, Range::between(0, 1000), 0);
  stack.exit_speed = section.number({"Exit speed", "Of the gas", "m/s"}, Range::between(0, 500), 0);
  stack.exit_temperature =
      section
          .optional_number({"Exit temperature", "Of the gas; by default that of the air", "K"},
                           Range::between(200, 3000))
          .value_or(0);
  release = section.choice(
      {"Release", "At the height that the plume rises to, or as a flux through the outlet with no rise"},
      {"plume rise", "outlet"}, release);
  if (stack.exit_speed > 0 || stack.exit_temperature > 0 || release == Release::outlet)
    section.require(stack.diameter > 0, "Diameter", "A stack needs the diameter of its outlet.");
  section.require(stack.exit_temperature == 0 || stack.exit_speed > 0, "Exit speed",
                  "A plume rises by its temperature only if it has an exit speed.");
  initial_spread = section.number(
      {"Initial spread", "The standard deviation of the cloud that leaves, as from a building's wake", "m"},
      Range::between(0, 1e4), 0);
}

void SourceSettings::read_emission(const Section& section, const std::vector<Species>& species) {
  const auto constant = section.optional_text({"Emission", "Of each species: `SO2: 0.5, NOx: 0.1`", "kg/s"});
  emission_table = section.optional_file(
      {"Emission table", "In its place, a table `time,SO2,NOx`, each row of which holds until the next"});
  const auto at_outlet = section.optional_text(
      {"Outlet concentration", "In its place, what the gas holds of each species: `SO2: 2e-3`", "kg/m³"});
  section.require((constant ? 1 : 0) + (emission_table ? 1 : 0) + (at_outlet ? 1 : 0) == 1, "Emission",
                  "Give one of Emission (like 'SO2: 0.5'), Emission table and Outlet concentration.");
  if (constant)
    emission = by_species(*constant, species, amounts);
  if (at_outlet) {
    section.require(stack.volume_flow() > 0, "Outlet concentration",
                    "It needs a Diameter and an Exit speed.");
    emission = by_species(*at_outlet, species, amounts);
    for (double& rate : emission)
      rate *= stack.volume_flow();
  }
}

std::vector<SourceSettings> read_sources(const Section& root, const std::vector<Species>& species) {
  std::vector<SourceSettings> sources;
  for (const Section& section : root.named_sections("Source", "A stack, or a release at a point"))
    sources.emplace_back(section, species);
  return sources;
}

} // namespace alisio
