//! Finds the files of a UFO model in a folder or an archive. Nothing is unpacked to the disk.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::error::{Error, Result, Span};
use crate::input;

/// Those that hold the tree level.
const NEEDED: [&str; 5] =
    ["particles.py", "parameters.py", "couplings.py", "lorentz.py", "vertices.py"];
/// The card that MadGraph applies unasked.
const DEFAULT_RESTRICTION: &str = "restrict_default.dat";
/// The most folders between the one that is named and the model.
const MAX_DEPTH: usize = 4;
const MAX_ENTRIES: usize = 20_000;
/// In bytes: all the files that are read, and all that an archive unpacks to.
const LARGEST_MODEL: u64 = 64 << 20;
const LARGEST_ARCHIVE: u64 = 1 << 30;

pub struct UfoFiles {
    /// In the order of [`NEEDED`].
    pub texts: [Span; 5],
    pub has_default_restriction: bool,
}

/// The files of interest, by their paths within the folder or the archive.
#[derive(Default)]
struct Listing {
    files: BTreeMap<PathBuf, Vec<u8>>,
    entries: usize,
    bytes: u64,
}

impl Listing {
    /// Counts an entry, and tells whether its content is wanted.
    fn wants(&mut self, path: &Path) -> io::Result<bool> {
        self.entries += 1;
        if self.entries > MAX_ENTRIES {
            return Err(io::Error::other(format!("it has more than {MAX_ENTRIES} entries")));
        }
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let is_plain = path.components().all(|part| {
            matches!(part, std::path::Component::Normal(_) | std::path::Component::CurDir)
        });
        let depth = path.iter().filter(|part| *part != ".").count();
        Ok((NEEDED.contains(&name) || name == DEFAULT_RESTRICTION)
            && is_plain
            && depth <= MAX_DEPTH + 1)
    }

    fn add(&mut self, path: &Path, content: impl Read) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.bytes += content.take(LARGEST_MODEL + 1).read_to_end(&mut bytes)? as u64;
        if self.bytes > LARGEST_MODEL {
            return Err(io::Error::other(format!(
                "its files are larger than {} MiB",
                LARGEST_MODEL >> 20
            )));
        }
        self.files.insert(path.iter().filter(|part| *part != ".").collect(), bytes);
        Ok(())
    }

    /// It looks into further folders only until it meets a model. `root` has no symbolic link.
    fn add_folder(&mut self, root: &Path, inner: &Path) -> io::Result<()> {
        let mut folders = Vec::new();
        for entry in root.join(inner).read_dir()? {
            let entry = entry?;
            let path = inner.join(entry.file_name());
            if self.wants(&path)? {
                let target = entry.path().canonicalize()?;
                if !target.starts_with(root) || !target.is_file() {
                    return Err(io::Error::other(format!(
                        "{} is not a file inside the model",
                        path.display()
                    )));
                }
                self.add(&path, File::open(target)?)?;
            } else if entry.file_type()?.is_dir() && path.iter().count() <= MAX_DEPTH {
                folders.push(path);
            }
        }
        if !self.files.contains_key(&inner.join(NEEDED[0])) {
            folders.iter().try_for_each(|folder| self.add_folder(root, folder))?;
        }
        Ok(())
    }

    fn add_tar(&mut self, content: impl Read) -> io::Result<()> {
        let mut archive = tar::Archive::new(content.take(LARGEST_ARCHIVE));
        for entry in archive.entries()? {
            let entry = entry?;
            let path = entry.path()?.into_owned();
            if self.wants(&path)? && entry.header().entry_type().is_file() {
                self.add(&path, entry)?;
            }
        }
        // The checksum of a compressed archive is at its end.
        let mut rest = archive.into_inner();
        io::copy(&mut rest, &mut io::sink())?;
        match rest.limit() {
            0 => Err(io::Error::other(format!(
                "it unpacks to more than {} MiB",
                LARGEST_ARCHIVE >> 20
            ))),
            _ => Ok(()),
        }
    }

    fn add_zip(&mut self, file: impl Read + Seek) -> io::Result<()> {
        let mut archive = zip::ZipArchive::new(file)?;
        for number in 0..archive.len() {
            let path = archive.by_index_raw(number)?.enclosed_name().unwrap_or_default();
            if self.wants(&path)? {
                let entry = archive.by_index(number)?;
                if entry.is_file() {
                    self.add(&path, entry)?;
                }
            }
        }
        Ok(())
    }

    /// The kind of an archive is told from its content.
    fn of(path: &Path) -> io::Result<Self> {
        let mut listing = Self::default();
        if path.is_dir() {
            listing.add_folder(&path.canonicalize()?, Path::new(""))?;
            return Ok(listing);
        }
        let mut file = BufReader::new(File::open(path)?);
        let mut start = [0; 2];
        file.read_exact(&mut start)?;
        file.rewind()?;
        match &start {
            b"PK" => listing.add_zip(file)?,
            b"\x1f\x8b" => listing.add_tar(flate2::read::MultiGzDecoder::new(file))?,
            _ => listing.add_tar(file)?,
        }
        Ok(listing)
    }
}

impl UfoFiles {
    pub fn read(path: &Path) -> Result<Self> {
        let shown = path.display();
        let Listing { files, .. } = Listing::of(path).map_err(|cause| {
            Error::input(format!(
                "cannot read the UFO model {shown}: {}",
                cause.to_string().escape_debug()
            ))
            .help("name the folder that holds particles.py, or a .tgz or .zip of it")
        })?;
        let folders =
            files.keys().filter(|file| file.ends_with(NEEDED[0])).filter_map(|file| file.parent());
        let folder = match folders.min_set_by_key(|folder| folder.iter().count())[..] {
            [only] => only,
            [] => {
                return Err(Error::input(format!(
                    "{shown} is no UFO model: it has no {}",
                    NEEDED[0]
                ))
                .help("name the folder that FeynRules or SARAH has written"));
            }
            ref several => {
                let names = several.iter().map(|one| one.display()).join(", ");
                return Err(Error::input(format!("{shown} holds several UFO models: {names}"))
                    .help("name the folder of one"));
            }
        };
        let text = |name: &str| {
            let file = path.join(folder).join(name);
            let bytes = files.get(&folder.join(name)).ok_or_else(|| {
                Error::input(format!("{} is missing", file.display()))
                    .help(format!("a UFO model has the files {}", NEEDED.join(", ")))
            })?;
            input::decode(&file, bytes)
        };
        let [particles, parameters, couplings, lorentz, vertices] = NEEDED.map(text);
        Ok(Self {
            texts: [particles?, parameters?, couplings?, lorentz?, vertices?],
            has_default_restriction: files.contains_key(&folder.join(DEFAULT_RESTRICTION)),
        })
    }
}
