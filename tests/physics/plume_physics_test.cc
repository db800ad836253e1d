#include <alisio/physics/chemistry.h>
#include <alisio/physics/eddy_diffusivity.h>
#include <alisio/physics/plume_rise.h>

#include <gtest/gtest.h>

namespace alisio {
namespace {

TEST(PlumeRise, FollowsBriggsInEachRegime) {
  const Stack large = {100, 5, 20, 400}, small = {20, 1, 10, 400};
  const double flux = 9.80665 * 20 * 25 * (400 - 280) / (4 * 400), weak = flux / 50;
  EXPECT_NEAR(buoyancy_flux(large, 280), flux, 1e-9);
  EXPECT_NEAR(plume_rise(large, {5, 280, 3}), 38.71 * std::pow(flux, 0.6) / 5, 1e-9);
  EXPECT_NEAR(plume_rise(small, {5, 280, 1}), 21.425 * std::pow(weak, 0.75) / 5, 1e-9);
  EXPECT_NEAR(plume_rise(large, {2, 280, 5}), 2.6 * std::cbrt(flux / (2 * 9.80665 / 280 * 0.035)), 1e-9);
  EXPECT_NEAR(plume_rise({20, 1, 10, 270}, {5, 280, 3}), 6, 1e-9);
  EXPECT_EQ(plume_rise({20}, {5, 280, 5}), 0);
  EXPECT_EQ(plume_rise(large, {0, 280, 3}), plume_rise(large, {1, 280, 3}));
  EXPECT_EQ(tip_downwash(large, 5), 0);
  EXPECT_NEAR(tip_downwash(small, 10), 1, 1e-12);
}

TEST(EddyDiffusivity, FollowsSimilarityAndNeverVanishes) {
  const BoundaryLayer stable = BoundaryLayer::of(0.4, 0.01, 1e-4, 1e-4, 0.3, 0.4);
  EXPECT_NEAR(EddyDiffusivity::in(stable, 2).vertical, 0.4 * 0.4 * 2 / 1.1, 0.005);
  const BoundaryLayer unstable = BoundaryLayer::of(0.4, -0.05, 1e-4, 1e-4, 0.3, 0.4);
  EXPECT_GT(EddyDiffusivity::in(unstable, 100).vertical, 10 * EddyDiffusivity::in(stable, 100).vertical);
  for (const double height : {0.0, 10.0, 5000.0}) {
    const EddyDiffusivity calm = EddyDiffusivity::in(BoundaryLayer::of(0, 0.1, 0.1, 1e-4, 0.3, 0.4), height);
    EXPECT_GT(calm.vertical, 0);
    EXPECT_GT(calm.horizontal, 0);
  }
}

TEST(Chemistry, StepsAChainExactlyHoweverStiff) {
  for (const double fast : {1e-3, 1.0, 1e6}) {
    const double slow = 1e-4, time = 300;
    const std::vector<Species> chain = {{"a", 0.02, 0, 0, {{1, fast}}}, {"b", 0.03, 0, 0, {}, slow}};
    const ReactionStep step(reaction_matrix(chain, 0), time);
    const double a = std::exp(-fast * time), b = 1.5 * fast / (fast - slow) * (std::exp(-slow * time) - a);
    EXPECT_NEAR(step.propagator(0, 0), a, 1e-13);
    EXPECT_NEAR(step.propagator(1, 0), b, 1e-12);
    EXPECT_NEAR(slow * step.integral(1, 0), 1.5 * (1 - a) - b, 1e-12);
  }
}

TEST(Chemistry, OrdersChainsAndFindsCycles) {
  std::vector<Species> species = {{"a"}, {"b", {}, 0, 0, {{0, 1}}}};
  EXPECT_EQ(order_of_formation(species), (std::vector{1, 0}));
  species[0].conversions = {{1, 1}};
  EXPECT_FALSE(order_of_formation(species));
}

} // namespace
} // namespace alisio
