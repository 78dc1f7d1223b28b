//! Where a round of tiles goes: straight to the file, through rank 0, or through MPI-IO.

use super::tiles::Tile;
#[cfg(feature = "mpi")]
use super::watchdog::Watchdog;
use super::{Observer, Options, World};
use crate::error::Result;
#[cfg(feature = "mpi")]
use crate::store::{Collective, Name};
use crate::store::{Patch, RawFile};

/// How ranks write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Io {
    /// All ranks write together, through MPI-IO
    Collective,
    /// Rank 0 writes for all, for file systems on which MPI-IO fails
    Rank0,
}

/// All ranks open, write, prove and close together.
pub struct Sink<'w> {
    world: &'w World,
    /// This rank's own descriptor of the output; `None` if rank 0 writes for it.
    pub file: Option<RawFile>,
    #[cfg(feature = "mpi")]
    collective: Option<(Collective, Watchdog)>,
}

#[cfg(not(feature = "mpi"))]
impl<'w> Sink<'w> {
    pub fn open(
        world: &'w World,
        file: Option<RawFile>,
        _: &Options,
        _: &mut dyn Observer,
    ) -> Result<Self> {
        Ok(Self { world, file })
    }

    pub fn write(&mut self, name: &str, own: &[Patch<'_>], _others: &[Vec<Tile>]) -> Result<()> {
        own.iter().try_for_each(|&patch| self.write_here(name, patch))
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    pub fn close(&mut self, _: &mut dyn Observer) -> Result<()> {
        Ok(())
    }
}

#[cfg(feature = "mpi")]
impl<'w> Sink<'w> {
    /// For collective writing, every rank has a `file`; otherwise only rank 0.
    pub fn open(
        world: &'w World,
        file: Option<RawFile>,
        options: &Options,
        observer: &mut dyn Observer,
    ) -> Result<Self> {
        let mut sink = Self { world, file, collective: None };
        let (Io::Collective, Some(all), Some(file)) =
            (options.io, world.communicator(), &sink.file)
        else {
            return Ok(sink);
        };
        let name = Name::new(&file.path);
        let [without_name] = world.sum([name.is_none().into()]);
        match name.filter(|_| without_name == 0) {
            Some(name) => {
                let watchdog = Watchdog::start(world.rank, options.io_timeout);
                let collective = watchdog.guard("open", || Collective::open(name, &all))?;
                sink.collective = Some((collective, watchdog));
            }
            None if world.is_root() => observer.warning(
                "MPI-IO cannot take a file name that is very long, has a colon or is not UTF-8, \
                 so rank 0 writes for all",
            ),
            None => sink.file = None,
        }
        Ok(sink)
    }

    /// Writes one variable of a round. Rank 0 also knows the tiles of the `others`, from rank 1 on.
    pub fn write(&mut self, name: &str, own: &[Patch<'_>], others: &[Vec<Tile>]) -> Result<()> {
        let Some(file) = &mut self.file else {
            own.iter().for_each(|patch| self.world.send_values_to_root(patch.values));
            return Ok(());
        };
        if let Some((collective, watchdog)) = &mut self.collective {
            own.iter().for_each(|&patch| file.expect(name, patch));
            watchdog.guard("write", || collective.write(name, &file.extents[name], own))?;
            own.iter().for_each(|patch| file.start_writeback(name, patch.region));
            return Ok(());
        }
        own.iter().try_for_each(|&patch| self.write_here(name, patch))?;
        for (rank, tiles) in (1..).zip(others) {
            for tile in tiles {
                let values = self.world.receive_values(rank);
                self.write_here(name, Patch { region: &tile.region, values: &values })?;
            }
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        match &mut self.collective {
            Some((collective, watchdog)) => watchdog.guard("synchronise", || collective.sync()),
            None => Ok(()),
        }
    }

    /// Ends the collective writing, and reports whether it was collective.
    pub fn close(&mut self, observer: &mut dyn Observer) -> Result<()> {
        let Some((collective, watchdog)) = self.collective.take() else { return Ok(()) };
        let transfers = collective.transfers;
        watchdog.guard("close", || collective.close())?;
        match self.world.sum([transfers.collective, transfers.independent]) {
            _ if !self.world.is_root() => {}
            [all, 0] => observer.note(&format!(
                "HDF5 reports H5D_MPIO_CONTIGUOUS_COLLECTIVE for all {all} transfers"
            )),
            [_, other] => observer
                .warning(&format!("HDF5 made {other} transfers independently, which is slower")),
        }
        Ok(())
    }
}

impl Sink<'_> {
    /// Rank 0 always has the file.
    pub fn file_of_root(&mut self) -> &mut RawFile {
        self.file.as_mut().expect("this is rank 0")
    }

    fn write_here(&mut self, name: &str, patch: Patch<'_>) -> Result<()> {
        let file = self.file_of_root();
        file.write(name, patch)?;
        file.start_writeback(name, patch.region);
        Ok(())
    }

    /// Returns when every tile so far is on the disk, and has been read back by its rank.
    pub fn prove(&mut self) -> Result<()> {
        self.flush()?;
        self.file.as_ref().map_or(Ok(()), RawFile::sync)?;
        // Another host may have written this rank's tiles, so all must have synchronised.
        self.world.barrier();
        self.file.as_mut().map_or(Ok(()), RawFile::verify)?;
        self.world.barrier();
        self.file.as_ref().inspect(|file| file.release_cache());
        Ok(())
    }
}
