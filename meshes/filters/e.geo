// Stands in for filter E of Sandoval's thesis: a U-turn with a wide and a narrow leg, in four subdomains.
per_leg = 2;
length = 0.06;
widths[] = {0.06, 0.035};
height = 0.05;
gap = 0.006;
port = 0.009;
// The thesis's coarse mesh; its fine one is near 0.00147.
Mesh.MeshSizeMax = 0.00186;
Include "u-turn.geo";
