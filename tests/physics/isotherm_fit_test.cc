#include "support/paths.h"

#include <alisio/input/isotherm_table.h>
#include <alisio/physics/isotherm_fit.h>

#include <gtest/gtest.h>

namespace alisio {
namespace {
TEST(IsothermFitting, RecoversEachLawFromItsOwnPoints) {
  const Vector concentrations{0, 0.01, 0.05, 0.2, 0.6, 1.25};
  for (const Isotherm& law :
       {Isotherm::linear(0.0025), Isotherm::langmuir(0.375, 4), Isotherm::langmuir(0.1, 900),
        Isotherm::freundlich(0.4, 0.3, 1e-9), Isotherm::freundlich(0.1, 1.4, 1e-9)}) {
    Vector loadings = concentrations;
    for (double& value : loadings)
      value = law.loading(value);
    const IsothermFit best = fit_isotherms(concentrations, loadings).front();
    EXPECT_EQ(best.isotherm.kind, law.kind);
    EXPECT_NEAR(best.isotherm.scale, law.scale, 1e-8 * law.scale);
    EXPECT_NEAR(best.isotherm.shape, law.shape, 1e-8 * law.shape);
    EXPECT_LT(best.largest_error, 1e-9);
  }
}

TEST(IsothermFitting, ButaneOnCarbonIsFittedToAMinimumOfTheSquares) {
  SKIP_WITHOUT_DATA();
  const IsothermTable table =
      read_isotherm_table({test::data_file("adsorption/pygaps_BAX1500_butane_298K.json"), {}, {}, {}});
  const auto squares = [&](const Isotherm& isotherm) {
    double sum = 0;
    for (Index i = 0; i < count(table.loadings); ++i)
      sum += std::pow(table.loadings[i] - isotherm.loading(table.concentrations[i]), 2);
    return sum;
  };
  const std::vector<IsothermFit> fits = fit_isotherms(table.concentrations, table.loadings);
  EXPECT_EQ(fits.front().isotherm.kind, Isotherm::Kind::freundlich);
  EXPECT_LT(fits.front().standard_error, 0.03 * table.loadings.back());
  for (const IsothermFit& fit : fits)
    for (const double scale : {0.9999, 1.0, 1.0001})
      for (const double shape : {0.9999, 1.0, 1.0001}) {
        Isotherm nearby = fit.isotherm;
        nearby.scale *= scale;
        nearby.shape *= shape;
        EXPECT_LE(squares(fit.isotherm), squares(nearby));
      }
}

} // namespace
} // namespace alisio
