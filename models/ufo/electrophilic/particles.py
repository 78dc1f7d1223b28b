# A massive vector V couples to electrons, and feebly to a Dirac fermion X.
# The folder has only the five files of the format that thermscan reads.

import parameters as Param
from object_library import Particle

a = Particle(
    pdg_code=22,
    name="a",
    antiname="a",
    spin=3,
    color=1,
    mass=Param.ZERO,
    width=Param.ZERO,
    charge=0,
)

e__minus__ = Particle(
    pdg_code=11,
    name="e-",
    antiname="e+",
    spin=2,
    color=1,
    mass=Param.Me,
    width=Param.ZERO,
    charge=-1,
)
e__plus__ = e__minus__.anti()

V = Particle(
    pdg_code=55, name="V", antiname="V", spin=3, color=1, mass=Param.MV, width=Param.WV, charge=0
)

X = Particle(
    pdg_code=52, name="X", antiname="X~", spin=2, color=1, mass=Param.MX, width=Param.ZERO, charge=0
)
X__tilde__ = X.anti()
