#include <alisio/output/atomic_file.h>

#include <alisio/base/error.h>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

namespace alisio {
namespace fs = std::filesystem;

int write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0)
      bytes.remove_prefix(written);
    else if (errno != EINTR)
      return errno;
  }
  return 0;
}

void sync_folder(const fs::path& folder) {
  // Some file systems cannot do this, and their renames are no less safe for it.
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor >= 0) {
    fsync(descriptor);
    close(descriptor);
  }
}

void throw_write_error(const fs::path& file, int error_number) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  throw Error(
      "Cannot write {}: {}. {}", file.string(), std::generic_category().message(error_number),
      full ? "Free some disk space, or choose another --output folder. What was written before is whole."
           : "Check the folder's permissions, or choose another --output folder.");
}

void create_atomically(const fs::path& file, const std::function<void(const fs::path&)>& create) {
  // The extension stays, since libraries choose the format by it.
  const fs::path draft = file.parent_path() / (".partial-" + file.filename().string());
  try {
    create(draft);
    if (rename(draft.c_str(), file.c_str()) != 0)
      throw_write_error(file, errno);
  } catch (...) {
    unlink(draft.c_str());
    throw;
  }
}

void write_atomically(const fs::path& file, const std::vector<std::string_view>& parts,
                      Durability durability) {
  create_atomically(file, [&](const fs::path& draft) {
    const int descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0)
      throw_write_error(file, errno);
    int error = 0;
    for (const std::string_view part : parts)
      if (error == 0)
        error = write_fully(descriptor, part);
    if (error == 0 && durability == Durability::on_disk && fdatasync(descriptor) != 0)
      error = errno;
    if (close(descriptor) != 0 && error == 0)
      error = errno;
    if (error != 0)
      throw_write_error(file, error);
  });
}

void write_atomically(const fs::path& file, std::string_view contents) {
  write_atomically(file, std::vector{contents}, Durability::cached);
}

} // namespace alisio
