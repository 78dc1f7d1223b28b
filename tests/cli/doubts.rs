//! A relic warns of an assumption where it bears on the result, and gives the size.

use crate::support::{Folder, assert_close, assert_contains, number};

const TAU: &str = "produced = 'a'\nparameters = { e = 0.303, fa = 1e8 }
groups.em = { type = 'U(1)', coupling = 'e', boson = 'A' }
fields.a.type = 'real-scalar'
fields.tau = { type = 'dirac', em = -1, mass = 1.777 }
fields.l = { type = 'dirac', em = -1 }
lagrangian.c = '-I 1.777/fa * a bar(tau) gamma5 tau'\n";

#[test]
fn a_decay_that_makes_nothing_removes_no_warning() {
    let log = |coupling: &str| {
        let model = format!("{TAU}lagrangian.d = '{coupling} * a bar(tau) l + h.c.'");
        Folder::with("m.toml", &model)
            .ok("relic m.toml --t-max 50 --no-loss --g-star 80 --kinematics massless")
            .log
    };
    assert_contains(&log("1e-30"), &["no decay is open", "% of the yield is interpolated"]);
    assert!(!log("1e-8").contains("no decay is open"));
}

#[test]
fn the_steps_and_momenta_suit_the_vertex_that_makes_the_yield() {
    let folder = Folder::with(
        "m.toml",
        "extends = 'sm'\nproduced = 'X'\nparameters = { y1 = 1e-30, y2 = 1e-6 }
fields.X = { type = 'real-scalar', mass = 1 }
fields.F1 = { type = 'dirac', hypercharge = 1, mass = 1e3 }
fields.F2 = { type = 'dirac', hypercharge = 1, mass = 1e9 }
lagrangian.p1 = '-y1 X bar(F1) eR[1] + h.c.'
lagrangian.p2 = '-y2 X bar(F2) eR[2] + h.c.'",
    );
    for start in ["2e7", "1.5e7"] {
        let [both, one] = ["", "--set y1=0"].map(|set| {
            number(&folder.json(&format!("relic m.toml --t-max {start} {set}"))["yield"]["tuned"])
        });
        assert_close(both, one, 2e-3);
    }
}

#[test]
fn each_assumption_is_warned_of_and_marked_only_where_it_matters() {
    let cases = [
        (
            "chi-dm-massive",
            "Mchi = 9990, Meta = 1e4",
            "T_max = [1e3, 1e8]",
            "far below the masses",
            256,
        ),
        ("lepton-portal", "T_max = 1e8", "MF = [200, 1e4]", "below 160 GeV; its couplings", 512),
        ("axion", "T_max = 1e6", "mass = [1e-15, 1e-9]", "still relativistic today", 1024),
    ];
    for (model, fixed, axis, phrase, mask) in cases {
        let scan = format!(
            "model = '{model}'\nobservables = 'relic_density'\nfixed = {{ {fixed} }}\naxes.{axis}"
        );
        let folder = Folder::with("scan.toml", &scan);
        folder.ok("scan");
        let marks = folder.dataset::<u32>("scan.h5", "relic_cautions");
        assert_eq!([marks[0] & mask, marks[1] & mask], [mask, 0], "{model}");

        let (name, values) = axis.split_once(" = ").unwrap();
        for (value, is_doubtful) in values.trim_matches(['[', ']']).split(", ").zip([true, false]) {
            let set = format!("{fixed},{name}={value}").replace(' ', "");
            let (start, others): (Vec<&str>, Vec<&str>) =
                set.split(',').partition(|one| one.starts_with("T_max"));
            let line =
                format!("relic {model} --t-max {} --set {}", &start[0][6..], others.join(","));
            assert_eq!(folder.ok(&line).log.contains(phrase), is_doubtful, "{line}");
        }
    }
}
