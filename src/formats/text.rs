//! Turns a file's bytes into text, however it was saved.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// The largest file that is read: some fifteen million junctions.
const MAX_BYTES: u64 = 1 << 30;

/// The text of a file, with every line ending in `\n` or `\r\n`.
pub(crate) fn read(path: &Path) -> Result<String> {
    let unreadable = |error: std::io::Error| Error::at(path.display(), format!("cannot be read: {error}"));
    let too_large = || Error::at(path.display(), "is larger than 1 GiB, the most that can be read");
    let file = std::fs::File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    if file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > MAX_BYTES {
        return Err(too_large());
    }
    decode(bytes).map_err(|cause| Error::at(path.display(), cause))
}

fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return Err("is an archive or a spreadsheet, not text. Unpack it, or export it as text");
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("is in UTF-32. Save it as UTF-8");
    }
    let encoding = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&bytes));
    let mut text = match encoding {
        Some(encoding) => {
            let whole = if encoding.is_ascii_compatible() { bytes.len() } else { bytes.len() & !1 };
            encoding.decode(&bytes[..whole]).0.into_owned()
        }
        None => String::from_utf8(bytes).unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    };
    // Some editors pad with NULs, and DOS ended a file with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\0', '\x1a', '\n', '\r', ' ']).len());
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err("is not a text file");
    }
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').to_owned();
    }
    if memchr::memchr_iter(b'\r', text.as_bytes()).any(|at| text.as_bytes().get(at + 1) != Some(&b'\n')) {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.is_empty() { Err("is empty") } else { Ok(text) }
}

/// Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Finds the line numbers of places in a text.
pub(crate) struct Lines(Vec<usize>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).collect())
    }

    pub fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }
}

/// Where `part`, a slice of `text`, starts in it.
pub(crate) fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr().wrapping_sub(text.as_ptr().addr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "Mühle\nChâteau €";
        let utf16 =
            |bytes: fn(u16) -> [u8; 2], mark: &str| format!("{mark}{text}").encode_utf16().flat_map(bytes).collect();
        let saved: [Vec<u8>; 7] = [
            format!("\u{feff}{text}").into(),
            format!("{}\r\0\0\0", text.replace('\n', "\r")).into(),
            b"M\xfchle\nCh\xe2teau \x80\x1a".into(),
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
            utf16(u16::to_be_bytes, ""),
        ];
        for bytes in saved {
            assert_eq!(decode(bytes).as_deref(), Ok(text));
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"\x7fELF\0\x01".into()), Err("is not a text file"));
        assert_eq!(decode(b" \n".into()), Err("is empty"));
    }
}
