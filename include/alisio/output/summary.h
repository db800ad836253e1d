#pragma once

#include <alisio/base/types.h>

#include <filesystem>
#include <string>
#include <type_traits>
#include <variant>

namespace alisio {

/// The results of a run, as in summary.json. A key is a path, such as `solver/iterations`.
class Summary {
public:
  using Value = std::variant<bool, std::int64_t, double, std::string, Vector, std::vector<std::string>>;
  struct Headline {
    std::string label, value, unit;
  };

  static Summary from_file(const std::filesystem::path& file);
  /// A user's name as one part of a key, whatever characters it has.
  static std::string key_part(const std::string& name);

  /// Takes a flag, a whole or real number, a text, or a list of numbers or texts, and replaces an earlier
  /// value.
  template <typename Given>
  void set(const std::string& key, const Given& value) {
    if constexpr (std::is_same_v<Given, bool> || std::is_same_v<Given, Vector> ||
                  std::is_same_v<Given, std::vector<std::string>>)
      store(key, value);
    else if constexpr (std::is_integral_v<Given>)
      store(key, static_cast<std::int64_t>(value));
    else if constexpr (std::is_floating_point_v<Given>)
      store(key, static_cast<double>(value));
    else
      store(key, std::string(value));
  }

  /// The same for a result that the log ends with and the report starts with.
  template <typename Given>
  void headline(const std::string& key, const Given& value, const std::string& label,
                const std::string& unit = {}) {
    set(key, value);
    feature(key, label, unit);
  }

  bool has(const std::string& key) const;
  /// These throw an Error if the key is absent. A flag reads as 0 or 1, and anything reads as text.
  double number(const std::string& key) const;
  std::string text(const std::string& key) const;

  /// In the order in which they were first set.
  std::vector<std::string> keys() const;
  std::vector<Headline> headlines() const;
  std::string json() const;

private:
  struct Entry {
    std::string key;
    Value value;
    std::string label, unit;
  };
  void store(const std::string& key, Value value);
  void feature(const std::string& key, const std::string& label, const std::string& unit);
  const Value& at(const std::string& key) const;

  std::vector<Entry> entries_;
};

} // namespace alisio
