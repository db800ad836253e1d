#pragma once

#include <alisio/base/communicator.h>
#include <alisio/input/parameters.h>
#include <alisio/mesh/mesh_description.h>

namespace alisio {

struct Triangulations; // mesh/triangulations.h, for the few files that use deal.II directly

/// The mesh of a run, spread over the ranks as a deal.II triangulation. Hexahedra and quadrilaterals live
/// on p4est; tetrahedra and triangles are fully distributed.
class Domain {
public:
  struct Options {
    /// Times that every cell is halved along each axis.
    int refinements = 0;
    /// Patches through which a front enters. Simplices are then split into strips along the flow, so that
    /// all ranks share the front.
    std::vector<int> inlets;
  };

  /// `mesh` matters on the first rank only. Drops unused vertices and repairs inverted cells. Collective.
  Domain(const Communicator& communicator, MeshDescription mesh, const Options& options);
  Domain(Domain&&) noexcept;
  ~Domain();

  const Communicator& communicator() const { return communicator_; }
  CellShape shape() const { return shape_; }
  int dimension() const { return dimension_of(shape_); }
  GlobalIndex n_global_cells() const;
  /// A cell's deal.II material id is its region, and a face's boundary id its patch.
  const std::vector<Membership>& regions() const { return regions_; }
  const std::vector<Membership>& patches() const { return patches_; }

  Triangulations& triangulations() const { return *triangulations_; }

private:
  Communicator communicator_;
  CellShape shape_;
  std::vector<Membership> regions_, patches_;
  std::unique_ptr<Triangulations> triangulations_;
};

} // namespace alisio
