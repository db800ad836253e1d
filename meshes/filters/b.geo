// Stands in for filter B of Rodríguez-Ferran and Sandoval: a U-turn with three chambers in each leg.
per_leg = 3;
length = 0.045;
widths[] = {0.045, 0.045};
height = 0.045;
gap = 0.007;
port = 0.009;
// The paper's coarse mesh; its fine one is near 0.00198.
Mesh.MeshSizeMax = 0.00243;
Include "u-turn.geo";
