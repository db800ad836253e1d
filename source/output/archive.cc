#include <alisio/output/archive.h>

#include <alisio/base/error.h>
#include <alisio/output/growing_file.h>

#include <deque>
#include <fstream>

namespace alisio {
namespace {
namespace fs = std::filesystem;
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "Archives hold little-endian numbers");

constexpr std::string_view signature = "ALISIO\r\n";

std::string word(std::uint64_t value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string counted(const std::string& text) {
  return word(text.size()) + text;
}

/// Reads a file from its start, never beyond its size, and keeps the checksum of what it has read.
class Reader {
public:
  Reader(const fs::path& file, const std::string& kind)
      : file_(file), kind_(kind), in_(file, std::ios::binary) {
    std::error_code error;
    size_ = fs::file_size(file, error);
    if (error || !in_)
      throw InputError("Cannot read the {} {}. Check that it exists and may be read.", kind, file.string());
  }

  std::string bytes(std::uint64_t n) {
    expect(n <= left(), "it is cut short");
    std::string text(n, '\0');
    expect(in_.read(text.data(), static_cast<std::streamsize>(n)).good(), "it cannot be read to its end");
    read_.add(text);
    return text;
  }
  std::uint64_t word() {
    std::uint64_t value = 0;
    bytes(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    return value;
  }
  std::string counted() { return bytes(word()); }

  std::uint64_t left() const { return size_ - read_.size; }
  std::uint64_t checksum() const { return read_.checksum; }
  void expect(bool holds, const char* damage) const {
    if (!holds)
      throw InputError("The {} {} is damaged: {}.", kind_, file_.string(), damage);
  }

private:
  const fs::path& file_;
  const std::string& kind_;
  std::ifstream in_;
  std::uint64_t size_;
  FilePrefix read_;
};
} // namespace

Archive Archive::read(const fs::path& file, const std::string& kind, int newest) {
  Reader in(file, kind);
  if (in.left() < signature.size() || in.bytes(signature.size()) != signature)
    throw InputError("{} is not a {} written by Alisio, or its start is damaged.", file.string(), kind);
  const std::string found = in.counted();
  const std::uint64_t version = in.word();
  Archive archive(kind, static_cast<int>(version));
  archive.origin_ = file;
  for (std::uint64_t n = in.word(); n > 0; --n) {
    Array& array = archive.arrays_[in.counted()];
    array.item_size = in.word();
    array.bytes = in.counted();
    in.expect(array.item_size > 0 && array.bytes.size() % array.item_size == 0,
              "an array has a broken length");
  }
  const std::uint64_t checksum = in.checksum();
  in.expect(in.word() == checksum && in.left() == 0, "its checksum does not match");

  if (found != kind)
    throw InputError("{} is a {}, where a {} is needed.", file.string(), found, kind);
  if (version > static_cast<std::uint64_t>(newest))
    throw InputError("The {} {} has format {}, and this Alisio reads up to format {}. Use a newer Alisio.",
                     kind, file.string(), version, newest);
  return archive;
}

void Archive::write(const fs::path& file) const {
  std::deque<std::string> headers = {counted(kind_) + word(version_) + word(arrays_.size())};
  std::vector<std::string_view> parts = {signature, headers.back()};
  for (const auto& [name, array] : arrays_) {
    parts.emplace_back(
        headers.emplace_back(counted(name) + word(array.item_size) + word(array.bytes.size())));
    parts.emplace_back(array.bytes);
  }
  FilePrefix whole;
  for (const std::string_view part : parts)
    whole.add(part);
  parts.emplace_back(headers.emplace_back(word(whole.checksum)));
  write_atomically(file, parts, Durability::on_disk);
}

const std::string& Archive::bytes(const std::string& name, std::size_t item_size) const {
  const auto array = arrays_.find(name);
  if (array == arrays_.end() || array->second.item_size != item_size)
    throw InputError("The {} {} lacks the array '{}'. It belongs to another kind of run.", kind_,
                     origin_.string(), name);
  return array->second.bytes;
}

double Archive::number(const std::string& name) const {
  const Vector values = get<double>(name);
  if (values.size() != 1)
    throw InputError("The {} {} is damaged: '{}' is not one number.", kind_, origin_.string(), name);
  return values[0];
}

std::vector<std::string> Archive::names() const {
  std::vector<std::string> names;
  names.reserve(arrays_.size());
  for (const auto& array : arrays_)
    names.push_back(array.first);
  return names;
}

} // namespace alisio
