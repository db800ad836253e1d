#pragma once

#include <alisio/mesh/mesh_description.h>

namespace alisio {

/// What a user should check about a mesh.
struct MeshSurvey {
  explicit MeshSurvey(const MeshDescription& mesh);

  /// Areas in two dimensions.
  Vector region_volumes;
  double volume = 0;
  Index n_nodes = 0, n_inverted = 0;
  /// Sets of cells that share no node with the others.
  Index n_pieces = 0;
};

/// Logs the size, extent, volume and groups, and warns of a mesh in pieces.
void log_survey(const MeshDescription& mesh);

/// Throws an InputError if a mesh of this size cannot run on these ranks, even with the leanest model.
void require_room_for_cells(double n_cells, int dimension, int n_ranks, const std::string& name,
                            const std::string& remedy);

} // namespace alisio
