//! Damaged copies of real input files give a result or a refusal: never a panic or a hang.
//!
//! For a longer run: `THERMSCAN_FUZZ=20000 cargo test --release --test cli fuzz`.

use std::process::Stdio;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Folder, repository};

/// A file of the repository, and the command that reads its copy.
const SEEDS: [(&str, &str); 15] = [
    ("models/sm.toml", "masses sm.toml"),
    ("models/axion.toml", "derive axion.toml"),
    ("models/chi-dm.toml", "derive chi-dm.toml"),
    ("models/dark-photon.toml", "derive dark-photon.toml"),
    ("models/mssm.toml", "masses mssm.toml B"),
    ("models/feynrules/sm.fr", "masses sm.fr"),
    ("models/feynrules/axion.fr", "derive axion.cfg"),
    ("models/feynrules/chi-dm.fr", "derive chi-dm.cfg"),
    ("models/feynrules/qgp-photon.fr", "derive qgp-photon.cfg"),
    ("models/feynrules/qgp-photon.cfg", "derive qgp-photon.cfg"),
    ("models/feynrules/mssm-graviton.fr", "masses mssm-graviton.cfg B"),
    ("tests/reference/rhn_result.json", "derive rhn_result.json"),
    ("scans/rhn.toml", "scan rhn.toml --dry-run"),
    ("scans/axion-rate.toml", "scan axion-rate.toml --dry-run"),
    ("", "scan points.toml --dry-run"),
];
const POINTS: &str = "A title\ng1;g2\n0,35;0,6\n\n0,4;5d-1\n";
const INSERTS: &str = r#"0 1 -1 2 3 99 1e308 1.*^400 9999999999999999999999 0.5 1/0 ^ ^9 ^-1 / * . , ; : = == -> :> /.
    _ __ # & @ [ ] [[ ]] { } ( ) (* *) " ' \ \[ λ − [] {} I pi mu a True Null HC bar Sqrt Eps DC Range"#;

/// A word, or one character of any other kind.
fn tokens(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    characters
        .chunk_by(|a, b| a.is_alphanumeric() && b.is_alphanumeric())
        .map(String::from_iter)
        .collect()
}

fn without_comments(text: &str) -> String {
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| format!("{line}\n")).collect()
}

proptest! {
    #![proptest_config(Config {
        cases: std::env::var("THERMSCAN_FUZZ").map_or(400, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn damaged_files_end_in_a_result_or_a_refusal(
        (path, line) in select(&SEEDS),
        edits in prop::collection::vec((0..6, any::<Index>(), any::<Index>()), 1..3),
    ) {
        let folder = Folder::with("points.toml", "model = 'rhn'\nk = [1]\naxes.set.file = 'points.csv'");
        for entry in std::fs::read_dir(repository("models/feynrules")).unwrap().flatten() {
            folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        let (name, text) = match path.rsplit_once('/') {
            Some((_, name)) => (name, std::fs::read_to_string(repository(path)).unwrap()),
            None => ("points.csv", POINTS.to_owned()),
        };
        let (mut tokens, inserts) = (tokens(&without_comments(&text)), Vec::from_iter(INSERTS.split_whitespace()));
        let words: Vec<usize> = (0..tokens.len()).filter(|&i| tokens[i].starts_with(char::is_alphanumeric)).collect();
        for (kind, first, second) in edits {
            // A word in place of a word mostly gets past the parser.
            let (any, word) = (first.index(tokens.len()), *first.get(&words));
            match kind {
                0 => tokens[any].clear(),
                1 => tokens[any] += inserts[second.index(inserts.len())],
                2 => tokens[word] = (*second.get(&inserts)).to_owned(),
                3 => tokens[word] = (*second.get(&inserts[..10])).to_owned(),
                _ => tokens[word] = tokens[*second.get(&words)].clone(),
            }
        }
        let text = tokens.concat();
        folder.write(name, &text);
        let log = std::fs::File::create(folder.path("log")).unwrap();
        let mut child = folder.command(line).stdout(Stdio::null()).stderr(log).spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(120);
        while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().unwrap();
        let status = child.wait().unwrap();
        prop_assert!(matches!(status.code(), Some(0 | 2)), "{line}: {status}\n{}\n{text}", folder.read("log"));
    }
}
