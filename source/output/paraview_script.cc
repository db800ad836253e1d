#include <alisio/output/vtk_files.h>

#include <fmt/core.h>

namespace alisio {
namespace {
/// A Python expression for the text, whatever its characters.
std::string python_text(const std::string& text) {
  std::string literal;
  for (const unsigned char c : text)
    literal += c < ' ' || c > '~' || c == '"' || c == '\\' ? fmt::format("\\x{:02x}", c) : std::string(1, c);
  return fmt::format("os.fsdecode(b\"{}\")", literal);
}

constexpr const char* head = R"python("""Opens this run in ParaView.

    paraview --script=view.py       to look around
    pvbatch view.py picture.png     to save a picture
"""
import os
import sys

from paraview import simple

)python";

constexpr const char* body = R"python(
if "__file__" in globals():
    FOLDER = os.path.dirname(os.path.abspath(__file__))
solution = simple.PVDReader(registrationName="solution", FileName=os.path.join(FOLDER, "solution.pvd"))
solution.UpdatePipelineInformation()
times = solution.TimestepValues
times = list(times) if hasattr(times, "__len__") else [times]
time = times[len(times) // 2]
solution.UpdatePipeline(time)
bounds = solution.GetDataInformation().GetBounds()
centre = [(bounds[2 * axis] + bounds[2 * axis + 1]) / 2 for axis in range(3)]
size = [bounds[2 * axis + 1] - bounds[2 * axis] for axis in range(3)]

# Look along the shortest axis, with the longest across the picture. Terrain is seen from the south.
depth, up, across = (2, 1, 0) if GROUND or size[2] == 0 else sorted((2, 1, 0), key=lambda axis: size[axis])
eye = [0.0, 0.0, 0.0]
eye[depth] = 1.0
if size[2] == 0:
    shown = solution
elif GROUND:
    surface = simple.ExtractSurface(Input=simple.CleantoGrid(Input=solution))  # with the ranks' pieces joined
    shown = simple.Threshold(registrationName="ground", Input=surface, Scalars=["POINTS", "height"],
                             LowerThreshold=-1e-4, UpperThreshold=1e-4)
    eye[up] = -1.0
else:
    shown = simple.Clip(registrationName="cut", Input=solution)
    shown.ClipType.Origin, shown.ClipType.Normal = centre, eye
    eye[up], eye[across] = 0.35, -0.3

view = simple.GetActiveViewOrCreate("RenderView")
scene = simple.GetAnimationScene()
scene.UpdateAnimationUsingDataTimeSteps()
scene.AnimationTime = view.ViewTime = time
display = simple.Show(shown, view)
simple.ColorBy(display, ("POINTS" if FIELD in solution.PointData.keys() else "CELLS", FIELD))
simple.GetColorTransferFunction(FIELD).ApplyPreset("Viridis (matplotlib)", True)
display.RescaleTransferFunctionToDataRange(False, True)
display.SetScalarBarVisibility(view, True)
display.Ambient, display.Diffuse = 0.3, 0.8
if len(times) > 1:
    simple.Show(simple.AnnotateTimeFilter(Input=solution, Format="t = {time:g} s"), view)

simple.Render(view)
view.CameraFocalPoint = centre
view.CameraPosition = [centre[axis] + max(size) * eye[axis] for axis in range(3)]
view.CameraViewUp = [float(axis == up) for axis in range(3)]
picture = [name for name in getattr(sys, "argv", [])[1:] if name.endswith(".png")]
if picture:
    view.ViewSize = [1280, 720]
view.ResetCamera(True)
view.GetActiveCamera().Dolly(0.85)
simple.SetActiveSource(shown)
simple.Render(view)
if picture:
    simple.SaveScreenshot(picture[0], view, OverrideColorPalette="WhiteBackground")
)python";
} // namespace

std::string paraview_script(const std::filesystem::path& folder, const std::string& field,
                            ParaviewSeries::View view) {
  return fmt::format("{}FOLDER = {}\nFIELD = {}\nGROUND = {}\n{}", head,
                     python_text(std::filesystem::absolute(folder)), python_text(field),
                     view == ParaviewSeries::View::ground ? "True" : "False", body);
}

} // namespace alisio
