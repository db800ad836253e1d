// Round carbon chambers along x, with air gaps between them and a port at each end. The file that includes
// this one sets lengths[] and radii[] of the chambers, gap and port, in metres.
SetFactory("OpenCASCADE");
last = 2 * #lengths[] - 1;
x = 0;
For k In {0 : #lengths[] - 1}
  Cylinder(2 * k + 1) = {x, 0, 0, lengths[k], 0, 0, radii[k]};
  x += lengths[k];
  If (2 * k + 1 < last)
    Cylinder(2 * k + 2) = {x, 0, 0, gap, 0, 0, Min(radii[k], radii[k + 1])};
    x += gap;
  EndIf
EndFor

For side In {0 : 1}
  Disk(1000 + side) = {0, 0, 0, port};
  Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} { Surface{1000 + side}; }
  Translate {side * x, 0, 0} { Surface{1000 + side}; }
EndFor
BooleanFragments { Volume{1 : last}; Surface{1000, 1001}; Delete; } {}

reach = 1.1 * port;
Physical Volume("carbon") = {1 : last : 2};
Physical Volume("air") = {2 : last - 1 : 2};
Physical Surface("inlet") = Surface In BoundingBox {-gap, -reach, -reach, gap, reach, reach};
Physical Surface("outlet") = Surface In BoundingBox {x - gap, -reach, -reach, x + gap, reach, reach};
