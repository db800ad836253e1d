#pragma once

#include <alisio/base/stopwatch.h>
#include <alisio/output/atomic_file.h>

#include <cstdint>
#include <string>

namespace alisio {

/// The first bytes of a file: how many, and their CRC-32.
struct FilePrefix {
  std::uint64_t size = 0, checksum = 0;

  /// Of at most `limit` bytes. An absent file is empty.
  static FilePrefix of(const std::filesystem::path& file, std::uint64_t limit = ~std::uint64_t{0});
  void add(std::string_view bytes);
  bool operator==(const FilePrefix& other) const { return size == other.size && checksum == other.checksum; }
};

/// A file that grows by whole records, through a buffer. A write that fails leaves no part of a record.
class GrowingFile {
public:
  /// Continues the file if it exists.
  explicit GrowingFile(std::filesystem::path file);
  ~GrowingFile();
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;

  void append(std::string_view record);
  void flush(Durability durability = Durability::cached);

  const std::filesystem::path& path() const { return path_; }
  /// What has been flushed.
  const FilePrefix& prefix() const { return prefix_; }
  bool has_grown() const { return prefix_.size > first_size_; }
  std::string contents();

private:
  std::filesystem::path path_;
  int descriptor_ = -1;
  FilePrefix prefix_;
  std::uint64_t first_size_;
  std::string buffer_;
  Stopwatch since_flush_;
};

} // namespace alisio
