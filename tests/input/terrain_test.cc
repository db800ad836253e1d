#include "support/errors.h"
#include "support/paths.h"

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/input/observations.h>

#include <algorithm>

namespace alisio {
namespace {
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

class TerrainFiles : public testing::Test {
protected:
  void SetUp() override { log::reset(); }

  /// 20 × 10 cells of 100 m from (500000, 4800000), on the plane z = 1000 + 0.1 Δx + 0.01 Δy but for one
  /// cell.
  std::string grid(const std::string& odd_cell = "") const {
    std::string text =
        "ncols 20\nnrows 10\nxllcorner 500000\nyllcorner 4800000\ncellsize 100\nNODATA_value -1\n";
    for (int row = 0; row < 10; ++row)
      for (int column = 0; column < 20; ++column)
        text += (row == 4 && column == 9 && !odd_cell.empty() ? odd_cell
                                                              : std::to_string(1014.5 + 10 * column - row)) +
                (column == 19 ? "\n" : " ");
    return folder.write("plane.asc", text);
  }

  /// That grid, with another place, coordinate system or unit.
  std::string vrt(const std::string& system,
                  const std::string& placement = "500000, 100, 0, 4801000, 0, -100",
                  const std::string& band = "", const std::string& source = "plane.asc",
                  const std::string& name = "plane.vrt") const {
    grid();
    return folder.write(name, fmt::format(R"(<VRTDataset rasterXSize="20" rasterYSize="10">
      <SRS>{}</SRS><GeoTransform>{}</GeoTransform>
      <VRTRasterBand dataType="Float32" band="1">{}
        <SimpleSource><SourceFilename relativeToVRT="1">{}</SourceFilename></SimpleSource>
      </VRTRasterBand></VRTDataset>)",
                                          system, placement, band, source));
  }

  static Terrain read(const std::string& file, const std::string& more = "") {
    const Parameters parameters =
        Parameters::from_text("subsection Terrain\nset File = " + file + "\n" + more + "\nend");
    return Terrain::read(TerrainSettings(parameters.root()));
  }

  Observations stations(const std::string& table, std::optional<double> interval = {}) const {
    return read_observations(folder.write("stations.csv", table), read(grid(), "set Latitude = 43"),
                             interval);
  }

  test::ScratchFolder folder;
};

TEST_F(TerrainFiles, APlaneIsReadExactlyOutToItsEdges) {
  const Terrain terrain = read(grid(), "set Latitude = 43");
  EXPECT_NEAR(terrain.elevation({500000, 4800000}), 1000, 1e-3);
  EXPECT_NEAR(terrain.elevation({501234, 4800567}), 1129.07, 1e-3);
  EXPECT_THAT(log::warnings(), IsEmpty());
}

TEST_F(TerrainFiles, SouthUpFeetAndScaledValuesAreBroughtToMetresNorthUp) {
  EXPECT_NEAR(read(vrt("EPSG:32612", "500000, 100, 0, 4800000, 0, 100")).elevation({500000, 4800000}), 1010,
              1e-3);
  const std::string usual = "500000, 100, 0, 4801000, 0, -100";
  EXPECT_NEAR(read(vrt("EPSG:32612", usual, "<UnitType>ft</UnitType>")).elevation.max(), 1204.5 * 0.3048,
              1e-3);
  EXPECT_NEAR(read(vrt("EPSG:32612", usual, "<UnitType>cm</UnitType>")).elevation.max(), 12.045, 1e-3);
  EXPECT_NEAR(read(vrt("EPSG:32612", usual, "<Scale>2</Scale><Offset>5</Offset>")).elevation.max(), 2414,
              1e-3);
  EXPECT_NEAR(read(grid(), "set Elevation unit = feet").elevation.max(), 1204.5 * 0.3048, 1e-3);
}

TEST_F(TerrainFiles, DegreesFeetAndMercatorAreReprojected) {
  const Terrain degrees = read(vrt("EPSG:4326", "-111.01, 0.001, 0, 43.005, 0, -0.001"));
  EXPECT_THAT(degrees.system.name(), HasSubstr("12N"));
  EXPECT_NEAR(degrees.extent().width(), 0.02 * 111320 * std::cos(43 * pi / 180), 5);
  EXPECT_NEAR(degrees.latitude, 43, 1e-4);
  EXPECT_NEAR(degrees.elevation(degrees.place({-111.005, 43})), 1055, 0.1);
  EXPECT_THAT(log::warnings(), IsEmpty());

  const Terrain feet = read(vrt("EPSG:2241", "656000, 100, 0, 500000, 0, -100"));
  EXPECT_NEAR(feet.extent().width(), 609.6, 10);
  EXPECT_NEAR(feet.elevation(feet.place({657000, 499500})), 1105 * 0.3048, 0.1);
  EXPECT_NEAR(read(vrt("EPSG:3857", "1000000, 100, 0, 8400000, 0, -100")).extent().width(), 1000, 10);
}

TEST_F(TerrainFiles, GapsAreFilledWithAWarningAndTheFileIsUntouched) {
  for (const char* gap : {"-1", "0", "-32768"}) {
    log::reset();
    const std::string file = grid(gap), before = test::contents(file);
    EXPECT_NEAR(read(file).elevation({500950, 4800550}), 1100.5, 3) << gap;
    EXPECT_THAT(log::warnings(), Contains(HasSubstr("1 of 200 cells were filled")));
    EXPECT_EQ(test::contents(file), before);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  }
  EXPECT_EQ(read(grid("0"), "set Missing value = -9999").elevation.min(), 0);
}

TEST_F(TerrainFiles, AnExtentCrops) {
  const Terrain terrain = read(grid(), "set Extent = 500500, 4800200 : 501500, 4800800");
  EXPECT_EQ(terrain.extent().area(), 1000 * 600);
  EXPECT_NEAR(terrain.elevation({500500, 4800200}), 1052, 1e-3);
  EXPECT_ERROR(read(grid(), "set Extent = 0, 0 : 10, 10"), InputError, "does not overlap");
}

TEST_F(TerrainFiles, RoughnessComesFromARasterOfAnotherGrid) {
  const std::string header = "ncols 2\nnrows 1\nxllcorner 500000\nyllcorner 4800000\ncellsize 1000\n";
  const Terrain terrain =
      read(grid(), "set Roughness file = " + folder.write("z0.asc", header + "0.01 1.0\n").string());
  EXPECT_NEAR(terrain.roughness_at({500100, 4800500}), 0.01, 1e-6);
  EXPECT_NEAR(terrain.roughness_at({501900, 4800500}), 1, 1e-6);
  EXPECT_ERROR(
      read(grid(), "set Roughness file = " + folder.write("classes.asc", header + "11 42\n").string()),
      InputError, "land-cover");
}

TEST_F(TerrainFiles, VirtualPathsAndServicesAreRefusedAtAnyDepth) {
  const std::string local = grid(), usual = "500000, 100, 0, 4801000, 0, -100";
  for (const std::string& source : {"/vsicurl/file://" + local, "/vsigzip/" + local, "file://" + local}) {
    EXPECT_ERROR(read(vrt("", usual, "", source)), InputError, "only local files");
    EXPECT_ERROR(read(vrt("", usual, "", "plane.vrt", "outer.vrt")), InputError, "only local files");
  }
  EXPECT_ERROR(read(vrt("", usual, "", "GTIFF_DIR:1:plane.asc")), InputError, "not a local file");
  EXPECT_ERROR(read(vrt("", usual, "", "plane.vrt")), InputError, "its own sources");
  const std::string service =
      "<GDAL_WMS><Service name=\"TMS\"><ServerUrl>file://" + local + "</ServerUrl></Service></GDAL_WMS>";
  EXPECT_ERROR(read(folder.write("service.xml", service)), InputError, "web services are refused");
  EXPECT_ERROR(read(vrt("", usual, "", "service.xml")), InputError, "service.xml");
}

TEST_F(TerrainFiles, DirectionsAreFromTrueNorth) {
  // 3° east of the zone's meridian at 60° north, true north lies 3° sin 60° to the west of the grid's.
  const Terrain terrain = read(vrt("EPSG:32612", "666300, 100, 0, 6655700, 0, -100"));
  const Point place = terrain.extent().centre(), wind = terrain.wind_vector(2, 180, place);
  EXPECT_NEAR(std::atan2(wind.x, wind.y) * 180 / pi, -3 * std::sin(pi / 3), 0.02);
  EXPECT_NEAR(terrain.wind_direction(wind, place), 180, 1e-9);
}

TEST_F(TerrainFiles, StationsHaveUnitsCalmsGapsAndTheirOwnAlpha) {
  const Observations found = stations("time,name,x,y,height (ft),speed (km/h),direction,alpha\n"
                                      "0,a,500100,4800100,10,36,270,2\n0,b,501000,4800500,20,0,,\n"
                                      "60,a,500100,4800100,10,,,\n60,b,501000,4800500,20,-9999,10,\n"
                                      "120,a,500100,4800100,10,18,360,\n120,b,501000,4800500,20,NA,10,\n"
                                      "0,near,499000,4800500,20,36,270,\n0,far,0,0,20,5,5,\n");
  ASSERT_EQ(found.stations.size(), 3);
  EXPECT_NEAR(found.stations[0].height, 3.048, 1e-12);
  ASSERT_EQ(found.records.size(), 2);
  EXPECT_NEAR(found.records[0].observations[0].wind.x, 10, 1e-12);
  EXPECT_EQ(found.records[0].observations[1].wind, Point{});
  EXPECT_EQ(found.records[0].alpha, 2);
  EXPECT_NEAR(found.records[1].observations.at(0).wind.y, -5, 1e-12);
  EXPECT_EQ(found.gaps, Vector{60});
  EXPECT_THAT(log::warnings(), Contains(HasSubstr("'far'")));
}

TEST_F(TerrainFiles, StationsMayStandAtKilometres) {
  const Observations found =
      stations("name,x (km),y (km),height,speed,direction\na,500.1,4800.25,10,3,270\n");
  EXPECT_LT(norm(found.stations.at(0).place - Point{500100, 4800250}), 1e-6);
}

TEST_F(TerrainFiles, StationsThatReportAtOtherTimesAreInterpolatedOnComponents) {
  const Observations found =
      stations("name,x,y,height,speed,direction,time\n"
               "a,500100,4800100,10,4,350,2020-05-01 11:30\na,500100,4800100,10,4,10,2020-05-01 12:30\n"
               "b,501000,4800500,10,2,90,2020-05-01 11:45\nb,501000,4800500,10,6,90,2020-05-01 12:45\n");
  ASSERT_EQ(found.records.size(), 1);
  EXPECT_EQ(found.describe(0), "2020-05-01T12:00:00Z");
  EXPECT_NEAR(found.records[0].observations[0].wind.x, 0, 1e-12);
  EXPECT_NEAR(found.records[0].observations[1].wind.x, -3, 1e-12);
}

TEST_F(TerrainFiles, BadStationsAreNamed) {
  const std::string header = "name,x,y,height,speed,direction\n";
  EXPECT_ERROR(stations(header + "a,500100,4800100,10,-3,270\n"), InputError, "line 2");
  EXPECT_ERROR(stations(header + "a,500100,4800100,10,3,400\n"), InputError, "0 to 360");
  EXPECT_ERROR(stations(header + "a,500100,4800100,0,3,40\n"), InputError, "height 0");
  EXPECT_ERROR(stations(header + "a,4800100,500100,10,3,40\n"), InputError, "no station on or near");
  EXPECT_ERROR(stations("time," + header + "40346.75,a,500100,4800100,10,3,40\n"), InputError,
               "count of days");
  EXPECT_ERROR(stations("lat,lon,height,speed,direction\n43,-111,10,3,40\n"), InputError,
               "no coordinate system");
}

TEST_F(TerrainFiles, EveryAwkwardFileWorksOrIsRefusedWithItsCause) {
  SKIP_WITHOUT_DATA();
  for (const auto& entry : std::filesystem::directory_iterator(test::data_file("terrain"))) {
    const std::string name = entry.path().filename();
    if (name == "nodata.tif") {
      EXPECT_ERROR(read(entry.path()), InputError, "no valid cell");
    } else if (entry.path().extension() == ".tif") {
      const Raster elevation = read(entry.path()).elevation;
      EXPECT_TRUE(std::all_of(elevation.values.begin(), elevation.values.end(), [&](float z) {
        return name == "flat_test.tif" ? z == 0 : z >= 200 && z < 3700;
      })) << name;
    }
  }
}

TEST_F(TerrainFiles, WindNinjasFilesAreReadUnchanged) {
  SKIP_WITHOUT_DATA();
  const Observations mackay = read_observations(test::data_file("terrain/mackay_wx_stations_more.csv"),
                                                read(test::data_file("terrain/mackay_small.tif")));
  ASSERT_EQ(mackay.stations.size(), 6);
  EXPECT_NEAR(mackay.stations[1].height, 6.096, 1e-9);
  EXPECT_NEAR(norm(mackay.records[0].observations[1].wind), 8.9408, 1e-9);
  EXPECT_NEAR(mackay.records[0].observations[1].radius, 4828, 1);

  const Terrain valley = read(test::data_file("missoula/missoula_valley.tif"));
  const Observations snapshot =
      read_observations(test::data_file("missoula/snapshot/missoula_valley_stations_4.csv"), valley);
  ASSERT_EQ(snapshot.records.size(), 1);
  EXPECT_EQ(snapshot.records[0].observations.size(), 4);
  const Observations day =
      read_observations(test::data_file("missoula/day/missoula_valley_stations_4.csv"), valley);
  EXPECT_EQ(day.describe(0), "2018-06-21T03:00:00Z");
  EXPECT_EQ(day.records.at(12).time, 12 * 3600);
  EXPECT_EQ(day.records.at(12).observations.size(), 4);
}

} // namespace
} // namespace alisio
