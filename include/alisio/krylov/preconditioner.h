#pragma once

#include <alisio/base/types.h>

namespace alisio {

/// An approximation P of a matrix whose inverse is cheap to apply.
class Preconditioner {
public:
  virtual ~Preconditioner() = default;

  /// z = P⁻¹ r in the owned entries. Both vectors have at least that many, and any further ones are left
  /// alone.
  virtual void apply(const Vector& r, Vector& z) const = 0;

  /// The numbers stored on this rank, the papers' measure of memory. A symmetric factor counts one triangle.
  virtual std::size_t n_entries() const = 0;
};

} // namespace alisio
