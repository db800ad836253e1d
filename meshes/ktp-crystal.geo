// A solution in a vessel of radius 1 and depth 1.6, around a block-shaped crystal at half its depth.
SetFactory("OpenCASCADE");
DefineConstant[ size = 0.25 ];
depth = 1.6; e = 1e-4;

Cylinder(1) = {0, 0, 0, 0, 0, depth, 1};
Box(2) = {-0.45, -0.25, depth / 2 - 0.2, 0.9, 0.5, 0.4};
BooleanDifference(3) = { Volume{1}; Delete; } { Volume{2}; Delete; };

crystal() = Surface In BoundingBox {-0.5, -0.5, e, 0.5, 0.5, depth - e};
top() = Surface In BoundingBox {-2, -2, depth - e, 2, 2, depth + e};
vessel() = Surface{:};
vessel() -= {crystal(), top()};

Physical Volume("solution") = {3};
Physical Surface("crystal") = crystal();
Physical Surface("surface") = top();
Physical Surface("vessel") = vessel();
MeshSize { PointsOf { Surface{crystal()}; } } = 0.7 * size;
Mesh.MeshSizeMax = size;
