#pragma once

#include <memory>

namespace alisio {

/// Starts MPI, deal.II, PETSc and p4est, and ends them with the object. One per program, first in main.
class LibrarySession {
public:
  LibrarySession();
  ~LibrarySession();
  LibrarySession(const LibrarySession&) = delete;
  LibrarySession& operator=(const LibrarySession&) = delete;

private:
  struct Libraries;
  std::unique_ptr<Libraries> libraries_;
};

} // namespace alisio
