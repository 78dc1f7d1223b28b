//! Reading a UFO model, and finding the processes of one produced particle.

use std::fmt::Write;

use itertools::{Itertools, iproduct};

use crate::baseline::BASELINE;
use crate::program::{ONE_CORE, path, thermscan};
use crate::report::{Report, Row};
use crate::timing::{Cost, median};

const MAX_MEGABYTES: f64 = 1024.0;

/// Like a supersymmetric model from SARAH: fermions of three generations, charged scalars that all mix,
/// neutral Majorana fermions, and couplings that are long sums of complex mixing matrices.
struct Generated {
    scalars: usize,
    majoranas: usize,
    /// Of each coupling.
    terms: usize,
    /// The rest are quartic ones of the scalars.
    vertices: usize,
}

const STRUCTURES: [(&str, &str); 7] = [
    ("FFV", "Gamma(3,2,1)"),
    ("FFVL", "Gamma(3,2,-1)*ProjM(-1,1)"),
    ("FFSL", "ProjM(2,1)"),
    ("FFSR", "ProjP(2,1)"),
    ("VSS", "P(1,2) - P(1,3)"),
    ("VVSS", "Metric(1,2)"),
    ("SSSS", "1"),
];
/// The size of the mixing matrices.
const ROWS: usize = 6;

impl Generated {
    fn particles(&self) -> Vec<(String, &str, i8, i8)> {
        let numbered = |stem: &'static str, count: usize, bar, spin, colours| {
            (0..count).map(move |number| (format!("{stem}{number}"), bar, spin, colours))
        };
        let vectors = [("g".to_owned(), "", 3, 8), ("Z".to_owned(), "", 3, 1)];
        let fermions = numbered("q", 6, "bar", 2, 3).chain(numbered("N", self.majoranas, "", 2, 1));
        vectors
            .into_iter()
            .chain(fermions)
            .chain(numbered("S", self.scalars, "bar", 1, 3))
            .collect()
    }

    /// The particles, the colour structure and the Lorentz structures of each.
    fn vertices(&self) -> Vec<(String, &str, &[&str])> {
        let mut all: Vec<(String, &str, &[&str])> = Vec::new();
        for q in 0..6 {
            all.push((format!("q{q}bar q{q} g"), "T(3,2,1)", &["FFV"]));
            all.push((format!("q{q}bar q{q} Z"), "Identity(1,2)", &["FFV", "FFVL"]));
        }
        for (a, b) in iproduct!(0..self.majoranas, 0..self.majoranas).filter(|(a, b)| a <= b) {
            all.push((format!("N{a} N{b} Z"), "1", &["FFV", "FFVL"]));
        }
        for s in 0..self.scalars {
            all.push((format!("g S{s}bar S{s}"), "T(1,3,2)", &["VSS"]));
            all.push((format!("g Z S{s}bar S{s}"), "T(1,4,3)", &["VVSS"]));
            all.extend(
                (0..self.scalars)
                    .map(|r| (format!("Z S{s}bar S{r}"), "Identity(2,3)", &["VSS"][..])),
            );
            for (q, n) in iproduct!((0..6).filter(|q| q % 2 == s % 2), 0..self.majoranas) {
                all.push((format!("q{q}bar N{n} S{s}"), "Identity(1,3)", &["FFSL", "FFSR"]));
                all.push((format!("N{n} q{q} S{s}bar"), "Identity(2,3)", &["FFSL", "FFSR"]));
            }
        }
        let pairs = (0..self.scalars).combinations_with_replacement(2).collect_vec();
        let quartics = iproduct!(&pairs, &pairs).map(|(a, b)| {
            (
                format!("S{}bar S{}bar S{} S{}", a[0], a[1], b[0], b[1]),
                "Identity(1,3)*Identity(2,4)",
                &["SSSS"][..],
            )
        });
        let all = all.into_iter().chain(quartics).take(self.vertices).collect_vec();
        assert_eq!(all.len(), self.vertices);
        all
    }

    /// Each is different.
    fn coupling(&self, number: usize) -> String {
        let element = |seed: usize| format!("{}x{}", seed % ROWS, seed / ROWS % ROWS);
        let term = |term: usize| {
            let [a, b, c] =
                [number + term, number / 36 + 5 * term, number / 7 + 11 * term].map(element);
            format!(
                "{}*U{a}*complexconjugate(U{b})*complexconjugate(U{c})/cmath.sqrt(2)",
                number + 1
            )
        };
        format!("complex(0,1)*({})", (0..self.terms).map(term).join(" + "))
    }

    /// Returns the size of its couplings, in MB.
    fn write(&self, name: &str) -> f64 {
        let [mut particles, mut parameters, mut couplings, mut lorentz, mut vertices] =
            [const { String::new() }; 5];
        let mut parameter = |name: &str, nature: &str, kind: &str, value: &str| {
            writeln!(parameters, "{name} = Parameter(name = '{name}', nature = '{nature}', type = '{kind}', value = {value})").unwrap();
        };
        parameter("Mg", "internal", "real", "'0.0'");
        for (row, column) in iproduct!(0..ROWS, 0..ROWS) {
            ["r", "i"].iter().for_each(|part| {
                parameter(&format!("{part}U{row}x{column}"), "external", "real", "0.3")
            });
            parameter(
                &format!("U{row}x{column}"),
                "internal",
                "complex",
                &format!("'rU{row}x{column} + complex(0,1)*iU{row}x{column}'"),
            );
        }
        for (code, (own, bar, spin, colours)) in (1000..).zip(self.particles()) {
            if own != "g" {
                parameter(&format!("M{own}"), "external", "real", &code.to_string());
            }
            writeln!(particles, "{own} = Particle(pdg_code = {code}, name = '{own}', antiname = '{own}{bar}', spin = {spin}, color = {colours}, mass = Param.M{own})").unwrap();
            if !bar.is_empty() {
                writeln!(particles, "{own}bar = {own}.anti()").unwrap();
            }
        }
        for (own, structure) in STRUCTURES {
            writeln!(lorentz, "{own} = Lorentz(name = '{own}', structure = '{structure}')")
                .unwrap();
        }
        let mut count = 0;
        for (number, (legs, colour, structures)) in self.vertices().into_iter().enumerate() {
            let own = (0..structures.len())
                .map(|place| format!("(0,{place}):C.GC_{}", count + place))
                .join(",");
            for _ in structures {
                writeln!(
                    couplings,
                    "GC_{count} = Coupling(name = 'GC_{count}', value = '{}')",
                    self.coupling(count)
                )
                .unwrap();
                count += 1;
            }
            let legs = legs.split(' ').map(|leg| format!("P.{leg}")).join(", ");
            let structures = structures.iter().map(|one| format!("L.{one}")).join(", ");
            writeln!(vertices, "V_{number} = Vertex(particles = [{legs}], color = ['{colour}'], lorentz = [{structures}], couplings = {{{own}}})").unwrap();
        }
        std::fs::create_dir_all(path(name)).unwrap();
        let files = [
            ("particles", &particles),
            ("parameters", &parameters),
            ("couplings", &couplings),
            ("lorentz", &lorentz),
            ("vertices", &vertices),
        ];
        for (file, text) in files {
            std::fs::write(path(name).join(file).with_extension("py"), text).unwrap();
        }
        couplings.len() as f64 / 1e6
    }
}

pub fn measure(report: &mut Report) {
    for (model, least_speedup) in [
        (Generated { scalars: 6, majoranas: 2, terms: 2, vertices: 160 }, 20.0),
        (Generated { scalars: 18, majoranas: 5, terms: 16, vertices: 2000 }, 1.0),
    ] {
        let size = model.write("generated");
        let derive = || thermscan("derive generated --produced N0", ONE_CORE);
        let processes = derive().printed.lines().count();
        let Cost { seconds, megabytes } = median(3, || derive().cost);
        let speedup = BASELINE.seconds / seconds;
        report.add(Row {
            work: &format!("A UFO model of {} vertices and {size:.2} MB of couplings, and its {processes} processes", model.vertices),
            measured: &format!("{seconds:.3} s, 1/{speedup:.1} of the baseline, {megabytes:.0} MB"),
            target: &format!("1/{least_speedup}, {MAX_MEGABYTES} MB"),
            met: speedup >= least_speedup && megabytes < MAX_MEGABYTES,
        });
    }
}
