//! Where a round of tiles goes: straight to the file, through rank 0, or through MPI-IO.

use std::path::Path;

use super::World;
use super::tiles::Tile;
use crate::error::Result;
#[cfg(feature = "mpi")]
use crate::store::Collective;
use crate::store::{Kind, Patch, Progress, Serial};

/// How ranks write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Io {
    /// All ranks write together, through MPI-IO
    Collective,
    /// Rank 0 writes for all, for file systems on which MPI-IO fails
    Rank0,
}

/// Every method is called by all ranks.
pub enum Sink {
    /// This rank writes for all.
    Writer(Serial),
    /// Rank 0 writes for this one.
    #[cfg(feature = "mpi")]
    Sender,
    #[cfg(feature = "mpi")]
    Collective(Collective),
}

impl Sink {
    pub fn open(path: &Path, world: &World, io: Io) -> Result<Self> {
        match (io, world.is_root()) {
            #[cfg(feature = "mpi")]
            (Io::Collective, _) if let Some(all) = world.communicator() => {
                Collective::open(path, &all).map(Self::Collective)
            }
            #[cfg(feature = "mpi")]
            (_, false) => Ok(Self::Sender),
            _ => Serial::open(path).map(Self::Writer),
        }
    }

    /// Writes one variable of a round. Rank r has `tiles[r]`, if there are that many.
    pub fn write(
        &mut self,
        world: &World,
        name: &str,
        kind: Kind,
        tiles: &[Tile],
        values: &[f64],
    ) -> Result<()> {
        let own = tiles.get(world.rank).map(|tile| Patch { region: &tile.region, values });
        match self {
            Self::Writer(file) => {
                own.map_or(Ok(()), |patch| file.write(name, kind, patch))?;
                #[cfg(feature = "mpi")]
                for (rank, tile) in tiles.iter().enumerate().skip(1) {
                    file.write(
                        name,
                        kind,
                        Patch { region: &tile.region, values: &world.receive(rank) },
                    )?;
                }
                Ok(())
            }
            #[cfg(feature = "mpi")]
            Self::Sender => {
                own.inspect(|patch| world.send_to_root(patch.values));
                Ok(())
            }
            #[cfg(feature = "mpi")]
            Self::Collective(file) => file.write(name, kind, own),
        }
    }

    fn sync(&mut self) -> Result<()> {
        match self {
            Self::Writer(file) => file.sync(),
            #[cfg(feature = "mpi")]
            Self::Sender => Ok(()),
            #[cfg(feature = "mpi")]
            Self::Collective(file) => file.sync(),
        }
    }

    /// Records the progress, once every rank's tiles are on the disk.
    pub fn checkpoint(&mut self, world: &World, progress: Progress) -> Result<()> {
        self.sync()?;
        // No rank gets past this sum before all have synchronised.
        world.sum([0]);
        let values = progress.to_values();
        let record =
            Tile { region: std::iter::once(0..values.len()).collect(), rows: 0..1, columns: 0..1 };
        self.write(world, Progress::PATH, Kind::Count, &[record], &values)?;
        self.sync()
    }

    /// Returns how many transfers were collective and how many were not, if MPI-IO was used.
    pub fn close(self) -> Result<Option<[u64; 2]>> {
        match self {
            #[cfg(feature = "mpi")]
            Self::Collective(file) => {
                let transfers = file.transfers;
                file.close().map(|()| Some(transfers))
            }
            _ => Ok(None),
        }
    }
}
