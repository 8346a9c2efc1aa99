//! How the names that people type are matched.

/// Lower case, with each run of spaces, hyphens and underscores as one underscore. A final
/// hyphen is a minus sign, as in the pin `INP-`, and stays.
pub fn normal(name: &str) -> String {
    let sign = if name.trim_end().ends_with('-') { "-" } else { "" };
    name.split(|c: char| c.is_whitespace() || c == '-' || c == '_')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
        .to_lowercase()
        + sign
}

/// The position of `name` among `known`, in any letter case and with any separator.
pub fn position<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<usize> {
    let name = normal(name);
    known.into_iter().position(|candidate| normal(candidate.as_ref()) == name)
}

/// Checks a name that a user gives to a node, block or signal, or says what is allowed.
///
/// Names become parts of signal names, Zenoh keys and CSV headers, so they stay plain.
pub fn check_identifier(name: &str) -> Result<(), &'static str> {
    let plain = name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-');
    if !(plain && name.starts_with(char::is_alphanumeric) && name.chars().count() <= 48) {
        return Err("use up to 48 letters, digits, `-` and `_`, starting with a letter or digit");
    }
    Ok(())
}

/// Free text, such as a line's name, as one part of a key or a path.
pub fn plain(text: &str) -> String {
    text.replace(|c: char| !c.is_alphanumeric() && c != '-', "_")
}

/// The known name that `name` is most likely a misspelling of.
pub fn closest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    const LEAST_LIKENESS: f64 = 0.55;
    // Comparing costs the product of the lengths, and no known name is near this long.
    let name = Some(normal(name)).filter(|name| name.len() < 200)?;
    known
        .into_iter()
        .map(|known| (strsim::normalized_damerau_levenshtein(&name, &normal(known.as_ref())), known))
        .filter(|(likeness, _)| *likeness >= LEAST_LIKENESS)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map(|(_, known)| known)
}

/// Advice for an unknown name: the likely one, and all of them where they are few.
pub fn advice<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 32;
    let known: Vec<S> = known.into_iter().collect();
    let listed: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    match (closest(name, &listed), listed.len()) {
        (Some(likely), _) => format!("did you mean `{likely}`?"),
        (None, 0) => "there are none".to_owned(),
        (None, 1..=MOST_LISTED) => format!("use one of: {}", listed.join(", ")),
        (None, _) => "check the spelling".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_separators_do_not_matter() {
        assert_eq!(position("Quick_Stop", ["stop", "quick-stop"]), Some(1));
        assert_eq!(position(" quick  stop", ["stop", "quick-stop"]), Some(1));
        assert_eq!(position("quickstop", ["stop", "quick-stop"]), None);
        assert_eq!(position("inp", ["INP+", "INP-"]), None);
    }

    #[test]
    fn advice_names_the_likely_spelling_or_lists_the_choices() {
        assert_eq!(advice("tenson", ["span", "tension"]), "did you mean `tension`?");
        assert_eq!(advice("xyz", ["span", "tension"]), "use one of: span, tension");
    }
}
