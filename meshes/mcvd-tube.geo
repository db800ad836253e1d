// A tube of diameter 1 along x, in hexahedra: a square core of `across` by `across` cells, and `rings` layers
// around it that thin towards the wall.
DefineConstant[ length = 12, layers = 24, across = 3, rings = 3 ];

Point(9) = {0, 0, 0};
For k In {1 : 4}
  angle = (2 * k - 1) * Pi / 4;
  Point(k) = {0, 0.3 * Cos(angle), 0.3 * Sin(angle)};
  Point(4 + k) = {0, 0.5 * Cos(angle), 0.5 * Sin(angle)};
  Line(8 + k) = {4 + k, k};
EndFor
For k In {1 : 4}
  next = k % 4 + 1;
  Line(k) = {k, next};
  Circle(4 + k) = {4 + k, 9, 4 + next};
  Curve Loop(k) = {4 + k, 8 + next, -k, -(8 + k)};
  Plane Surface(k) = {k};
EndFor
Curve Loop(5) = {1 : 4};
Plane Surface(5) = {5};
Transfinite Curve{1 : 8} = across + 1;
Transfinite Curve{9 : 12} = rings + 1 Using Progression 1.4;
Transfinite Surface{1 : 5};
Recombine Surface{1 : 5};

// Each extrusion lists the far end, the volume, and then the sides in the order of the curve loop.
outlet() = {}; gas() = {}; wall() = {};
For k In {1 : 5}
  made() = Extrude {length, 0, 0} { Surface{k}; Layers{layers}; Recombine; };
  outlet() += made(0);
  gas() += made(1);
  If (k < 5)
    wall() += made(2);
  EndIf
EndFor
Physical Volume("gas") = gas();
Physical Surface("inlet") = {1 : 5};
Physical Surface("outlet") = outlet();
Physical Surface("wall") = wall();
