//! What producers put around JSON, or into it, that is not JSON.

/// A zero, and then the number of the schema in four bytes.
const REGISTRY_FRAME_BYTES: usize = 5;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// What Python writes for numbers that JSON lacks, and a string of the same length for each.
const BARE_WORDS: [(&[u8], &[u8]); 3] =
    [(b"NaN", br#""-""#), (b"Infinity", br#""inf"   "#), (b"-Infinity", br#""-inf"   "#)];

/// Whether a message starts as Schema Registry's serializers start theirs.
pub(crate) fn is_framed(message: &[u8]) -> bool {
    message.len() >= REGISTRY_FRAME_BYTES && message[0] == 0
}

/// A message without Schema Registry's frame or a byte-order mark.
pub(crate) fn unwrapped(message: &[u8]) -> &[u8] {
    let json = if is_framed(message) { &message[REGISTRY_FRAME_BYTES..] } else { message };
    json.strip_prefix(BYTE_ORDER_MARK).unwrap_or(json)
}

/// The same JSON with a string in the place of each bare `NaN` or `Infinity`, if it has any.
pub(crate) fn without_bare_words(json: &[u8]) -> Option<Vec<u8>> {
    let (mut mended, mut at, mut in_string) = (None, 0, false);
    while let Some(rest @ [byte, ..]) = json.get(at..) {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => at += 1,
            _ if in_string => {}
            _ => {
                if let Some((word, string)) = BARE_WORDS.iter().find(|(w, _)| rest.starts_with(w)) {
                    let mended = mended.get_or_insert_with(|| json.to_vec());
                    mended[at..][..word.len()].copy_from_slice(string);
                    at += word.len() - 1;
                }
            }
        }
        at += 1;
    }
    mended
}
