#pragma once

#include <alisio/base/types.h>

#include <cstring>
#include <filesystem>
#include <map>
#include <string>
#include <type_traits>

namespace alisio {

/// A file of named arrays with a kind, a version and a checksum: checkpoints, saved winds and saved flows.
/// doc/formats.md gives the layout. Nothing here communicates.
class Archive {
public:
  /// `kind` reads well after "a": `saved wind`.
  Archive(std::string kind, int version) : kind_(std::move(kind)), version_(version) {}

  /// Throws an InputError if the file is of another kind, is damaged, or has a version beyond `newest`.
  static Archive read(const std::filesystem::path& file, const std::string& kind, int newest);
  /// Atomically, and through to the disk.
  void write(const std::filesystem::path& file) const;

  int version() const { return version_; }
  bool has(const std::string& name) const { return arrays_.count(name) > 0; }

  /// Items are plain data without padding: numbers, Points.
  template <typename Item>
  void set(const std::string& name, const std::vector<Item>& items) {
    static_assert(std::is_trivially_copyable_v<Item>);
    arrays_[name] = {sizeof(Item),
                     {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)}};
  }
  void set_number(const std::string& name, double value) { set(name, Vector{value}); }
  void set_text(const std::string& name, std::string text) { arrays_[name] = {1, std::move(text)}; }

  /// These throw an InputError if the array is absent or its items have another size.
  template <typename Item>
  std::vector<Item> get(const std::string& name) const {
    static_assert(std::is_trivially_copyable_v<Item>);
    const std::string& stored = bytes(name, sizeof(Item));
    std::vector<Item> items(stored.size() / sizeof(Item));
    stored.copy(reinterpret_cast<char*>(items.data()), stored.size());
    return items;
  }
  double number(const std::string& name) const;
  const std::string& text(const std::string& name) const { return bytes(name, 1); }

  std::vector<std::string> names() const;

private:
  struct Array {
    std::size_t item_size = 1;
    std::string bytes;
  };
  const std::string& bytes(const std::string& name, std::size_t item_size) const;

  std::string kind_;
  int version_;
  std::filesystem::path origin_;
  std::map<std::string, Array> arrays_;
};

} // namespace alisio
