// Two legs of carbon chambers side by side, joined at their far ends by a chamber of air, with both ports at
// x = 0. The file that includes this one sets per_leg, length, widths[] of the legs, height, gap and port.
SetFactory("OpenCASCADE");
wall = 0.004;
sides[] = {0, widths[0] + wall};
carbon[] = {};
air[] = {};
For leg In {0 : 1}
  For k In {0 : per_leg - 1}
    carbon[] += newv;
    Box(newv) = {k * (length + gap), sides[leg], 0, length, widths[leg], height};
    If (k > 0)
      air[] += newv;
      Box(newv) = {k * (length + gap) - gap, sides[leg], 0, gap, widths[leg], height};
    EndIf
  EndFor
EndFor
air[] += newv;
Box(newv) = {per_leg * (length + gap) - gap, 0, 0, 2 * gap, sides[1] + widths[1], height};

For leg In {0 : 1}
  middles[leg] = sides[leg] + widths[leg] / 2;
  Disk(1000 + leg) = {0, 0, 0, port};
  Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} { Surface{1000 + leg}; }
  Translate {0, middles[leg], height / 2} { Surface{1000 + leg}; }
EndFor
BooleanFragments { Volume{carbon[], air[]}; Surface{1000, 1001}; Delete; } {}

reach = 1.1 * port;
low = height / 2 - reach;
high = height / 2 + reach;
Physical Volume("carbon") = {carbon[]};
Physical Volume("air") = {air[]};
Physical Surface("inlet") = Surface In BoundingBox {-gap, middles[0] - reach, low, gap, middles[0] + reach, high};
Physical Surface("outlet") = Surface In BoundingBox {-gap, middles[1] - reach, low, gap, middles[1] + reach, high};
