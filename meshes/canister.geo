// A straight canister: a row of carbon chambers with air gaps between them, and a round port at each end.
// Lengths are in metres. With these constants it has about 97 000 nodes.
SetFactory("OpenCASCADE");
DefineConstant[ chambers = 9, carbon = 0.03, gap = 0.006, width = 0.05, height = 0.04, port = 0.008 ];
Mesh.MeshSizeMax = 0.00175;
Mesh.Algorithm3D = 10; // HXT, five times quicker than the default

last = 2 * chambers - 1;
length = 0;
For k In {1 : last}
  thickness = (k % 2 == 1) ? carbon : gap;
  Box(k) = {length, 0, 0, thickness, width, height};
  length += thickness;
EndFor

For side In {0 : 1}
  Disk(1000 + side) = {0, 0, 0, port};
  Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} { Surface{1000 + side}; }
  Translate {side * length, width / 2, height / 2} { Surface{1000 + side}; }
EndFor
BooleanFragments { Volume{1 : last}; Surface{1000, 1001}; Delete; } {}

Physical Volume("carbon") = {1 : last : 2};
Physical Volume("air") = {2 : last - 1 : 2};
margin = port / 10;
y0 = width / 2 - port - margin;  y1 = width - y0;
z0 = height / 2 - port - margin; z1 = height - z0;
Physical Surface("inlet") = Surface In BoundingBox {-margin, y0, z0, margin, y1, z1};
Physical Surface("outlet") = Surface In BoundingBox {length - margin, y0, z0, length + margin, y1, z1};
