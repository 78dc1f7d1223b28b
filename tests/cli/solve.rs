//! Finding the value at which a relic meets a target.

use crate::support::{Folder, assert_close, assert_contains, json, number};

#[test]
fn a_solution_gives_its_target_when_it_is_put_back() {
    for (relic, name, observable, target) in [
        ("chi-dm-massive --t-max 1e8", "y", "relic_density", 0.12),
        ("chi-dm-massive --t-max 1e8", "Mchi", "relic_density", 0.01),
        // Near equilibrium, where the observable is far from a power of the coupling.
        ("axion --t-max 1e9", "fa", "delta_neff", 0.026),
        ("axion", "T_max", "delta_neff", 0.01),
        ("axion --t-max 1e10", "T_rh", "yield", 1e-4),
    ] {
        let found = json(&format!("relic {relic} --solve {name} --target {observable}={target}"));
        let option = if name == "T_max" { "--t-max ".into() } else { format!("--set {name}=") };
        for scheme in ["strict", "subtracted", "tuned"] {
            let value = number(&found["solved"][scheme]);
            let again = json(&format!("relic {relic} {option}{value:e} --scheme {scheme}"));
            assert_close(number(&again[observable][scheme]), target, 1e-6);
        }
    }
}

#[test]
fn no_solution_and_two_solutions_are_failures_that_say_so() {
    let fails = |command: &str, phrase: &str| {
        let run = Folder::new().run(&format!("relic {command}"));
        assert_eq!(run.status, Some(1), "{}", run.log);
        assert_contains(&run.log, &[phrase]);
    };
    // Above the value in equilibrium.
    fails("axion --t-max 1e9 --solve fa --target delta_neff=1", "no solution in tuned");
    let dark_matter = "chi-dm-massive --t-max 1e8 --solve y --target relic_density=0.12";
    fails(&format!("{dark_matter} --bounds 1e-14:1e-12"), "no solution in tuned");
    // Freeze-in, and freeze-out of the conversions.
    fails(&format!("{dark_matter} --bounds 1e-14:1e-3"), "more than one solution in tuned");
}

#[test]
fn a_scan_solves_at_each_point_and_marks_those_without_a_solution() {
    let folder = Folder::with(
        "scan.toml",
        "model = 'axion'\nobservables = ['yield']\naxes.T_max = [1e6, 1e8, 1e14]
        solve = { parameter = 'fa', observable = 'delta_neff', value = 0.01, bounds = [1e8, 1e12] }",
    );
    assert_contains(&folder.ok("scan").log, &["no solution"]);
    assert_eq!(folder.dataset::<u8>("scan.h5", "solve_status"), [0, 0, 1]);
    let relic = json("relic axion --t-max 1e8 --solve fa --target delta_neff=0.01");
    for name in ["solved", "yield"] {
        let values = folder.dataset::<f64>("scan.h5", &format!("{name}_strict"));
        assert_close(values[1], number(&relic[name]["strict"]), 1e-7);
        assert!(values[2].is_nan());
    }
    folder.write("scan.toml", folder.read("scan.toml").replace("0.01", "0.02"));
    folder.refuses("scan --resume", &["[solve]"]);
}

#[test]
fn a_goal_that_makes_no_sense_is_refused() {
    let refuses = |options: &str, phrase: &str| {
        Folder::new().refuses(&format!("relic axion --t-max 1e8 {options}"), &[phrase]);
    };
    refuses("--solve fb --target yield=1e-5", "fa");
    refuses("--solve fa --target distribution=1", "not one number");
    refuses("--solve fa --target yield=-1", "must be positive");
    refuses("--solve fa --target yield=1e-5 --bounds 1e12:1e9", "not in order");
    refuses("--solve fa --target yield=1e-5 --set fa=1e10", "fa");
    refuses("--solve fa --target relic_density=0.12", "mass");
    refuses("--solve fa", "--target");
}

#[test]
fn a_complex_coupling_is_solved_for_as_a_real_one() {
    let solved = |value: &str, arguments: &str| {
        let model = format!(
            "extends = 'sm'\nproduced = 'N'\nfields.N = {{ type = 'majorana', mass = 1e4 }}\n\
             parameters.y = {value}\nlagrangian.yukawa = '-y bar(lL[1]) tilde(Phi) N + h.c.'"
        );
        let line = format!("relic m.toml --t-max 1e8 --target yield=1e-12 {arguments}");
        number(&Folder::with("m.toml", &model).json(&line)["solved"]["tuned"])
    };
    let real = solved("1e-12", "--solve y");
    for arguments in ["--solve y", "--solve y_re", "--solve y_im --set y_re=0"] {
        assert_close(solved("{ re = 1e-12, im = 0 }", arguments), real, 1e-6);
    }
}

/// Near this coupling, a step in which `strict` is negative turns from shallow to deep.
#[test]
fn a_relic_is_continuous_in_its_feeble_coupling() {
    let scan = "model = 'chi-dm-massive'\nobservables = 'yield'\nschemes = 'strict'
fixed = { T_max = 1e8, Mchi = 1e-4, Meta = 4661.85 }\naxes.y = { log = [1e-9, 1e-8], points = 2001 }";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    for three in folder.dataset::<f64>("scan.h5", "yield_strict").windows(3) {
        assert_close(three[0] * three[2], three[1] * three[1], 1e-4);
    }
}
