//! Turns a file, however it was saved, into text with `\n` line ends.

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Other bytes are read as Latin-1.
///
/// Control characters become U+FFFD, so the text is safe to print and the lexer refuses them in code.
pub fn decode(bytes: &[u8]) -> String {
    // A program starts with an ASCII character, so its zero bytes give the encoding away.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8_or_latin1(bytes),
    };
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches(['\u{1A}', '\0']);
    let plain = |character: char| match character {
        '\r' | '\u{2028}' | '\u{2029}' => '\n',
        '\n' | '\t' => character,
        '\u{B}' | '\u{C}' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").chars().map(plain).collect()
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    const WINDOWS_EN_DASH: u8 = 0x96;
    let latin1 = |&byte: &u8| if byte == WINDOWS_EN_DASH { '–' } else { char::from(byte) };
    bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(latin1)))
        .collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
