//! Writes the files of commands atomically, and replaces an existing file only where that is
//! allowed.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::console::CommandResult;
use crate::api::follow_links;
use crate::error::Error;

/// The file that is being written under a temporary name, which a signal must not leave behind.
static DRAFT: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Whether a command may replace a file.
#[derive(Clone, Copy)]
pub enum Replacing {
    Never,
    /// Only with an option that has not been given.
    WithOverwrite,
    Allowed,
}

/// Refuses a path that is taken, unless it may be replaced.
pub fn check_free(path: &Path, replacing: Replacing) -> Result<(), Error> {
    let help = match replacing {
        _ if !path.exists() => return Ok(()),
        Replacing::Allowed => return Ok(()),
        Replacing::WithOverwrite => "replace it with --overwrite, or choose another name",
        Replacing::Never => "move it away, or choose another name",
    };
    Err(Error::input(format!("{} exists already", path.display())).help(help))
}

/// Whether this process was started to ignore a signal, as under `nohup`.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask & (1 << (signal - 1)) != 0)
}

/// From now on, a signal that ends the program first removes the draft.
fn remove_draft_on_signals() {
    let fatal = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    // Without the handlers, a draft can stay behind, and nothing worse.
    let Ok(mut signals) = Signals::new(fatal) else { return };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let draft = DRAFT.lock().unwrap_or_else(PoisonError::into_inner);
            let _ = draft.as_ref().map(std::fs::remove_file);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// Writes a file under a temporary name and then renames it, so that it is never seen half written.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> CommandResult) -> CommandResult {
    static HANDLERS: Once = Once::new();
    let cannot_create = |cause| {
        Error::input(format!("cannot create {}: {cause}", path.display()))
            .help("check that its folder exists and can be written to")
    };
    // A device or a pipe, such as /dev/stdout, cannot be replaced.
    if path.exists() && !path.is_file() {
        let mut out = BufWriter::new(File::create(path).map_err(cannot_create)?);
        write(&mut out)?;
        return Ok(out.flush()?);
    }
    HANDLERS.call_once(remove_draft_on_signals);
    let target = follow_links(path)?;
    let draft = target.with_added_extension(format!("{}.new", std::process::id()));
    let file = {
        let mut known = DRAFT.lock().unwrap_or_else(PoisonError::into_inner);
        *known = Some(draft.clone());
        File::create(&draft).map_err(cannot_create)?
    };
    let mut out = BufWriter::new(&file);
    let saved = write(&mut out).and_then(|()| {
        out.flush()?;
        // A network file system may report a full disk only now.
        file.sync_data()?;
        let _no_signal_meanwhile = DRAFT.lock();
        Ok(std::fs::rename(&draft, &target)?)
    });
    if saved.is_err() {
        // The error to report is the first one.
        let _ = std::fs::remove_file(&draft);
    }
    saved
}

/// Writes several texts, with their folders, if none of them replaces a different file.
pub fn save_all(files: &[(PathBuf, String)]) -> CommandResult {
    for (path, text) in files {
        if std::fs::read_to_string(path).ok().as_ref() != Some(text) {
            check_free(path, Replacing::Never)?;
        }
    }
    for (path, text) in files {
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        save(path, |out| Ok(out.write_all(text.as_bytes())?))?;
    }
    Ok(())
}
