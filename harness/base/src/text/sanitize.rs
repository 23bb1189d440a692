//! Making text from outside safe to print.

/// Makes text from a user, a plugin or a file into one line that is free of escape codes, and of
/// the marks that reverse what follows them.
pub fn sanitized(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || reorders(c), " ")
}
