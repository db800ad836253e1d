#pragma once

#include <alisio/mesh/mesh_description.h>

#include <map>

namespace alisio {

/// Corners go round a quadrilateral, and round the base before the top of a solid, as in Gmsh and VTK.
enum class ElementKind : std::uint8_t {
  line,
  triangle,
  quadrilateral,
  tetrahedron,
  pyramid,
  prism,
  hexahedron
};

int dimension_of(ElementKind kind);
int corner_count(ElementKind kind);

/// A mesh from a file, with what its user should be told about it.
struct ImportedMesh {
  MeshDescription mesh;
  std::vector<std::string> notices;
};

/// Turns the elements that a file lists into cells of one shape and the boundary faces between groups.
class MeshBuilder {
public:
  /// `name` stands for the file in messages.
  MeshBuilder(std::string name, std::vector<Point> vertices);

  /// The elements added next are in these groups.
  void use_groups(const Membership& groups);
  /// `nodes` are indices of vertices, corners first; further nodes of a curved element are passed over.
  void add(ElementKind kind, const std::int64_t* nodes, std::int64_t n_nodes);

  /// The elements of the highest dimension become cells. One that is listed twice counts once, in the groups
  /// of both. A mix of shapes is split into simplices. Faces that are not on the boundary are dropped.
  ImportedMesh finish();

private:
  struct Element {
    std::size_t first_corner;
    int membership;
    ElementKind kind;
  };
  int index_of(Membership groups);
  void merge_repeats(std::vector<Element>& elements);
  void append(const std::vector<Element>& elements, bool as_simplices, std::vector<Index>& vertices,
              std::vector<int>& parts) const;
  void flatten(MeshDescription& mesh) const;

  std::string name_;
  std::vector<Point> vertices_;
  std::vector<Index> corners_;
  /// By dimension.
  std::vector<std::vector<Element>> elements_{4};
  std::vector<Membership> memberships_;
  std::map<std::vector<std::pair<int, std::string>>, int> membership_indices_;
  int current_membership_ = 0;
  bool has_curved_elements_ = false;
};

} // namespace alisio
