//! The files of a UFO model: archives, cards, the TOML model around it, and a scan's copy of all these.

use std::io::Write;

use super::models::{Ufo, portal};
use crate::support::{Folder, assert_contains, number, repository};

const EXAMPLE: &str = "models/ufo/electrophilic";

fn tar(files: &[(String, &str)]) -> Vec<u8> {
    let mut archive =
        tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), Default::default()));
    for (name, text) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap().finish().unwrap()
}

fn zip(files: &[(String, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn below<'m>(folder: &str, model: &'m Ufo) -> Vec<(String, &'m str)> {
    model.files().map(|(name, text)| (format!("{folder}{name}"), text)).into()
}

fn example() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(repository(EXAMPLE)).unwrap().flatten() {
        folder.write(
            &format!("ufo/{}", entry.file_name().display()),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    folder
}

#[test]
fn an_archive_is_read_as_its_folder() {
    let model = portal();
    let folder = model.folder();
    let mut files = below("./Portal_v1.2/", &model);
    files.push(("Portal_v1.2/old/particles.py".into(), "raise Error"));
    folder.write("model.tar.gz", tar(&files));
    folder.write("model.zip", zip(&below("", &model)));
    for name in ["model.tar.gz", "model.zip", "ufo/", "."] {
        assert_eq!(folder.json(&format!("widths {name}")), folder.json("widths ufo"), "{name}");
    }
    folder.write("two.tgz", tar(&[below("a/", &model), below("b/", &model)].concat()));
    folder.refuses("widths two.tgz", &["several UFO models: a, b"]);
    folder.write("deep.tgz", tar(&below("a/b/c/d/e/", &model)));
    folder.refuses("widths deep.tgz", &["has no particles.py"]);
    folder.write("lacking.zip", zip(&below("", &model)[..4]));
    folder.refuses("widths lacking.zip", &["vertices.py is missing"]);
    folder.write("large.tgz", tar(&[("particles.py".into(), &" ".repeat(65 << 20))]));
    folder.refuses("widths large.tgz", &["larger than 64 MiB"]);
    folder.refuses("widths no/folder", &["there is no folder"]);
}

#[test]
fn a_damaged_archive_is_refused_or_read_whole() {
    let model = portal();
    let folder = model.folder();
    let expected = folder.ok("widths ufo").out;
    for whole in [tar(&below("m/", &model)), zip(&below("m/", &model))] {
        for place in (0..whole.len()).step_by(whole.len() / 25) {
            let mut flipped = whole.clone();
            flipped[place] ^= 0x55;
            for bytes in [&whole[..place], &flipped] {
                folder.write("damaged.zip", bytes);
                let run = folder.run("widths damaged.zip");
                assert!(run.status == Some(2) || run.out == expected, "{place}: {}", run.log);
            }
        }
    }
}

#[test]
fn nothing_is_run_and_nothing_outside_the_model_is_read() {
    let mut model = portal();
    model.particles.insert_str(0, "\"\"\"A docstring.\"\"\"\nfrom .object_library import (all_particles,\n Particle)\ntry:\n\timport form_factors\nexcept ImportError: pass\n");
    model.particles += "V.counterterm = {(1,0,0): CTParam.X.value}; __UFO_version__ = '2.0'\n";
    model.particles += "gh = Particle(name = 'gh', spin = -1)\nG0 = Particle(name = 'G0', spin = 1, goldstone = True)\n";
    let model = model.vertex("e+ e- G0", &[("1", "Gamma5(2,1)", "1")]);
    assert_eq!(model.folder().json("widths ufo"), portal().folder().json("widths ufo"));
    for statement in
        ["open('made', 'w')", "for x in all_particles:\n  x.mass = Param.ZERO", "V.mass = Param.MX"]
    {
        let folder =
            Ufo { particles: format!("{}{statement}\n", model.particles), ..model.clone() }
                .folder();
        folder.refuses("widths ufo", &["would need Python", "particles.py:"]);
        assert_eq!(folder.names(), ["ufo"]);
    }
    let folder = model.folder();
    std::fs::rename(folder.path("ufo/lorentz.py"), folder.path("outside.py")).unwrap();
    std::os::unix::fs::symlink("../outside.py", folder.path("ufo/lorentz.py")).unwrap();
    folder.refuses("widths ufo", &["lorentz.py is not a file inside the model"]);
}

#[test]
fn a_card_sets_defaults_and_every_other_value_goes_before_it() {
    let folder = example();
    let widths = |options: &str| folder.json(&format!("widths {options} V"));
    assert_eq!(widths("ufo --card ufo/param_card.dat"), widths("ufo --set gX=2e-12"));
    folder.write(
        "ufo/restrict_default.dat",
        "block newphysics\r\n 1 0.5D0 # MX\r\nBlock MASS\r\n 24 80\r\nDECAY 55 7.0\r\n",
    );
    assert_contains(&folder.ok("widths ufo").log, &["restrict_default.dat is not applied"]);
    assert_contains(
        &folder.ok("widths ufo --card ufo/restrict_default.dat").log,
        &["lacks aEWM1, gX, Me, MX, MV,"],
    );
    assert_eq!(
        widths("ufo --card ufo/restrict_default.dat --set MV=3"),
        widths("ufo --set gV=0.5,MV=3")
    );

    folder.write(
        "in/model.toml",
        "ufo = '../ufo'\ncard = '../ufo/restrict_default.dat'\nproduced = 'X'\nparameters.MV = 3",
    );
    assert_eq!(widths("in/model.toml"), widths("ufo --set gV=0.5,MV=3"));
    folder.write(
        "heavier.toml",
        "extends = 'in/model.toml'\nparameters.MV = { value = 4, label = 'M' }",
    );
    assert_eq!(widths("heavier.toml --card ufo/param_card.dat"), widths("ufo --set gX=2e-12,MV=4"));

    folder.refuses("widths ufo --set ee=1", &["`ee` follows from"]);
    folder.refuses("relic ufo --produced X --t-max 1 --set WV=1", &["every width is computed"]);
    folder.refuses("widths ufo --card ufo/lorentz.py", &["gives no parameter"]);
    folder.write("bad.dat", "BLOCK MASS\n 55 1,5\n");
    folder.refuses("widths ufo --card bad.dat", &["bad.dat:2:5", "is not a number"]);
}

#[test]
fn a_scan_keeps_its_model_and_its_card() {
    let folder = Folder::new();
    folder.write("model.tgz", tar(&below("portal/", &portal())));
    folder.write("card.dat", "BLOCK NP\n 1 0.3\n");
    folder.write(
        "scan.toml",
        "model = 'model.tgz'\nproduced = ['X', 'Y']\ncard = 'card.dat'\nobservables = ['relic_density']\nschemes = ['tuned']
fixed.T_max = 20\naxes.MV = [0.5, 2]\naxes.gX = [1e-12, 1e-11]",
    );
    folder.ok("scan scan.toml");
    let relic = folder
        .json("relic model.tgz --produced X,Y --card card.dat --t-max 20 --set MV=2,gX=1e-12");
    assert_eq!(
        folder.dataset::<f64>("scan.h5", "relic_density_tuned")[2],
        number(&relic["relic_density"]["tuned"])
    );
    folder.ok("inspect scan.h5 --extract again");
    folder.ok("scan again/scan.toml -o again.h5");
    assert_eq!(
        folder.bits("again.h5", "relic_density_tuned"),
        folder.bits("scan.h5", "relic_density_tuned")
    );
    folder.ok("scan scan.toml --resume");
    folder.write("card.dat", "BLOCK NP\n 1 0.31\n");
    folder.refuses("scan scan.toml --resume", &["`ee`"]);
}
