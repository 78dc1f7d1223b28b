//! Masses and amplitudes after the expansion about a vacuum.

use std::f64::consts::PI;

use super::{ME, MH, MW, MZ, V, decays, extension, mass, with_masses};
use crate::support::{Folder, assert_close, assert_contains, number};

fn squared(folder: &Folder, process: &str, [s, t]: [f64; 2], options: &str) -> f64 {
    let line = format!("process model.toml '{process}' --phase broken --at s={s},t={t} {options}");
    number(&folder.json(&line)["squared"])
}

/// A single missing or wrong vertex would make |M|² grow by 1e4 or more.
#[track_caller]
fn assert_bounded(folder: &Folder, processes: &[&str], options: &str) {
    for process in processes {
        let [low, high] = [1e9, 1e11].map(|s| squared(folder, process, [s, -0.3 * s], options));
        assert!(low > 0.0 && high < 1.05 * low, "{process}: {low}, then {high}");
    }
}

/// The values are MadGraph5_aMC@NLO 3.5.7's, for its model `sm` without a restriction. That has V_tb = 1.
#[test]
fn standard_model_amplitudes_are_those_of_madgraph() {
    let z: f64 = 91.188;
    let alpha = 1.0 / 132.50698;
    let w_squared =
        z * z / 2.0 + (z.powi(4) / 4.0 - alpha * PI * z * z / (1.16639e-5 * 2f64.sqrt())).sqrt();
    let v = (w_squared * (1.0 - w_squared / (z * z)) / (PI * alpha)).sqrt();
    let options = format!(
        "{},g3={},sm_mb=4.7,sm_me=0.000511,sm_mmu=0.10566,sm_s23=0,sm_s13=0",
        with_masses(v, [w_squared.sqrt(), z, 125.0, 172.0]),
        (4.0 * PI * 0.118f64).sqrt()
    );
    let folder = extension("");
    for (process, at, expected) in [
        ("e+ e- -> mu+ mu-", [28900.0, -10114.992184993589], 0.07224829099143214),
        ("e+ e- -> mu+ mu-", [184900.0, -147919.98213712484], 0.023575898654384746),
        ("G G -> G G", [28900.0, -10115.0], 22561.547468309975),
        ("G G -> G G", [184900.0, -147920.0], 58645.421850728235),
        ("e+ e- -> W+ W-", [74761.0119180009, -21844.51990875115], 0.38602355769806806),
        ("e+ e- -> W+ W-", [478315.2631016737, -372250.7317408066], 0.05154955034759667),
        ("W+ W- -> Z Z", [96124.30553663996, -23311.185325018996], 20.401376520663987),
        ("W+ W- -> Z Z", [614995.98940224, -468341.3442070944], 56.703457304101974),
        ("b G -> t W-", [184137.3660370602, -52214.1516482517], 13.883321214333897),
        ("b G -> t W-", [1178096.8505277655, -913518.7250479201], 58.5101555545083),
    ] {
        assert_close(squared(&folder, process, at, &options), expected, 1e-9);
    }
}

#[test]
fn each_bundled_base_has_the_measured_masses_and_bounded_amplitudes() {
    for base in ["sm", "sm-flavour", "2hdm"] {
        let folder = Folder::with("model.toml", &format!("extends = '{base}'"));
        let all = folder.json("widths model.toml W Z h e s b --phase broken");
        for (particle, expected) in
            [("W", MW), ("Z", MZ), ("h", MH), ("e", ME), ("s", 0.0935), ("b", 4.183)]
        {
            assert_close(number(&all[particle]["mass"]), expected, 1e-4);
        }
        // |V_us/V_ud|².
        let [us, ud] = ["u sbar", "u dbar"].map(|into| number(&all["W"]["channels"][into]));
        assert_close(us / ud, 0.22501f64.powi(2) / (1.0 - 0.22501f64.powi(2)), 3e-4);
        assert_bounded(
            &folder,
            &["W+ W- -> W+ W-", "Z Z -> h h", "t tbar -> W+ W-", "t bbar -> W+ Z"],
            "",
        );
    }
}

/// The masses in the Higgs basis are those of Davidson and Haber, hep-ph/0504050, Sec. IV.
#[test]
fn two_doublets_mix_with_and_without_cp_violation() {
    let folder = Folder::with("model.toml", "extends = '2hdm'\nfields.Phi2.mass = 300");
    let charged = 300.0 * 300.0 + 0.1 * V * V / 2.0;
    let [even, joint] = [charged + 0.1 * V * V, 0.2 * V * V];
    let root = ((even - MH * MH) / 2.0).hypot(joint);
    let options = "--set lam6_re=0.2";
    for (particle, expected) in [
        ("Hp", charged),
        ("A0", charged),
        ("h", (even + MH * MH) / 2.0 - root),
        ("H0", (even + MH * MH) / 2.0 + root),
    ] {
        assert_close(mass(&folder, particle, options).powi(2), expected, 1e-10);
    }
    let options = "--set lam6_re=0.2,lam6_im=0.1,lam5_im=0.3";
    let trace: f64 = ["h", "H0", "A0"].iter().map(|one| mass(&folder, one, options).powi(2)).sum();
    assert_close(trace, MH * MH + even + charged, 1e-10);
    assert_bounded(&folder, &["W+ W- -> Z Z", "t tbar -> Z Z", "Hp W- -> A0 Z"], options);
    // With equal masses, the eigenvectors are not unique.
    assert_bounded(&folder, &["Hp W- -> t tbar"], "--set lam5_re=0");
}

#[test]
fn a_seesaw_in_the_bath_has_its_light_and_its_heavy_neutrino() {
    let folder = extension(
        "fields.N = { type = 'majorana', mass = 200 }
parameters.y = { re = 0.3, im = 0.4 }
lagrangian.yukawa = '-y bar(lL[1]) tilde(Phi) N + h.c.'",
    );
    let root = 100f64.hypot(0.5 * V / 2f64.sqrt());
    assert_close(mass(&folder, "N", ""), root + 100.0, 1e-12);
    assert_close(mass(&folder, "ve", ""), root - 100.0, 1e-12);
    assert_bounded(&folder, &["N N -> W+ W-", "ve N -> Z Z", "e- e- -> W- W-"], "");
}

#[test]
fn a_vector_like_lepton_mixes_with_the_tau() {
    let folder = extension(
        "fields.E = { type = 'dirac', hypercharge = 1, mass = 300 }
lagrangian.yukawa = '-0.7 bar(lL[3]) Phi E + h.c.'",
    );
    let [light, heavy] = ["tau", "E"].map(|one| mass(&folder, one, ""));
    assert_close(light * heavy, 1.77693 * 300.0, 1e-12);
    assert_close(light.hypot(heavy), 300f64.hypot(1.77693).hypot(0.7 * V / 2f64.sqrt()), 1e-12);
    assert_bounded(&folder, &["E Ebar -> W+ W-", "E taubar -> Z Z"], "");
}

#[test]
fn a_triplet_has_charged_and_neutral_states() {
    let folder = extension(
        "fields.S = { type = 'real-scalar', weak = 3 }
fields.F = { type = 'majorana', weak = 3, mass = 400 }
lagrangian.portal = '10 S[a] conj(Phi) T[weak,a] Phi'
vacuum.values.S = [0, 0, -3]",
    );
    // The triplet adds g²v′² to the mass squared of W, and nothing to that of Z.
    assert_close(mass(&folder, "W", ""), MW * 1f64.hypot(6.0 / V), 1e-12);
    assert_close(mass(&folder, "Z", ""), MZ, 1e-12);
    assert_close(mass(&folder, "F_1", ""), 400.0, 1e-12);
    assert_bounded(&folder, &["W+ W- -> Z Z", "W+ Z -> S_1 h", "F_1 F_3 -> W+ Z"], "");
}

/// The masses are those of Curtin et al., arXiv:1412.0018, Sec. 2.1.
#[test]
fn a_dark_photon_in_the_bath_gets_its_mass_from_a_singlet() {
    let folder = extension(
        "groups.dark = { type = 'U(1)', coupling = 'gD', boson = 'X' }
fields.S = { type = 'complex-scalar', dark = 1 }
parameters = { gD = 0.4, eps = 0.3, kappa = 0.05 }
lagrangian.mixing = '-eps/2 * X[mu,nu] B[mu,nu]'
lagrangian.potential = '-0.2 (conj(S) S)^2 - kappa conj(S) S conj(Phi) Phi'
vacuum.values.S = '500/sqrt(2)'",
    );
    let [z, x] = ["Z", "X"].map(|one| mass(&folder, one, "").powi(2));
    let [own, eta_squared] = [200.0 * 200.0 / (1.0 - 0.09), 0.09 / (1.0 - 0.09)];
    assert_close(z * x, MZ * MZ * own, 1e-12);
    assert_close(z + x, MZ * MZ + own + eta_squared * (MZ * MZ - MW * MW), 1e-12);
    let [h, s] = ["h", "S_re"].map(|one| mass(&folder, one, "").powi(2));
    assert_close(h * s, MH * MH * 0.4 * 500.0 * 500.0 - (0.05 * V * 500.0).powi(2), 1e-12);
    assert_bounded(&folder, &["X X -> Z Z", "W+ W- -> X Z", "t tbar -> X h"], "");
}

#[test]
fn a_singlet_without_a_value_gets_the_linear_term_that_keeps_it_so() {
    let folder = extension(
        "fields.S = { type = 'real-scalar', mass = 300 }\nlagrangian.portal = '-50 S conj(Phi) Phi'",
    );
    assert_contains(
        &folder.ok("widths model.toml S --phase broken").log,
        &["a linear term is added for S"],
    );
    let product = mass(&folder, "S", "") * mass(&folder, "h", "");
    assert_close(product.powi(2), (300.0 * MH).powi(2) - (50.0 * V).powi(2), 1e-12);
}

/// Γ = y²M/(8π), as in the symmetric phase.
#[test]
fn a_heavy_neutrino_has_the_width_of_its_two_body_decays() {
    let folder = Folder::with("model.toml", "extends = 'rhn-massive'");
    for mass in [1e4, 1e9] {
        let width = number(&decays(&folder, "N", &format!("--set MN={mass}"))["width"]);
        assert_close(width, 1e-12 * mass / (8.0 * PI), 1e-3);
    }
}
