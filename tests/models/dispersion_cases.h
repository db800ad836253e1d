#pragma once

#include "support/program.h"

#include <alisio/input/terrain.h>

#include <gtest/gtest.h>

namespace alisio::test {

using Keys = std::vector<std::string>;

/// A uniform wind of 5 m/s along x and K = 5 m²/s, with 1 kg/s of `a` from 40 m above the origin.
inline const std::string flat_plume = R"(
  set Model = dispersion
  subsection Terrain
    set Elevation = 0
    set Extent = -150, -300 : 1000, 300
  end
  subsection Wind
    set Speed = 5
    set Direction = 270
    set Profile = uniform
  end
  subsection Atmosphere
    set Horizontal diffusivity = 10
    set Vertical diffusivity = 5
  end
  subsection Species a
  end
  subsection Source stack
    set Position = 0, 0
    set Height = 40
    set Emission = a: 1
  end
  subsection Mesh
    set Top = 250
  end
  subsection Output
    set Frames = 0
    set Map resolution = 10
  end
)";

inline const std::string hill_weather = R"(
  subsection Terrain
    set Elevation = 80 * exp(-((x - 1200)^2 + (y - 900)^2) / 400^2)
    set Extent = 0, 0 : 2400, 1600
    set Roughness length = 0.2
  end
  subsection Wind
    set Speed = 4
    set Direction = 260
  end
)";

/// A hot stack upwind of a hill in the rain, on a coarse mesh, with the preset and a fifth species.
inline const std::string hill_plume = "set Model = dispersion\n" + hill_weather + R"(
  subsection Atmosphere
    set Rain rate = 5
  end
  subsection Chemistry
    set Preset = sulphur and nitrogen
  end
  subsection Species SO2
    set Conversion = sulphate: 1e-3
    set Threshold = 1e-7
  end
  subsection Species ozone
    set Background = 6e-8
    set Decay rate = 1e-4
  end
  subsection Source stack
    set Position = 400, 750
    set Height = 30
    set Diameter = 2
    set Exit speed = 10
    set Exit temperature = 400
    set Emission = SO2: 0.1, NOx: 0.05
  end
  subsection Mesh
    set Resolution = 300
    set Coarsest resolution = 400
    set Plume resolution = 0.6
    set Top = 600
    set Layers = 9
  end
  subsection Time
    set End = 400
    set Step = 5
  end
  subsection Output
    set Frames = 2
    set Map resolution = 20
    set Averaging period = 100
  end
)";

/// For `hill_plume`: its stack is meshed, and is followed by a plume that rises and by a meshed vent.
inline const Keys meshed_stacks = {"Source stack/Release=outlet",
                                   "Source stack/Exit temperature=",
                                   "Source stack/Diameter=8",
                                   "Source stack/Exit speed=3",
                                   "Source flare/Position=500, 1000",
                                   "Source flare/Height=60",
                                   "Source flare/Emission=NOx: 0.02",
                                   "Source vent/Position=1100, 500",
                                   "Source vent/Height=0",
                                   "Source vent/Diameter=12",
                                   "Source vent/Release=outlet",
                                   "Source vent/Exit speed=1",
                                   "Source vent/Outlet concentration=SO2: 1e-5",
                                   "Mesh/Plume resolution=0.3",
                                   "Mesh/Layers=14",
                                   "Time/Step=2",
                                   "Time/End=160"};

/// Three records of 200 s, the second a calm, with a shower and an emission that stops and starts again.
inline Keys episode_in(const ScratchFolder& folder) {
  const auto file = [&](const char* name, const char* text) { return folder.write(name, text).string(); };
  return {"Wind/Speed=",
          "Wind/Direction=",
          "Wind/Stations=" + file("wind.csv", "name,x,y,height,time,speed,direction\n"
                                              "mast,600,400,10,2020-06-01 12:00:00,4,260\n"
                                              "mast,600,400,10,2020-06-01 12:03:20,0,0\n"
                                              "mast,600,400,10,2020-06-01 12:06:40,3,200\n"),
          "Atmosphere/Rain rate=",
          "Atmosphere/Rain table=" + file("rain.csv", "time,rain (mm/h)\n100,5\n200,0\n"),
          "Source stack/Emission=",
          "Source stack/Emission table=" + file("emission.csv", "Time;SO2 (G/S);NOx;Remarks\n"
                                                                "2020-06-01 12:00:00;100;0,05;full load\n"
                                                                "2020-06-01 12:02:02;0;0,05\n"
                                                                "2020-06-01 12:05:00;50;0\n"),
          "Time/End=600"};
}

inline Raster map_in(const Outcome& outcome, const std::string& name) {
  Parameters parameters;
  parameters.set("Terrain/File=" + (outcome.folder / name).string());
  return Terrain::read(TerrainSettings(parameters.root())).elevation;
}

inline const std::vector<std::string> hill_species = {"SO2", "sulphate", "NOx", "HNO3", "ozone"};

/// Fails unless two runs of `hill_plume` agree on each species' fate and peak to this share.
inline void expect_same_plumes(const Outcome& a, const Outcome& b, double share) {
  ASSERT_EQ(a.status, 0) << a.errors;
  ASSERT_EQ(b.status, 0) << b.errors;
  for (const std::string& name : hill_species)
    for (const char* key : {"/mass/held", "/mass/dry_deposited", "/mass/wet_deposited", "/ground/peak"}) {
      const double expected = a.number("species/" + name + key);
      EXPECT_NEAR(b.number("species/" + name + key), expected, share * expected) << name << key;
    }
}

} // namespace alisio::test
