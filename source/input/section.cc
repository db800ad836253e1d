#include "parameter_node.h"

#include <alisio/base/error.h>
#include <alisio/base/text.h>
#include <alisio/input/locate_file.h>

#include <algorithm>

namespace alisio {
namespace {
using Declaration = ParameterNode::Declaration;

/// Records that a key is read. The result is valid until the next call.
Declaration& declare(ParameterNode& node, const Key& key, const std::string& accepts,
                     const std::string& fallback = {}) {
  for (Declaration& declared : node.declarations)
    if (same_name(declared.key.name, key.name)) {
      if (declared.fallback != fallback)
        node.implicit_keys.insert(fold(key.name));
      return declared;
    }
  return node.declarations.emplace_back(Declaration{key, accepts, fallback, false, fallback});
}

bool contains(const Range& range, double value) {
  return value <= range.high && (range.excludes_low ? value > range.low : value >= range.low);
}

std::string describe_range(const Range& range) {
  const bool has_low = range.low > Range().low, has_high = range.high < Range().high;
  if (has_low && has_high && !range.excludes_low)
    return fmt::format(" from {} to {}", range.low, range.high);
  return (has_low ? fmt::format(" {} {}", range.excludes_low ? "above" : "of at least", range.low) : "") +
         (has_high ? fmt::format(" {} at most {}", has_low ? "and" : "of", range.high) : "");
}

std::string with_unit(const std::string& accepts, const Key& key) {
  return key.unit.empty() ? accepts : accepts + ", in " + key.unit;
}

double to_number(const Setting& setting, std::string_view text, const Range& range,
                 const std::string& accepts) {
  const std::optional<double> value = parse_number(text);
  if (!value) {
    std::string pointed(text);
    std::replace(pointed.begin(), pointed.end(), ',', '.');
    const char* advice = parse_number(pointed) ? " Write a decimal point, not a comma."
                         : parse_number(take_word(text))
                             ? " Write the number alone: a unit or a comment goes after '#'."
                             : "";
    setting.reject(fmt::format("expected {}.{}", accepts, advice));
  }
  if (!contains(range, *value))
    setting.reject(fmt::format("out of range. Give {}.", accepts));
  return *value;
}

Vector to_numbers(const Setting& setting, std::string_view text, const Range& range,
                  const std::string& accepts) {
  Vector values;
  for (const std::string_view item : split(text, ','))
    values.push_back(to_number(setting, item, range, accepts));
  return values;
}

std::string list_of(const Vector& values) {
  std::vector<std::string> items;
  for (const double value : values)
    items.push_back(fmt::format("{}", value));
  return join(items);
}

const std::string& to_option(const Setting& setting, std::string_view text,
                             const std::vector<std::string>& options) {
  for (const std::string& option : options)
    if (same_name(option, unquote(text)))
      return option;
  setting.reject(fmt::format("unknown value{}. {}", text == setting.text ? "" : " '" + excerpt(text) + "'",
                             suggest(text, options, "values")));
}

/// Points to what the user wrote in place of a key that is not set, or of its subsection.
std::string misspelling_of(const ParameterNode& node, const std::string& key) {
  if (node.value(key) != nullptr)
    return {};
  for (const auto& [folded, value] : node.values)
    if (node.declaration(folded) == nullptr && !same_name(folded, key) && nearest_name(folded, {key}))
      return fmt::format("\n{} sets '{}'. Did you mean '{}'?", value.place, excerpt(value.key), key);
  if (const auto parent = node.parent.lock(); parent && !node.is_written)
    for (const auto& other : parent->children)
      if (!other->is_read && nearest_name(other->title, {node.title}))
        return fmt::format("\n{} opens '{}'. Did you mean '{}'?", other->place, excerpt(other->title),
                           node.title);
  return {};
}

std::string origin_of(const std::string& place, const std::string& what) {
  return place.empty() ? what : place + ": " + what;
}
} // namespace

void Setting::reject(const std::string& explanation) const {
  if (text.empty())
    throw InputError("{}: {}", excerpt(origin, 1000), explanation);
  throw InputError("{} = '{}': {}", excerpt(origin, 1000), excerpt(text, 200), explanation);
}

Section Section::section(const std::string& name) const {
  const std::shared_ptr<ParameterNode> child = child_of(node_, name);
  child->is_read = true;
  child->title = name;
  child->path = node_->path + name + "/";
  return Section(child);
}

std::vector<Section> Section::named_sections(const std::string& kind, const std::string& meaning) const {
  if (std::none_of(node_->kinds.begin(), node_->kinds.end(), [&](const auto& k) { return k.name == kind; }))
    node_->kinds.push_back({kind, meaning});
  if (node_->is_described)
    child_of(node_, kind + " NAME");
  std::vector<Section> sections;
  for (const std::shared_ptr<ParameterNode>& child : node_->children) {
    if (!starts_with(fold(child->title) + " ", fold(kind) + " "))
      continue;
    std::string_view name = child->title;
    for (std::string_view words = kind; !take_word(words).empty();)
      take_word(name);
    if (unquote(name).empty())
      throw InputError("{}: this subsection needs a name. Write 'subsection {} NAME'.", child->place, kind);
    child->is_read = true;
    child->kind = kind;
    child->name = unquote(name);
    child->path = fmt::format("{}{} {}/", node_->path, kind, child->name);
    sections.push_back(Section(child));
  }
  return sections;
}

Setting Section::name() const {
  return {node_->name, origin_of(node_->place, node_->kind + " name")};
}

bool Section::has(const std::string& key) const {
  node_->implicit_keys.insert(fold(key));
  return node_->value(key) != nullptr;
}

Setting Section::setting(const std::string& key) const {
  const ParameterNode::Value* value = node_->value(key);
  return {value != nullptr ? value->text : "",
          origin_of(value != nullptr ? value->place : node_->place, node_->path + key)};
}

void Section::require(bool holds, const std::string& key, const std::string& explanation) const {
  if (!holds && !node_->is_described)
    setting(key).reject(explanation + misspelling_of(*node_, key));
}

bool Section::applies(bool chosen) const {
  return chosen || node_->is_described;
}

double Section::number(const Key& key, const Range& range) const {
  const std::optional<double> value = optional_number(key, range);
  Declaration& declared = declare(*node_, key, {});
  declared.is_required = true;
  require(value.has_value(), key.name,
          fmt::format("this key is required, but missing. Add 'set {} = ...' with {}.", key.name,
                      with_unit(declared.accepts, key)));
  return value.value_or(
      std::clamp(range.excludes_low ? std::max(1.0, range.low + 1) : 1.0, range.low, range.high));
}

double Section::number(const Key& key, const Range& range, double fallback) const {
  return read_number(key, range, false, fmt::format("{}", fallback)).value_or(fallback);
}

std::optional<double> Section::optional_number(const Key& key, const Range& range) const {
  return read_number(key, range, false, {});
}

int Section::integer(const Key& key, const Range& range, int fallback) const {
  return static_cast<int>(read_number(key, range, true, std::to_string(fallback)).value_or(fallback));
}

std::optional<int> Section::optional_integer(const Key& key, const Range& range) const {
  const std::optional<double> value = read_number(key, range, true, {});
  return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

std::optional<double> Section::read_number(const Key& key, const Range& range, bool whole,
                                           const std::string& fallback) const {
  const std::string accepts = (whole ? "a whole number" : "a number") + describe_range(range);
  // A default outside the range stands for "none" or "automatic", and cannot be written in a file.
  const std::optional<double> usual = parse_number(fallback);
  Declaration& declared = declare(*node_, key, accepts, usual && contains(range, *usual) ? fallback : "");
  const Setting given = setting(key.name);
  if (given.text.empty())
    return std::nullopt;
  const double value = to_number(given, given.text, range, with_unit(accepts, key));
  if (whole && value != std::floor(value))
    given.reject(fmt::format("expected {}.", accepts));
  if (constexpr int largest = std::numeric_limits<int>::max(); whole && std::abs(value) > largest)
    given.reject(fmt::format("out of range. The limit for a whole number is {}.", largest));
  declared.resolved = fmt::format("{}", value);
  return value;
}

bool Section::flag(const Key& key, bool fallback) const {
  Declaration& declared = declare(*node_, key, "true or false", fallback ? "true" : "false");
  const Setting given = setting(key.name);
  const std::string word = fold(given.text);
  if (word.empty())
    return fallback;
  declared.resolved = word == "yes" || word == "on" || word == "1" ? "true"
                      : word == "no" || word == "off" || word == "0"
                          ? "false"
                          : to_option(given, given.text, {"true", "false"});
  return declared.resolved == "true";
}

std::string Section::choice(const Key& key, const std::vector<std::string>& options,
                            const std::string& fallback) const {
  const bool is_option = std::find(options.begin(), options.end(), fallback) != options.end();
  Declaration& declared = declare(*node_, key, "one of " + join(options), is_option ? fallback : "");
  const Setting given = setting(key.name);
  return given.text.empty() ? fallback : declared.resolved = to_option(given, given.text, options);
}

int Section::choice_index(const Key& key, const std::vector<std::string>& options, int fallback) const {
  const std::string chosen =
      choice(key, options, fallback >= 0 && fallback < count(options) ? options[fallback] : "");
  const auto found = std::find(options.begin(), options.end(), chosen);
  return found == options.end() ? fallback : static_cast<int>(found - options.begin());
}

Setting Section::text(const Key& key, const std::string& fallback) const {
  Declaration& declared = declare(*node_, key, {}, fallback);
  Setting given = setting(key.name);
  declared.resolved = given.text = given.text.empty() ? fallback : given.text;
  return given;
}

std::optional<Setting> Section::optional_text(const Key& key) const {
  Setting given = text(key, {});
  return given.text.empty() ? std::nullopt : std::optional(std::move(given));
}

Vector Section::numbers(const Key& key, const Range& range, const Vector& fallback) const {
  const std::string accepts = "numbers" + describe_range(range) + ", separated by commas";
  Declaration& declared = declare(*node_, key, accepts, list_of(fallback));
  const Setting given = setting(key.name);
  Vector values =
      given.text.empty() ? fallback : to_numbers(given, given.text, range, with_unit(accepts, key));
  declared.resolved = list_of(values);
  return values;
}

std::vector<std::string> Section::choices(const Key& key, const std::vector<std::string>& options) const {
  Declaration& declared = declare(*node_, key, "any of " + join(options) + ", separated by commas");
  const Setting given = setting(key.name);
  std::vector<std::string> chosen;
  if (given.text.empty())
    return chosen;
  for (const std::string_view item : split(given.text, ',')) {
    const std::string& option = to_option(given, item, options);
    if (std::find(chosen.begin(), chosen.end(), option) != chosen.end())
      given.reject(fmt::format("'{}' is listed twice. Remove one.", option));
    chosen.push_back(option);
  }
  declared.resolved = join(chosen);
  return chosen;
}

std::optional<std::pair<Vector, Vector>> Section::optional_corners(const Key& key) const {
  const std::string accepts = "two corners, such as 0, 0 : 2, 1";
  Declaration& declared = declare(*node_, key, accepts);
  const Setting given = setting(key.name);
  if (given.text.empty())
    return std::nullopt;
  const std::vector<std::string_view> corners = split(given.text, ':');
  require(corners.size() == 2, key.name, "expected " + accepts + ".");
  const Vector low = to_numbers(given, corners[0], Range::any(), accepts),
               high = to_numbers(given, corners[1], Range::any(), accepts);
  require(low.size() == high.size() && (low.size() == 2 || low.size() == 3), key.name,
          "give both corners two coordinates, or both three, with decimal points.");
  for (int axis = 0; axis < count(low); ++axis)
    require(low[axis] < high[axis] && std::isfinite(high[axis] - low[axis]), key.name,
            fmt::format("the second corner must lie beyond the first, but does not in {}.", "xyz"[axis]));
  declared.resolved = list_of(low) + " : " + list_of(high);
  return std::pair(low, high);
}

std::optional<std::filesystem::path> Section::optional_file(const Key& key) const {
  Declaration& declared = declare(*node_, key, "a file");
  const ParameterNode::Value* value = node_->value(key.name);
  if (value == nullptr)
    return std::nullopt;
  std::filesystem::path file = locate_file(setting(key.name), value->folder);
  declared.resolved = file.string();
  return file;
}

} // namespace alisio
