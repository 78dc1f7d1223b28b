//! What a user should know beside a result: notes and warnings, each with a kind and its figures.

mod caution;
mod kinds;
mod stored;
mod wording;

pub use self::caution::{Caution, Doubt};
pub use self::kinds::{Remark, Severity};
pub use self::stored::StoredRemark;
pub use self::wording::search_range;
