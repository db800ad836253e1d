#pragma once

#include <alisio/sparse/distributed_matrix.h>

namespace alisio {

/// Deals the first rank's square matrix out in runs of rows of equal length. Collective.
DistributedMatrix scatter_matrix(const Communicator& communicator, SparseMatrix whole);

/// The first rank's vector as a local one, with its ghosts up to date, and back. Collective.
Vector scatter_vector(const Layout& layout, const Vector& whole);
Vector gather_vector(const Layout& layout, const Vector& local);

} // namespace alisio
