"""pvbatch paraview_frames.py FOLDER: runs the folder's view.py, and tabulates what ParaView reads."""
import runpy
import sys

from paraview import servermanager, simple

folder = sys.argv[1]
sys.argv = ["view.py", f"{folder}/view.png"]
solution = runpy.run_path(f"{folder}/view.py")["solution"]
integrals = simple.IntegrateVariables(Input=solution)

with open(f"{folder}/frames.csv", "w") as table:
    print("time,cells,volume,concentration,fields", file=table)
    for time in solution.TimestepValues:
        integrals.UpdatePipeline(time)
        totals = servermanager.Fetch(integrals)
        print(time, solution.GetDataInformation().GetNumberOfCells(),
              totals.GetCellData().GetArray("Volume").GetValue(0),
              totals.GetPointData().GetArray("concentration").GetValue(0),
              " ".join(solution.PointData.keys() + solution.CellData.keys()), sep=",", file=table)
