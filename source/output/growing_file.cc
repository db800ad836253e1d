#include <alisio/output/growing_file.h>

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <fstream>

namespace alisio {

FilePrefix FilePrefix::of(const std::filesystem::path& file, std::uint64_t limit) {
  FilePrefix prefix;
  std::ifstream in(file, std::ios::binary);
  std::string block(1 << 16, '\0');
  while (in && prefix.size < limit) {
    in.read(block.data(), std::min<std::uint64_t>(block.size(), limit - prefix.size));
    prefix.add({block.data(), static_cast<std::size_t>(in.gcount())});
  }
  return prefix;
}

void FilePrefix::add(std::string_view bytes) {
  if (bytes.empty())
    return;
  size += bytes.size();
  checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

GrowingFile::GrowingFile(std::filesystem::path file)
    : path_(std::move(file)), prefix_(FilePrefix::of(path_)), first_size_(prefix_.size) {}

GrowingFile::~GrowingFile() {
  if (descriptor_ >= 0)
    close(descriptor_);
}

void GrowingFile::append(std::string_view record) {
  buffer_ += record;
  if (buffer_.size() > 1 << 16 || since_flush_.seconds() > 1)
    flush();
}

void GrowingFile::flush(Durability durability) {
  if (descriptor_ < 0)
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (descriptor_ < 0)
    throw_write_error(path_, errno);
  if (const int error = write_fully(descriptor_, buffer_); error != 0)
    throw_write_error(path_, ftruncate(descriptor_, static_cast<off_t>(prefix_.size)) == 0 ? error : errno);
  prefix_.add(buffer_);
  buffer_.clear();
  since_flush_ = {};
  if (durability == Durability::on_disk && fdatasync(descriptor_) != 0)
    throw_write_error(path_, errno);
}

std::string GrowingFile::contents() {
  flush();
  std::string text(prefix_.size, '\0');
  std::ifstream in(path_, std::ios::binary);
  text.resize(in.read(text.data(), static_cast<std::streamsize>(text.size())).gcount());
  return text;
}

} // namespace alisio
