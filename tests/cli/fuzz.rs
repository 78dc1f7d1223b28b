//! Damaged copies of real input files give a result or a refusal: never a panic or a hang.
//!
//! For a longer run: `THERMSCAN_FUZZ=20000 cargo test --release --test cli fuzz`.

use std::process::{ExitStatus, Stdio};
use std::time::{Duration, Instant};

use itertools::Itertools;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Folder, repository};

/// A file of the repository, and the command that reads its copy.
const SEEDS: [(&str, &str); 22] = [
    ("models/sm.toml", "masses sm.toml"),
    ("models/sm.toml", "widths sm.toml e --phase broken"),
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
    ("models/ufo/electrophilic/particles.py", "widths ."),
    ("models/ufo/electrophilic/parameters.py", "widths ."),
    ("models/ufo/electrophilic/couplings.py", "derive . --produced X"),
    ("models/ufo/electrophilic/lorentz.py", "derive . --produced X"),
    ("models/ufo/electrophilic/vertices.py", "derive . --produced X"),
    ("models/ufo/electrophilic/param_card.dat", "widths . --card param_card.dat"),
    (POINTS_FILE, "scan points.toml --dry-run"),
];
/// The repository has no table of points, so this seed is `POINTS`.
const POINTS_FILE: &str = "points.csv";
const POINTS: &str = "A title\ng1;g2\n0,35;0,6\n\n0,4;5d-1\n";
/// Tokens that mean something to one of the parsers. The first `NUMBERS` of them are numbers.
const INSERTS: &str = r#"0 1 -1 2 3 99 1e308 1.*^400 9999999999999999999999 0.5 1/0 ^ ^9 ^-1 / * . , ; : = == -> :> /.
    _ __ # & @ [ ] [[ ]] { } ( ) (* *) " ' \ \[ λ − [] {} I pi mu a True Null HC bar Sqrt Eps DC Range
    ** 1j if else None P Gamma anti"#;
const NUMBERS: usize = 10;
/// A run that takes longer counts as a hang.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, Debug)]
enum Damage {
    Delete,
    Insert,
    WordToInsert,
    WordToNumber,
    WordToWord,
}

/// A word in place of a word mostly gets past the parser, so it is drawn twice as often.
const DAMAGES: [Damage; 6] = [
    Damage::Delete,
    Damage::Insert,
    Damage::WordToInsert,
    Damage::WordToNumber,
    Damage::WordToWord,
    Damage::WordToWord,
];

#[derive(Clone, Debug)]
struct Edit {
    damage: Damage,
    place: Index,
    replacement: Index,
}

prop_compose! {
    fn any_edit()(damage in select(&DAMAGES), place in any::<Index>(), replacement in any::<Index>()) -> Edit {
        Edit { damage, place, replacement }
    }
}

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

fn damaged(text: &str, edits: &[Edit]) -> String {
    let inserts: Vec<&str> = INSERTS.split_whitespace().collect();
    let mut tokens = tokens(&without_comments(text));
    let words: Vec<usize> =
        tokens.iter().positions(|token| token.starts_with(char::is_alphanumeric)).collect();
    for Edit { damage, place, replacement } in edits {
        let any_token = place.index(tokens.len());
        let word = *place.get(&words);
        match damage {
            Damage::Delete => tokens[any_token].clear(),
            Damage::Insert => tokens[any_token].push_str(replacement.get::<&str>(&inserts)),
            Damage::WordToInsert => tokens[word] = replacement.get(&inserts).to_string(),
            Damage::WordToNumber => tokens[word] = replacement.get(&inserts[..NUMBERS]).to_string(),
            Damage::WordToWord => tokens[word] = tokens[*replacement.get(&words)].clone(),
        }
    }
    tokens.concat()
}

/// The undamaged files that the commands read beside their seed.
fn folder_with_companions() -> Folder {
    let scan = format!("model = 'rhn'\nk = [1]\naxes.set.file = '{POINTS_FILE}'");
    let folder = Folder::with("points.toml", &scan);
    let sources = ["models/feynrules", "models/ufo/electrophilic"].map(repository);
    for entry in sources.iter().flat_map(|source| std::fs::read_dir(source).unwrap().flatten()) {
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

/// Runs the command, with its messages in the file `log`, and kills it if it hangs.
fn run_with_patience(folder: &Folder, line: &str) -> ExitStatus {
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let mut job = folder.command(line).stdout(Stdio::null()).stderr(log).spawn().unwrap();
    let start = Instant::now();
    while job.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(2));
    }
    job.kill().unwrap();
    job.wait().unwrap()
}

proptest! {
    #![proptest_config(Config {
        cases: std::env::var("THERMSCAN_FUZZ").map_or(560, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn damaged_files_end_in_a_result_or_a_refusal(
        (path, line) in select(&SEEDS),
        edits in prop::collection::vec(any_edit(), 1..3),
    ) {
        let original = match path {
            POINTS_FILE => POINTS.to_owned(),
            _ => std::fs::read_to_string(repository(path)).unwrap(),
        };
        let text = damaged(&original, &edits);
        let folder = folder_with_companions();
        folder.write(path.rsplit('/').next().unwrap(), &text);
        let status = run_with_patience(&folder, line);
        let log = folder.read("log");
        prop_assert!(matches!(status.code(), Some(0 | 2)), "{line}: {status}\n{log}\n{text}");
    }
}
