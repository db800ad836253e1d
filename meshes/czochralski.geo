// The melt in a crucible of radius 1 and depth 1, under a crystal of radius 0.5. All surfaces are flat or
// cylindrical.
SetFactory("OpenCASCADE");
DefineConstant[ size = 0.25 ];
e = 1e-4;

Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};
Disk(10) = {0, 0, 1, 0.5};
BooleanFragments { Volume{1}; Surface{10}; Delete; } {}

crystal() = Surface In BoundingBox {-0.5 - e, -0.5 - e, 1 - e, 0.5 + e, 0.5 + e, 1 + e};
meniscus() = Surface In BoundingBox {-2, -2, 1 - e, 2, 2, 1 + e};
bottom() = Surface In BoundingBox {-2, -2, -e, 2, 2, e};
wall() = Surface{:};
wall() -= {meniscus(), bottom()};
meniscus() -= crystal();

Physical Volume("melt") = {1};
Physical Surface("crystal") = crystal();
Physical Surface("meniscus") = meniscus();
Physical Surface("bottom") = bottom();
Physical Surface("wall") = wall();
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
