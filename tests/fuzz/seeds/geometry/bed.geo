/* A bed */ DefineConstant[ a = 1, b = {2, Name 3} ]; // m
If (!Exists(c)) c = 1; EndIf
Include "input";
v() = ShapeFromFile("a.step");
