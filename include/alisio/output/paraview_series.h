#pragma once

#include <alisio/mesh/mesh_piece.h>
#include <alisio/output/run.h>

namespace alisio {

class VtuPiece;

/// Refers to the values of a field for the length of one call.
struct OutputField {
  /// Local vectors with their ghosts up to date: one, or one for each of two or three components.
  static OutputField on_nodes(const std::string& name, const Vector& values);
  static OutputField on_nodes(const std::string& name, const std::vector<Vector>& components);
  static OutputField on_nodes(const std::string& name, const std::vector<Point>& vectors);
  /// A value for each cell of the piece.
  static OutputField on_cells(const std::string& name, const Vector& values);
  static OutputField on_cells(const std::string& name, const std::vector<Point>& vectors);

  std::string name;
  bool nodal = true;
  bool is_vector = false;
  /// Component c of node or cell i.
  std::function<double(Index i, int c)> value;
};

/// solution.pvd with its frames in solution/, and view.py, which opens a good view of them in ParaView.
/// A run has one series. It is valid after every frame, and a resumed run continues it.
class ParaviewSeries {
public:
  /// What view.py shows of a solid: its inside at a cut along its longest axes, or the ground.
  enum class View { cut, ground };

  explicit ParaviewSeries(Run& run, View view = View::cut);
  ~ParaviewSeries();

  /// Before the first frame, and again whenever the mesh changes. It is encoded once for all its frames.
  void set_mesh(MeshPiece piece);

  /// view.py colours by the first field. Collective.
  void write(double time, const std::vector<OutputField>& fields);

private:
  friend class Checkpoints;
  /// Lists the run's frames in solution.pvd.
  static void write_index(Run& run);
  /// Removes the frames beyond those that a checkpoint saw.
  static void cut_back(Run& run);

  Run& run_;
  View view_;
  std::unique_ptr<VtuPiece> piece_;
  bool has_script_ = false;
};

} // namespace alisio
