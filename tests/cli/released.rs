//! Files that earlier releases wrote still open, and their stopped scans still resume.

use crate::support::{Folder, assert_close, assert_contains, last_column, repository};

/// A folder with copies of the files of format version 1.
fn first_release() -> Folder {
    let folder = Folder::new();
    for name in ["finished.h5", "finished.toml", "stopped.h5.partial", "stopped.toml"] {
        let original = repository("tests/released/1").join(name);
        folder.write(name, std::fs::read(original).unwrap());
    }
    folder
}

#[test]
fn a_finished_file_is_read_by_every_command() {
    let folder = first_release();
    assert_contains(&folder.ok("inspect finished.h5").out, &["complete", "368ad08"]);

    let table = folder.ok("export finished.h5 --variable rate_tuned").out;
    assert_eq!(last_column(&table), folder.dataset::<f64>("finished.h5", "rate_tuned"));

    folder.ok("plot finished.h5");
    assert!(folder.read("finished.svg").contains("<svg"));
    assert!(folder.ok("scan finished.toml --resume").log.contains("finished already"));
}

#[test]
fn a_finished_file_repeats_its_run() {
    let folder = first_release();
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
    let folder = first_release();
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
