//! Lists of names in a message.

/// A longer list is cut.
const MOST_NAMES: usize = 12;

/// The names with commas between them, or the first few and the number of the others.
pub fn some_of(names: &[&str]) -> String {
    match names.split_at_checked(MOST_NAMES) {
        Some((first, others)) if others.len() > 1 => {
            format!("{} and {} more", first.join(", "), others.len())
        }
        _ => names.join(", "),
    }
}
