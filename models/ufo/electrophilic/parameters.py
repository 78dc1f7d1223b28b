from object_library import Parameter

ZERO = Parameter(name="ZERO", nature="internal", type="real", value="0.0", texname="0")
aEWM1 = Parameter(
    name="aEWM1",
    nature="external",
    type="real",
    value=137.036,
    texname="\\text{aEWM1}",
    lhablock="SMINPUTS",
    lhacode=[1],
)
gV = Parameter(
    name="gV",
    nature="external",
    type="real",
    value=1e-4,
    texname="g_V",
    lhablock="NEWPHYSICS",
    lhacode=[1],
)
gX = Parameter(
    name="gX",
    nature="external",
    type="real",
    value=1e-11,
    texname="g_X",
    lhablock="NEWPHYSICS",
    lhacode=[2],
)
Me = Parameter(
    name="Me",
    nature="external",
    type="real",
    value=0.000511,
    texname="m_e",
    lhablock="MASS",
    lhacode=[11],
)
MX = Parameter(
    name="MX",
    nature="external",
    type="real",
    value=1.0,
    texname="M_X",
    lhablock="MASS",
    lhacode=[52],
)
MV = Parameter(
    name="MV",
    nature="external",
    type="real",
    value=10.0,
    texname="M_V",
    lhablock="MASS",
    lhacode=[55],
)
WV = Parameter(
    name="WV",
    nature="external",
    type="real",
    value=1.0,
    texname="\\Gamma_V",
    lhablock="DECAY",
    lhacode=[55],
)
ee = Parameter(
    name="ee", nature="internal", type="real", value="2*cmath.sqrt(cmath.pi/aEWM1)", texname="e"
)
