#include <alisio/output/summary.h>

#include <alisio/base/error.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <fstream>

namespace alisio {
namespace {
using Json = nlohmann::ordered_json;
using Texts = std::vector<std::string>;

/// JSON has no NaN or infinity: they are written as null.
double number_of(const Json& value) {
  return value.is_number() ? value.get<double>() : std::nan("");
}

void read_into(Summary& summary, const std::string& key, const Json& value) {
  if (value.is_object()) {
    for (auto item = value.begin(); item != value.end(); ++item)
      read_into(summary, (key.empty() ? "" : key + "/") + Summary::key_part(item.key()), item.value());
  } else if (value.is_array() && !value.empty() && value.front().is_string()) {
    summary.set(key, value.get<Texts>());
  } else if (value.is_array()) {
    Vector numbers;
    for (const Json& item : value)
      numbers.push_back(number_of(item));
    summary.set(key, numbers);
  } else if (value.is_string()) {
    summary.set(key, value.get<std::string>());
  } else if (value.is_boolean()) {
    summary.set(key, value.get<bool>());
  } else if (value.is_number_integer()) {
    summary.set(key, value.get<std::int64_t>());
  } else {
    summary.set(key, number_of(value));
  }
}

/// Undoes Summary::key_part.
Texts parts_of(const std::string& key) {
  Texts parts(1);
  for (std::size_t i = 0; i < key.size(); ++i)
    if (key[i] == '/')
      parts.emplace_back();
    else if (key[i] == '~' && (key[i + 1] == '0' || key[i + 1] == '1'))
      parts.back() += key[++i] == '0' ? '~' : '/';
    else
      parts.back() += key[i];
  return parts;
}

struct AsText {
  std::string operator()(bool flag) const { return flag ? "true" : "false"; }
  std::string operator()(std::int64_t whole) const { return std::to_string(whole); }
  std::string operator()(double real) const { return fmt::format("{:.6g}", real); }
  std::string operator()(const std::string& text) const { return text; }
  template <typename Item>
  std::string operator()(const std::vector<Item>& items) const {
    std::string text;
    for (const Item& item : items)
      text += (text.empty() ? "" : ", ") + (*this)(item);
    return text;
  }
};
} // namespace

Summary Summary::from_file(const std::filesystem::path& file) {
  std::ifstream in(file);
  const Json json = Json::parse(in, nullptr, false);
  if (!json.is_object())
    throw InputError("{} is absent or is not the summary of a run.", file.string());
  Summary summary;
  read_into(summary, "", json);
  return summary;
}

std::string Summary::key_part(const std::string& name) {
  std::string part; // escaped as in a JSON pointer
  for (const char c : name)
    part += c == '~' ? "~0" : c == '/' ? "~1" : std::string(1, c);
  return part;
}

void Summary::store(const std::string& key, Value value) {
  for (Entry& entry : entries_)
    if (entry.key == key) {
      entry.value = std::move(value);
      return;
    }
  entries_.push_back({key, std::move(value), {}, {}});
}

void Summary::feature(const std::string& key, const std::string& label, const std::string& unit) {
  for (Entry& entry : entries_)
    if (entry.key == key) {
      entry.label = label;
      entry.unit = unit;
    }
}

bool Summary::has(const std::string& key) const {
  return std::any_of(entries_.begin(), entries_.end(), [&](const Entry& entry) { return entry.key == key; });
}

const Summary::Value& Summary::at(const std::string& key) const {
  for (const Entry& entry : entries_)
    if (entry.key == key)
      return entry.value;
  throw Error("The summary has no {}.", key);
}

double Summary::number(const std::string& key) const {
  return std::visit(
      [&](const auto& value) -> double {
        if constexpr (std::is_arithmetic_v<std::decay_t<decltype(value)>>)
          return static_cast<double>(value);
        else
          throw Error("The summary's {} is not a number.", key);
      },
      at(key));
}

std::string Summary::text(const std::string& key) const {
  return std::visit(AsText(), at(key));
}

std::vector<std::string> Summary::keys() const {
  Texts keys;
  keys.reserve(entries_.size());
  for (const Entry& entry : entries_)
    keys.push_back(entry.key);
  return keys;
}

std::vector<Summary::Headline> Summary::headlines() const {
  std::vector<Headline> headlines;
  for (const Entry& entry : entries_)
    if (!entry.label.empty())
      headlines.push_back({entry.label, std::visit(AsText(), entry.value), entry.unit});
  return headlines;
}

std::string Summary::json() const {
  Json root = Json::object();
  for (const Entry& entry : entries_) {
    Json* place = &root;
    for (const std::string& part : parts_of(entry.key))
      place = &(*place)[part];
    std::visit([&](const auto& value) { *place = value; }, entry.value);
  }
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

} // namespace alisio
