//! What reaches standard error at each verbosity.

use crate::support::{Folder, Run, assert_contains};

/// Has a note on collinear processes, and a warning of a soft momentum.
const RATE: &str = "rate rhn --k 0.01";

#[test]
fn quiet_hides_notes_then_warnings_but_never_errors_or_results() {
    let folder = Folder::new();
    let plain = folder.ok(RATE);
    assert_contains(&plain.log, &["collinear", "warning: "]);
    let quiet = folder.ok(&format!("{RATE} -q"));
    assert!(quiet.log.contains("warning: ") && !quiet.log.contains("collinear"), "{}", quiet.log);
    let silent = folder.ok(&format!("{RATE} -qq"));
    assert_eq!((silent.out, silent.log), (plain.out, String::new()));
    folder.refuses("-qq rate nothing.toml", &["error: "]);
}

#[test]
fn details_come_with_the_option_or_the_variable() {
    let folder = Folder::new();
    let with_variable = |value: &str| -> Run {
        folder.command(RATE).env("RUST_LOG", value).output().unwrap().into()
    };
    assert_contains(&folder.ok(&format!("{RATE} -v")).log, &[" s DEBUG"]);
    assert_contains(&with_variable("thermscan=debug").log, &[" s DEBUG"]);
    assert_contains(&with_variable("another_program=debug").log, &["warning: "]);
    assert_contains(&with_variable("thermscan=loud").log, &["RUST_LOG is ignored"]);
}
