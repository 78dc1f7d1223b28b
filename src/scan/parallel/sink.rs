//! Where a round of tiles goes: straight to the file, through rank 0, or through MPI-IO.

#[cfg(feature = "mpi")]
use super::collective::CollectiveWriter;
use super::watchdog::Watchdog;
use crate::error::Result;
use crate::remark::Remark;
use crate::scan::options::Io;
use crate::scan::schedule::tiles::Tile;
use crate::scan::{Observer, World};
use crate::store::{Patch, RawFile, ReadBuffer, StoredBytes};

/// A rank's access to the output. The watchdog times each use of it.
pub struct Sink<'w> {
    world: &'w World,
    watchdog: &'w Watchdog<'w>,
    /// This rank's own descriptor of the output. With [`Io::Rank0`], only rank 0 has one.
    file: Option<RawFile>,
    io: Io,
    #[cfg(feature = "mpi")]
    collective: Option<CollectiveWriter>,
    buffer: ReadBuffer,
}

impl<'w> Sink<'w> {
    /// All ranks open together.
    pub fn open(
        world: &'w World,
        watchdog: &'w Watchdog<'w>,
        file: Option<RawFile>,
        io: Io,
        #[cfg_attr(not(feature = "mpi"), expect(unused_variables))] observer: &mut dyn Observer,
    ) -> Result<Self> {
        Ok(Self {
            world,
            watchdog,
            #[cfg(feature = "mpi")]
            collective: match file.as_ref().filter(|_| io == Io::Collective) {
                Some(file) => watchdog.guard("open the output through MPI-IO", || {
                    CollectiveWriter::open(world, file, observer)
                })?,
                None => None,
            },
            file,
            io,
            buffer: ReadBuffer::default(),
        })
    }

    pub fn is_collective(&self) -> bool {
        #[cfg(feature = "mpi")]
        return self.collective.is_some();
        #[cfg(not(feature = "mpi"))]
        false
    }

    /// How many ranks, from rank 0 on, can read the file.
    pub fn ranks_with_file(&self) -> usize {
        if self.io == Io::Collective { self.world.size } else { 1 }
    }

    /// Does something with the file, on a rank that has it. `action` is for the watchdog's message.
    pub fn on_file<T>(&mut self, action: &'static str, work: impl FnOnce(&mut RawFile) -> T) -> T {
        self.watchdog.guard(action, || work(self.file.as_mut().expect("this rank has the file")))
    }

    /// Reads from the storage itself, on a rank that has the file.
    pub fn read_back<T>(
        &mut self,
        read: impl FnOnce(&mut dyn StoredBytes) -> Result<T>,
    ) -> Result<T> {
        let file = self.file.as_ref().expect("this rank has the file");
        self.watchdog.guard("read the output back", || read(&mut file.read_back(&mut self.buffer)?))
    }

    /// All ranks write one variable of a round. Rank 0 also knows the tiles of the `others`, from
    /// rank 1 on.
    pub fn write(&mut self, name: &str, own: &[Patch<'_>], others: &[Vec<Tile>]) -> Result<()> {
        let world = self.world;
        #[cfg(feature = "mpi")]
        if let (Some(collective), Some(file)) = (&mut self.collective, &self.file) {
            let write = || collective.write(world, file, name, own);
            return self.watchdog.guard("write the output through MPI-IO", write);
        }
        if !world.is_root() {
            let send = || own.iter().for_each(|patch| world.send_values_to_root(patch.values));
            self.watchdog.guard("send its tiles to rank 0", send);
            return Ok(());
        }
        own.iter().try_for_each(|&patch| self.write_here(name, patch))?;
        for (rank, tiles) in (1..).zip(others) {
            for tile in tiles {
                let values = self.watchdog.guard("receive a tile", || world.receive_values(rank));
                self.write_here(name, Patch { region: &tile.region, values: &values })?;
            }
        }
        Ok(())
    }

    fn write_here(&mut self, name: &str, patch: Patch<'_>) -> Result<()> {
        self.on_file("write the output", |file| {
            file.write(name, patch)?;
            file.start_writeback(name, patch.region);
            Ok(())
        })
    }

    /// Returns when all ranks have flushed their writes to the storage, and have dropped the file
    /// from their caches.
    pub fn synchronise(&mut self) -> Result<()> {
        self.watchdog.guard("synchronise the output", || {
            #[cfg(feature = "mpi")]
            self.collective.as_mut().map_or(Ok(()), CollectiveWriter::flush)?;
            self.file.as_ref().map_or(Ok(()), RawFile::sync)?;
            self.world.barrier();
            self.file.as_ref().inspect(|file| file.release_cache());
            Ok(())
        })
    }

    /// All ranks close the file for MPI-IO. The remark says whether its transfers were collective.
    pub fn end_collective_writes(&mut self) -> Result<Option<Remark>> {
        #[cfg(feature = "mpi")]
        if let Some(collective) = self.collective.take() {
            let close = || collective.close(self.world);
            let remark = self.watchdog.guard("close the output through MPI-IO", close)?;
            self.synchronise()?;
            return Ok(Some(remark));
        }
        Ok(None)
    }
}
