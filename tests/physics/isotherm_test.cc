#include <alisio/physics/isotherm.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace alisio {
namespace {
const Isotherm isotherms[] = {Isotherm::linear(0.4), Isotherm::langmuir(0.375, 4),
                              Isotherm::freundlich(0.3, 0.4, 1e-9), Isotherm::freundlich(0.3, 1.5, 1e-9)};

TEST(Isotherm, FollowsItsFormulaAndRisesThroughZero) {
  EXPECT_DOUBLE_EQ(isotherms[0].loading(2), 0.8);
  EXPECT_DOUBLE_EQ(isotherms[1].loading(1.25), 0.3125);
  EXPECT_NEAR(isotherms[2].loading(0.01), 0.3 * std::pow(0.01, 0.4), 1e-15);
  for (const Isotherm& isotherm : isotherms) {
    const Vector c = {-10, -0.3, -0.1, -1e-8, -1e-10, 0, 1e-10, 1e-9, 1e-8, 0.1, 10};
    for (Index k = 1; k < count(c); ++k)
      EXPECT_GT(isotherm.loading(c[k]), isotherm.loading(c[k - 1]));
  }
}

TEST(Isotherm, LinearUptakeIsExact) {
  const double ratio = 50, equilibrium = 0.4 / (1 + 0.4 * ratio);
  for (int decade = -60; decade <= 40; ++decade) {
    const double relaxation = std::pow(10, decade / 10.0);
    double c = 1, q = 0;
    isotherms[0].take_up(relaxation, 1, &ratio, &c, &q);
    EXPECT_NEAR(q / (-equilibrium * std::expm1(-relaxation * (1 + 0.4 * ratio))), 1, 2e-6) << relaxation;
  }
}

TEST(Isotherm, StiffUptakeKeepsMassAndSignAndFindsEquilibrium) {
  std::mt19937 random(1);
  std::uniform_real_distribution<> share(0, 1);
  const Index n = 203;
  for (const Isotherm& isotherm : isotherms) {
    Vector ratio(n), c(n), q(n), mass(n);
    for (Index i = 0; i < n; ++i) {
      ratio[i] = 750 * share(random);
      c[i] = i % 5 == 0 ? 0 : std::pow(share(random), 4);
      q[i] = i % 3 == 0 ? 0 : isotherm.loading(share(random));
      mass[i] = c[i] + ratio[i] * q[i];
    }
    for (int step = 0; step < 300; ++step) {
      isotherm.take_up(5, n, ratio.data(), c.data(), q.data());
      ASSERT_GE(*std::min_element(c.begin(), c.end()), -1e-12);
    }
    for (Index i = 0; i < n; ++i) {
      EXPECT_NEAR(c[i] + ratio[i] * q[i], mass[i], 1e-13 * mass[i]);
      EXPECT_NEAR(q[i], isotherm.loading(c[i]), 1e-9);
    }
  }
}
} // namespace
} // namespace alisio
