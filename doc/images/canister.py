"""Draws the README's picture from a run of parameters/canister.prm.

    xvfb-run -s '-screen 0 1400x1024x24 -noreset' pvbatch canister.py OUTPUT/solution.pvd canister.png
"""
import sys

from paraview import simple


def draw(series: str, picture: str) -> None:
    solution = simple.PVDReader(FileName=series)
    view = simple.CreateRenderView(ViewSize=[1400, 420], OrientationAxesVisibility=0)
    view.ViewTime = solution.TimestepValues[4]
    half = simple.Clip(Input=solution)
    half.ClipType.Origin, half.ClipType.Normal = [0, 0.025, 0], [0, -1, 0]
    display = simple.Show(half, view)
    simple.ColorBy(display, ("POINTS", "loading"))
    colours = simple.GetColorTransferFunction("loading")
    colours.ApplyPreset("Viridis (matplotlib)", True)
    colours.RescaleTransferFunction(0, 0.3125)
    display.Ambient, display.Diffuse = 0.4, 0.7
    display.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle, bar.RangeLabelFormat = "kg of butane per kg of carbon", "", "%.2f"
    bar.Orientation, bar.WindowLocation, bar.Position = "Horizontal", "Any Location", [0.335, 0.08]
    simple.Render(view)
    view.CameraFocalPoint, view.CameraPosition = [0.152, 0.03, 0.008], [0.1, -0.4, 0.17]
    view.CameraViewUp, view.CameraViewAngle = [0, 0, 1], 13.5
    simple.SaveScreenshot(picture, view, OverrideColorPalette="WhiteBackground")


draw(*sys.argv[1:3])
