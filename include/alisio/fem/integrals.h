#pragma once

#include <alisio/fem/space.h>
#include <alisio/input/expression.h>
#include <alisio/sparse/nodal_values.h>

namespace alisio {

/// ∫ w N_i for every owned and ghost node, for each of several weights w that are constant in each region:
/// the node's share of the pore volume, or of the carbon. Collective.
std::vector<Vector> nodal_shares(const Space& space, const std::vector<Vector>& weights_by_region);

/// ∫ N_i over some patches of the boundary, for every owned and ghost node. Collective.
Vector nodal_areas(const Space& space, const std::function<bool(int patch)>& includes);
/// The same for one patch, divided by its area. Collective.
NodalValues shares_of_patch(const Space& space, int patch);

/// A formula's values at the owned and ghost nodes.
Vector nodal_values(const Space& space, const Expression& formula, double time = 0);

/// Of the whole domain; its area in two dimensions. Collective.
double volume_of(const Space& space);

/// The least and the greatest value of a local vector on any rank. Collective.
std::pair<double, double> extremes(const Communicator& communicator, const Vector& field);
/// Their difference, but no less than a solver's noise would make it. Collective.
double range_of(const Communicator& communicator, const Vector& field);

struct FieldError {
  /// (∫ (c_h − c)²)^½, and the largest difference at a node.
  double l2 = 0, maximum = 0;
};

/// Of a field whose ghosts are up to date. Collective.
FieldError error_against(const Space& space, const Vector& field, const Expression& exact, double time = 0);

} // namespace alisio
