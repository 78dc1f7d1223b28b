import couplings as C
import lorentz as L
import particles as P
from object_library import Vertex

V_1 = Vertex(
    name="V_1",
    particles=[P.e__plus__, P.e__minus__, P.a],
    color=["1"],
    lorentz=[L.FFV1],
    couplings={(0, 0): C.GC_1},
)

V_2 = Vertex(
    name="V_2",
    particles=[P.e__plus__, P.e__minus__, P.V],
    color=["1"],
    lorentz=[L.FFV1],
    couplings={(0, 0): C.GC_2},
)

V_3 = Vertex(
    name="V_3",
    particles=[P.X__tilde__, P.X, P.V],
    color=["1"],
    lorentz=[L.FFV1],
    couplings={(0, 0): C.GC_3},
)
