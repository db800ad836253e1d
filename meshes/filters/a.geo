// Stands in for filter A of Rodríguez-Ferran and Sandoval: straight, with three equal chambers.
lengths[] = {0.06, 0.06, 0.06};
radii[] = {0.03, 0.03, 0.03};
gap = 0.01;
port = 0.01;
// The paper's coarse mesh; its coarser and fine ones are near 0.00484 and 0.00174.
Mesh.MeshSizeMax = 0.00306;
Include "chambers-in-a-row.geo";
