//! Files that earlier releases wrote still open, and their stopped scans still resume.

use crate::support::{Folder, assert_close, assert_contains, last_column, repository};

/// A folder with copies of the files of a format version.
fn release(version: u32) -> Folder {
    let folder = Folder::new();
    for entry in repository(&format!("tests/released/{version}")).read_dir().unwrap() {
        let original = entry.unwrap();
        folder
            .write(original.file_name().to_str().unwrap(), std::fs::read(original.path()).unwrap());
    }
    folder
}

#[test]
fn a_finished_file_is_read_by_every_command() {
    let folder = release(1);
    assert_contains(&folder.ok("inspect finished.h5").out, &["complete", "368ad08"]);

    let table = folder.ok("export finished.h5 --variable rate_tuned").out;
    assert_eq!(last_column(&table), folder.dataset::<f64>("finished.h5", "rate_tuned"));

    folder.ok("plot finished.h5");
    assert!(folder.read("finished.svg").contains("<svg"));
    assert!(folder.ok("scan finished.toml --resume").log.contains("finished already"));
}

#[test]
fn a_finished_file_repeats_its_run() {
    let folder = release(1);
    folder.ok("inspect finished.h5 --extract again");
    folder.ok("scan again/finished.toml -o again.h5");
    for name in ["rate_strict", "number_rate_tuned", "delta_neff_tuned", "distribution_tuned"] {
        let released = folder.dataset::<f64>("finished.h5", name);
        let repeated = folder.dataset::<f64>("again.h5", name);
        assert_eq!(released.len(), repeated.len());
        for (repeated, released) in repeated.into_iter().zip(released) {
            assert_close(repeated, released, 1e-7);
        }
    }
}

#[test]
fn a_stopped_scan_resumes_and_keeps_its_finished_values() {
    let folder = release(1);
    let tuned = folder.bits("stopped.h5.partial", "rate_tuned");
    let fallback = folder.bits("stopped.h5.partial", "rate_fallback");
    assert!(folder.ok("scan stopped.toml --resume").log.contains("resuming after 24 of 33"));

    assert!(folder.bits("stopped.h5", "rate_tuned") == tuned);
    let finished = folder.bits("stopped.h5", "rate_fallback");
    assert!(fallback.contains(&0) && fallback[0] != 0);
    for (index, &bits) in finished.iter().enumerate() {
        assert!(fallback[index] == 0 || fallback[index] == bits);
        // The fallback is the tuned rate by another method.
        assert_close(f64::from_bits(bits), f64::from_bits(tuned[index]), 1e-7);
    }
}

#[test]
fn the_finished_files_of_the_second_release_are_read_and_repeat_their_runs() {
    let folder = release(2);
    for (name, variable, accuracy) in
        [("finished", "rate_tuned", 1e-7), ("solved", "solved_tuned", 1e-3)]
    {
        assert_contains(&folder.ok(&format!("inspect {name}.h5")).out, &["complete", "dd31f72"]);
        let released = folder.dataset::<f64>(&format!("{name}.h5"), variable);
        let table = folder.ok(&format!("export {name}.h5 --variable {variable}")).out;
        assert_eq!(last_column(&table), released);
        folder.ok(&format!("plot {name}.h5"));
        assert!(folder.ok(&format!("scan {name}.toml --resume")).log.contains("finished already"));

        folder.ok(&format!("inspect {name}.h5 --extract {name}"));
        folder.ok(&format!("scan {name}/{name}.toml -o again.h5 --overwrite"));
        let repeated = folder.dataset::<f64>("again.h5", variable);
        assert_eq!(released.len(), repeated.len());
        for (repeated, released) in repeated.into_iter().zip(released) {
            assert_close(repeated, released, accuracy);
        }
    }
}

#[test]
fn the_stopped_scans_of_the_second_release_resume_and_get_checksums() {
    let folder = release(2);
    for (name, variable, tiles) in [
        ("stopped", "yield_tuned", "54 of 169"),
        ("stopped-massive", "relic_density_tuned", "8 of 145"),
    ] {
        let before = folder.dataset::<f64>(&format!("{name}.h5.partial"), variable);
        let log = folder.ok(&format!("scan {name}.toml --resume")).log;
        assert!(
            log.contains(&format!("resuming after {tiles}")) && !log.contains("damaged"),
            "{log}"
        );
        let (inherited, _) = tiles.split_once(' ').unwrap();
        let verified = folder.ok(&format!("inspect {name}.h5 --verify"));
        assert_contains(&verified.log, &[&format!("warning: the first {inherited} tiles")]);

        let resumed = folder.dataset::<f64>(&format!("{name}.h5"), variable);
        assert!(before.contains(&0.0) && before[..4] == resumed[..4] && before[0] > 0.0);
        folder.ok(&format!("scan {name}.toml -o anew.h5 --overwrite"));
        for (resumed, anew) in resumed.into_iter().zip(folder.dataset::<f64>("anew.h5", variable)) {
            assert_close(resumed, anew, 1e-3);
        }
    }
}
