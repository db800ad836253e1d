// Stands in for filter D of Sandoval's thesis: nine equal chambers, and so nine subdomains. Wider air gaps take
// their room from the carbon.
DefineConstant[ gap = 0.004 ];
For k In {0 : 8}
  lengths[k] = 0.036 - gap;
  radii[k] = 0.025;
EndFor
port = 0.008;
// The thesis's coarse mesh; its fine and extra fine ones are near 0.00156 and 0.00094.
Mesh.MeshSizeMax = 0.00185;
Include "chambers-in-a-row.geo";
