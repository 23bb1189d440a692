//! The commands in a sentence, which stand between backquotes. Markdown and HTML set them as code.

pub(super) enum Span<'a> {
    Text(&'a str),
    Code(&'a str),
}

/// Cuts a sentence at its backquotes. If they do not each open or close some words, as when a file's
/// name has one, all of it is text.
pub(super) fn spans(sentence: &str) -> Vec<Span<'_>> {
    let pieces: Vec<&str> = sentence.split('`').collect();
    let mut spans = Vec::new();
    for (index, &piece) in pieces.iter().enumerate() {
        if index.is_multiple_of(2) {
            spans.push(Span::Text(piece));
            continue;
        }
        let opens = pieces[index - 1].ends_with([' ', '(']) || (index == 1 && pieces[0].is_empty());
        let closes =
            pieces.get(index + 1).is_some_and(|after| !after.starts_with(char::is_alphanumeric));
        if !opens || !closes || piece.is_empty() {
            return vec![Span::Text(sentence)];
        }
        spans.push(Span::Code(piece));
    }
    spans
}
