//! How large a model can be, in whatever language it is written.

use crate::error::{Error, Span};

/// The largest N of SU(N). Its structure constants are written out, and their number grows as N³.
pub const LARGEST_GROUP: u16 = 32;

/// The most generations of one field. Each is a particle, with processes of its own.
pub const MAX_GENERATIONS: usize = 64;

/// The most gauge components of one field, which a vertex numbers with one 16-bit index.
pub const MAX_COMPONENTS: usize = 4096;

/// Far more states than any particle has.
pub const LARGEST_DEGENERACY: usize = 1_000_000;

/// The highest dimension of an operator, up to which the rates keep their accuracy.
pub const HIGHEST_DIMENSION: usize = 16;

/// The refusal of a field of spin 3/2.
pub fn spin_three_halves(place: &Span) -> Error {
    place.error("an external spin 3/2 is not supported").help(
        "at T above its mass a gravitino is produced as its goldstino: declare a Majorana field \
         and a [goldstino] section, as `thermscan models mssm-gravitino` shows",
    )
}
