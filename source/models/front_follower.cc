#include <alisio/models/front_follower.h>

#include <alisio/fem/integrals.h>

namespace alisio {

FrontFollower::Settings FrontFollower::Settings::read(const Section& root) {
  Settings settings{AdaptivitySettings::read(root)};
  const Section section = root.section("Adaptivity");
  if (section.applies(settings.mesh.enabled()))
    settings.change = section.number(
        {"Change",
         "The mesh is adapted again when some concentration has changed by this share of its range"},
        Range::positive(1), settings.change);
  return settings;
}

Vector FrontFollower::indicators(const Space& space, const Vector& concentration) {
  range_ = std::max(range_, range_of(space.communicator(), concentration));
  return variation_in_cells(space, concentration, range_ > 0 ? range_ : 1);
}

bool FrontFollower::refine_for_start(Domain& domain, Space& space, Evolution& evolution) {
  Vector indicator = indicators(space, evolution.state().front().values);
  space.for_each_boundary_face(1, [&](const Element& face) {
    const ScalarBoundary& boundary = evolution.transport().problem().boundary_on(face.patch);
    if (boundary.is_inlet() && !boundary.value.is_zero())
      indicator[face.cell] = 2 * settings_.mesh.refine_above;
  });
  return adapt(domain, space, indicator, settings_.mesh);
}

void FrontFollower::remember(Evolution& evolution) {
  if (settings_.mesh.enabled())
    remembered_ = evolution.concentration();
}

void FrontFollower::restore(const Vector& remembered, double range, Evolution& evolution) {
  remembered_ = evolution.transport().numbering().to_new(remembered);
  range_ = range;
}

bool FrontFollower::has_fallen_behind(Evolution& evolution) const {
  if (!settings_.mesh.enabled())
    return false;
  const Layout& layout = *evolution.transport().numbering().layout();
  const Vector& concentration = evolution.concentration();
  bool moved = false;
  for (Index i = 0; i < layout.n_owned() && !moved; ++i)
    moved = std::abs(concentration[i] - remembered_[i]) > settings_.change * range_;
  return layout.communicator().any(moved);
}

bool FrontFollower::adapt_to(std::vector<Evolution::Field>& state, Domain& domain, Space& space) {
  std::vector<CarriedField> fields;
  fields.reserve(state.size());
  for (Evolution::Field& field : state)
    fields.push_back({&field.values, field.weight_by_region});
  return adapt(domain, space, indicators(space, state.front().values), settings_.mesh, fields);
}

} // namespace alisio
