//! What a user should know beside a result: notes and warnings, each with a kind and its figures.

mod caution;
mod doubt_wording;
mod figures;
mod kinds;
mod stored;
mod wording;

pub use self::caution::{
    AddedYield, Caution, DegreesDoubt, Doubt, LowTemperatureDoubt, NOTABLE_EFFECT, PairDoubt,
};
pub use self::figures::{roughly, rounded};
pub use self::kinds::{Remark, Severity};
pub use self::stored::StoredRemark;
pub use self::wording::search_range;
