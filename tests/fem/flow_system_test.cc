#include <alisio/fem/flow_system.h>
#include <alisio/mesh/mesh_loading.h>

#include "support/matrices.h"

#include <gtest/gtest.h>

namespace alisio {
namespace {
/// A small case with every term and every kind of boundary.
Parameters every_term(const std::string& shape) {
  const bool plane = shape == "triangles" || shape == "quadrilaterals";
  Parameters parameters;
  parameters.set("Mesh/Cell shape=" + shape);
  parameters.set(plane ? "Mesh/Box=0, 0 : 2, 1" : "Mesh/Box=0, 0, 0 : 2, 1, 1");
  parameters.set(plane ? "Mesh/Cells=2, 2" : "Mesh/Cells=2, 2, 2");
  parameters.set(plane ? "Flow/Frame rotation=0.7" : "Flow/Frame rotation=0.2, -0.5, 0.7");
  for (const char* key :
       {"Flow/Reynolds number=7", "Flow/Prandtl number=0.7", "Flow/Grashof number=30",
        "Flow/Hartmann number=2", "Flow/Magnetic field=0.3; y; 1 - x", "Boundary left/Temperature=1",
        "Boundary left/Potential=y", "Boundary right/Type=outflow", "Boundary all/Type=free slip",
        "Boundary all/Radiation number=2"})
    parameters.set(key);
  return parameters;
}

const std::array<const char*, 4> shapes = {"triangles", "quadrilaterals", "tetrahedra", "hexahedra"};

TEST(FlowSystem, TheJacobianIsTheDerivativeOfTheResidual) {
  for (const char* shape : shapes) {
    const Parameters parameters = every_term(shape);
    const Domain domain = make_domain(Communicator(), MeshSettings(parameters.root()));
    FlowProblem problem(parameters.root());
    problem.fit_to(domain.dimension(), domain.patches());
    const TaylorHood space(domain);
    const FlowSystem system(space, problem);

    const Index n = system.layout()->n_owned();
    const Vector x = test::random_vector(n, 1), direction = test::random_vector(n, 2);
    const auto residual_at = [&](double distance) {
      Vector moved = x;
      for (Index i = 0; i < n; ++i)
        moved[i] += distance * direction[i];
      return system.residual(moved, 0.6);
    };
    ElementMatrices jacobian;
    system.linearise(direction, 1, jacobian); // which must leave no trace
    system.linearise(x, 0.6, jacobian);
    Vector derivative;
    jacobian.assembled(n).multiply(direction, derivative);
    const Vector ahead = residual_at(1e-6), behind = residual_at(-1e-6);
    for (Index i = 0; i < n; ++i)
      ASSERT_NEAR(derivative[i], (ahead[i] - behind[i]) / 2e-6, 1e-7) << shape << ", row " << i;
  }
}

TEST(TaylorHood, SubdividedCellsFillTheDomainAndKeepTheirOrientation) {
  for (const char* shape : shapes) {
    const TaylorHood space(make_domain(Communicator(), MeshSettings(every_term(shape).root())));
    const MeshPiece piece = space.mesh().subdivided(space.n_owned_cells());
    const ShapeFunctions centre(piece.shape, reference_centre(piece.shape));
    const Index n_parts = count(piece.cell_vertices) / centre.n_vertices;
    const double reference_volume = !is_simplex(piece.shape) ? 1 : space.dimension() == 2 ? 0.5 : 1.0 / 6;
    for (Index part = 0; part < n_parts; ++part)
      ASSERT_NEAR(Jacobian(centre, corners_of(piece, part)).determinant * reference_volume, 2.0 / n_parts,
                  1e-14)
          << shape << ", part " << part;
  }
}
} // namespace
} // namespace alisio
