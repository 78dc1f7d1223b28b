//! Greek letters in names, and how they are spelled in Latin ones.

const GREEK_LETTERS: &str = "αβγδεζηθικλμνξρστφχψωΓΔΘΛΞΣΦΨΩ";

const GREEK_NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu \
    xi rho sigma tau phi chi psi omega Gamma Delta Theta Lambda Xi Sigma Phi Psi Omega";

fn greek_alphabet() -> impl Iterator<Item = (char, &'static str)> {
    GREEK_LETTERS.chars().zip(GREEK_NAMES.split(' '))
}

/// λ for `lambda`, and Λ for `Lambda`.
pub fn greek_letter(name: &str) -> Option<char> {
    greek_alphabet().find(|&(_, spelled)| spelled == name).map(|(letter, _)| letter)
}

/// `λ1` as `lambda1`, for pdfLaTeX and for keyboards.
pub fn spell_greek(name: &str) -> String {
    let mut text = String::new();
    for character in name.chars() {
        match greek_alphabet().find(|&(letter, _)| letter == character) {
            Some((_, spelled)) => text.push_str(spelled),
            None => text.push(character),
        }
    }
    text
}
