//! Small UFO models of our own, written as FeynRules writes them.

use itertools::Itertools;

use crate::support::Folder;

#[derive(Clone, Default)]
pub struct Ufo {
    pub particles: String,
    pub parameters: String,
    pub couplings: String,
    pub lorentz: String,
    pub vertices: String,
    pub count: usize,
}

fn variable(name: &str) -> String {
    name.replace('+', "__plus__").replace('-', "__minus__").replace('~', "__tilde__")
}

pub const VECTOR: &str = "Gamma(3,2,1)";
pub const LEFT: &str = "Gamma(3,2,-1)*ProjM(-1,1)";
pub const RIGHT: &str = "Gamma(3,2,-1)*ProjP(-1,1)";
/// With the coupling i g, it is −(g/4) X F F̃.
pub const DUAL: &str = "-Epsilon(1,2,-1,-2)*P(-1,1)*P(-2,2)";
pub const THREE_VECTORS: &str = "P(3,1)*Metric(1,2) - P(3,2)*Metric(1,2) - P(2,1)*Metric(1,3) + P(2,3)*Metric(1,3) + P(1,2)*Metric(2,3) - P(1,3)*Metric(2,3)";

impl Ufo {
    pub fn new() -> Self {
        Self::default().internal("ZERO", "0.0")
    }

    /// Photons and electrons.
    pub fn qed() -> Self {
        Self::new()
            .external("ee=0.3028 Me=0.000511")
            .particle("a", 22, 3, 1, "ZERO")
            .particle("e- e+", 11, 2, 1, "Me")
            .vertex("e+ e- a", &[("1", VECTOR, "-ee*complex(0,1)")])
    }

    /// Adds gluons, and a quark of the mass Mq.
    pub fn with_qcd(self) -> Self {
        let [first, second, third] =
            ["Metric(1,2)*Metric(3,4)", "Metric(1,3)*Metric(2,4)", "Metric(1,4)*Metric(2,3)"];
        self.external("aS=0.118 Mq=0.005")
            .internal("G", "2*cmath.sqrt(aS)*cmath.sqrt(cmath.pi)")
            .particle("g", 21, 3, 8, "ZERO")
            .particle("q q~", 1, 2, 3, "Mq")
            .vertex("q~ q g", &[("T(3,2,1)", VECTOR, "complex(0,1)*G")])
            .vertex("g g g", &[("f(1,2,3)", THREE_VECTORS, "-G")])
            .vertex(
                "g g g g",
                &[
                    ("f(-1,1,2)*f(3,4,-1)", &format!("{third} - {second}"), "complex(0,1)*G**2"),
                    ("f(-1,1,3)*f(2,4,-1)", &format!("{third} - {first}"), "complex(0,1)*G**2"),
                    ("f(-1,1,4)*f(2,3,-1)", &format!("{second} - {first}"), "complex(0,1)*G**2"),
                ],
            )
    }

    /// Such as "a=1 b=2". Each has the block NP, and its place among all objects as its code.
    pub fn external(mut self, values: &str) -> Self {
        for (name, value) in values.split(' ').map(|one| one.split_once('=').unwrap()) {
            self.count += 1;
            self.parameters += &format!(
                "{name} = Parameter(name = '{name}',\n\tnature = 'external', type = 'real', value = {value},\n\ttexname = '{name}', lhablock = 'NP', lhacode = [ {} ])\n",
                self.count
            );
        }
        self
    }

    pub fn internal(mut self, name: &str, formula: &str) -> Self {
        self.parameters += &format!(
            "{name} = Parameter(name = '{name}', nature = 'internal', type = 'real', value = '{formula}', texname = '')\n"
        );
        self
    }

    /// `names` are its own and that of any antiparticle. `spin` is 2s + 1.
    pub fn particle(mut self, names: &str, code: i64, spin: i8, colours: i8, mass: &str) -> Self {
        let (name, antiname) = names.split_once(' ').unwrap_or((names, names));
        let own = variable(name);
        self.particles += &format!(
            "{own} = Particle(pdg_code = {code}, name = '{name}', antiname = '{antiname}', spin = {spin},\n    color = {colours}, mass = Param.{mass}, width = Param.ZERO)\n"
        );
        if name != antiname {
            self.particles += &format!("{} = {own}.anti()\n", variable(antiname));
        }
        self
    }

    /// Each term is a colour structure, a Lorentz structure and a coupling.
    pub fn vertex(mut self, particles: &str, terms: &[(&str, &str, &str)]) -> Self {
        let first = self.count + 1;
        for (_, lorentz, coupling) in terms {
            self.count += 1;
            let number = self.count;
            self.lorentz +=
                &format!("L{number} = Lorentz(name = 'L{number}', structure = '{lorentz}')\n");
            self.couplings += &format!(
                "GC_{number} = Coupling(name = 'GC_{number}', value = '{coupling}', order = {{'NP':1}})\n"
            );
        }
        self.vertices += &format!(
            "V_{first} = Vertex(name = 'V_{first}', particles = [ {} ],\n    color = [ {} ], lorentz = [ {} ], couplings = {{{}}})\n",
            particles.split(' ').map(|name| format!("P.{}", variable(name))).join(", "),
            terms.iter().map(|(colour, ..)| format!("'{colour}'")).join(", "),
            (first..=self.count).map(|number| format!("L.L{number}")).join(", "),
            (0..terms.len()).map(|term| format!("({term},{term}):C.GC_{}", first + term)).join(","),
        );
        self
    }

    pub fn files(&self) -> [(&str, &str); 5] {
        [
            ("particles.py", &self.particles),
            ("parameters.py", &self.parameters),
            ("couplings.py", &self.couplings),
            ("lorentz.py", &self.lorentz),
            ("vertices.py", &self.vertices),
        ]
    }

    /// A folder in which the model is called `ufo`.
    pub fn folder(&self) -> Folder {
        let folder = Folder::new();
        self.files().iter().for_each(|(name, text)| folder.write(&format!("ufo/{name}"), text));
        folder
    }

    /// The same with `twin.toml` beside it.
    pub fn beside(&self, twin: &str) -> Folder {
        let folder = self.folder();
        folder.write("twin.toml", twin);
        folder
    }
}

/// The twin of [`Ufo::qed`], without its `[parameters]`.
pub const QED: &str = "partner = 'dilute'
standard_model = ['A', 'F']
groups.charge = { type = 'U(1)', coupling = 'ee', boson = 'A' }
fields.F = { type = 'dirac', mass = 'Me', charge = -1 }
";

/// A scalar X on electrons and photons.
pub fn scalar() -> Ufo {
    Ufo::qed()
        .external("y=1e-10 g=1e-8 M=0.0002")
        .particle("X", 9000005, 1, 1, "M")
        .vertex("e+ e- X", &[("1", "Gamma5(2,1)", "y")])
        .vertex("a a X", &[("1", DUAL, "complex(0,1)*g")])
}

/// Dirac fermions X and Y, on electrons through a vector V.
pub fn portal() -> Ufo {
    Ufo::qed()
        .external("gV=1e-3 gX=1e-11 gY=3e-11 MV=1 MX=0.1 MY=0.7")
        .particle("V", 55, 3, 1, "MV")
        .particle("X X~", 52, 2, 1, "MX")
        .particle("Y Y~", 53, 2, 1, "MY")
        .vertex("e+ e- V", &[("1", VECTOR, "complex(0,1)*gV")])
        .vertex("X~ X V", &[("1", VECTOR, "complex(0,1)*gX")])
        .vertex("Y~ Y V", &[("1", VECTOR, "complex(0,1)*gY")])
}
