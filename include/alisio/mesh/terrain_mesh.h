#pragma once

#include <alisio/base/communicator.h>
#include <alisio/input/raster.h>
#include <alisio/mesh/terrain_mesh_settings.h>

#include <array>

namespace alisio {

/// The air over a terrain as vertical columns of nodes between the ground and a flat lid. Every column has
/// the same levels, at fixed fractions of its depth. Since every cell has vertical edges of positive length,
/// none is inverted, however steep the ground. It is small, and whole on every rank.
class TerrainMesh {
public:
  /// The patches of the boundary. `left` is to the west and `front` to the south. The last is the walls of
  /// all stacks, and their outlets follow it.
  enum Patch { ground_patch = 1, top_patch, left_patch, right_patch, front_patch, back_patch, stack_patch };
  static int outlet_patch(Index stack) { return stack_patch + 1 + stack; }
  static bool is_side(int patch) { return patch >= left_patch && patch <= back_patch; }

  /// The cells between some columns are left out below a level. No column stands inside, so every vertex is
  /// still in the air or on its boundary.
  struct Stack {
    /// Anticlockwise.
    std::array<Index, StackBody::n_corners> rim = {};
    Index outlet_level = 0;
  };

  /// All that defines the mesh.
  struct Layout {
    /// The foot of each column.
    std::vector<Point> ground;
    /// Three columns for each triangle of the ground, anticlockwise; or four for each rectangle, x fastest.
    std::vector<Index> ground_cells;
    int corners = 3;
    /// Of each level, from 0 at the ground to 1 at the lid.
    Vector fractions;
    /// The lid's z.
    double top = 0;
    std::vector<Stack> stacks = {};
  };

  /// Weights of up to four columns, or of up to eight vertices. Those left over are zero.
  template <int n>
  struct Stencil {
    std::array<Index, n> indices = {};
    std::array<double, n> weights = {};
  };

  /// Throws an InputError if the mesh would not fit in memory. Collective.
  static TerrainMesh generate(const Communicator& communicator, const Raster& elevation,
                              const TerrainMeshSettings& settings);
  /// Throws an InputError if the parts do not fit together.
  explicit TerrainMesh(Layout layout);

  const Layout& layout() const { return layout_; }
  const Extent& extent() const { return buckets_.extent; }
  Index n_columns() const { return count(layout_.ground); }
  Index n_levels() const { return count(layout_.fractions); }
  /// Vertices are counted column after column, upwards in each.
  Index n_vertices() const { return n_columns() * n_levels(); }
  Point position(Index vertex) const;
  double height_of(Index vertex) const { return position(vertex).z - layout_.ground[vertex / n_levels()].z; }
  /// Above the ground. It may differ from the stack's own by a tenth of its diameter.
  double outlet_height(Index stack) const;
  /// The vertex at a node's position.
  Index vertex_at(const Point& position) const;

  /// The mesh's own ground, which is linear between the columns. Beyond the edge it is that of the edge.
  double ground_elevation(const Point& place) const;
  /// The position in space of a place at a height above that ground.
  Point above_ground(const Point& place, double height) const {
    return {place.x, place.y, ground_elevation(place) + height};
  }

  Stencil<4> columns_around(const Point& place) const;
  /// Interpolates along the layers. A height below the ground or above the lid is taken to be there.
  Stencil<8> vertices_around(const Point& place, double height) const;

  /// Three tetrahedra or one hexahedron for each ground cell and layer, but for those inside a stack.
  MeshDescription description() const;

private:
  Stencil<4> weights_in(Index ground_cell, const Point& place) const;

  Layout layout_;
  /// The ground cells that touch each cell of a coarse grid.
  Grid buckets_;
  std::vector<std::vector<Index>> cells_in_bucket_;
};

} // namespace alisio
