//! Turns a file's bytes into text, however it was saved.

use std::io::{Read, SeekFrom};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::encoding;
use super::files::Reader;
use leat_core::{Code, Error, Result, Warning};

/// The largest file that is read: some fifteen million junctions.
pub(super) const MAX_BYTES: u64 = 1 << 30;

/// The contents of a text file.
pub struct Decoded {
    /// Every line ends in `\n` or `\r\n`.
    pub text: String,
    /// The encoding that it was saved in, unless that is a form of Unicode.
    pub code_page: Option<&'static Encoding>,
    /// Says which encoding was guessed, if one was.
    pub warning: Option<Warning>,
}

/// Reads a file. `stated` is its encoding unless it is plainly Unicode; with none, the encoding is detected.
pub(super) fn read(path: &Path, file: impl Reader, stated: Option<&'static Encoding>) -> Result<Decoded> {
    decode(&path.display().to_string(), read_bytes(path, file)?, stated)
}

pub(super) fn read_bytes(path: &Path, mut file: impl Reader) -> Result<Vec<u8>> {
    let unreadable = |error| super::context::unreadable(path, error);
    let too_large = || Error::at(path.display(), "is larger than 1 GiB, the most that can be read");
    // Reading first tells a folder from a file. A pipe has no size.
    _ = file.read(&mut []).map_err(unreadable)?;
    let size = file.seek(SeekFrom::End(0)).and_then(|size| file.rewind().map(|()| size)).unwrap_or(0);
    if size > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    if file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > MAX_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

pub(super) fn decode(name: &str, bytes: Vec<u8>, stated: Option<&'static Encoding>) -> Result<Decoded> {
    let refuse = |cause: &str| Err(Error::at(name, cause));
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return refuse("is an archive or a spreadsheet, not text. Unpack it, or export it as text");
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return refuse("is in UTF-32. Save it as UTF-8");
    }
    let encoding = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&bytes));
    let unicode = |text| Decoded { text, code_page: None, warning: None };
    let Decoded { mut text, code_page, warning } = match encoding {
        Some(encoding) => {
            let whole = if encoding.is_ascii_compatible() { bytes.len() } else { bytes.len() & !1 };
            unicode(encoding.decode(&bytes[..whole]).0.into_owned())
        }
        None => match (String::from_utf8(bytes), stated) {
            (Ok(text), _) => unicode(text),
            (Err(error), Some(stated)) => decode_as(name, error.as_bytes(), stated)?,
            (Err(error), None) => decode_by_guess(name, error.as_bytes()),
        },
    };
    // Some editors pad with NULs, and DOS ended a file with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\0', '\x1a', '\n', '\r', ' ']).len());
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return refuse("is not a text file");
    }
    if text.starts_with('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').to_owned();
    }
    if memchr::memchr_iter(b'\r', text.as_bytes()).any(|at| text.as_bytes().get(at + 1) != Some(&b'\n')) {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.is_empty() { refuse("is empty") } else { Ok(Decoded { text, code_page, warning }) }
}

fn decode_as(name: &str, bytes: &[u8], encoding: &'static Encoding) -> Result<Decoded> {
    let (text, has_errors) = encoding.decode_without_bom_handling(bytes);
    if has_errors {
        let line = Lines::new(&text).at(text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        return Err(Error::at(format!("{name}:{line}"), format!("is not valid {}", encoding.name())));
    }
    Ok(Decoded {
        text: text.into_owned(),
        code_page: encoding.is_ascii_compatible().then_some(encoding),
        warning: None,
    })
}

fn decode_by_guess(name: &str, bytes: &[u8]) -> Decoded {
    let guess = encoding::guess(bytes);
    if guess == UTF_8 {
        let chunks =
            bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), encoding::as_windows_1252(chunk.invalid())]);
        let line = bytes.utf8_chunks().next().map_or(1, |first| first.valid().split('\n').count());
        let message =
            format!("{name}:{line}: the file is read as UTF-8, and the bytes that are not UTF-8 as windows-1252");
        return Decoded {
            text: chunks.collect(),
            code_page: None,
            warning: Some(Warning::new(Code::GuessedEncoding, message)),
        };
    }
    // Any bytes at all are valid Windows-1252.
    let (text, code_page) = match guess.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => (text, guess),
        None => (encoding::as_windows_1252(bytes), WINDOWS_1252),
    };
    let sample = text
        .split(|letter: char| letter.is_ascii_whitespace() || ",;\"".contains(letter))
        .find(|word| !word.is_ascii());
    let warning = sample.filter(|_| !encoding::has_only_signs(bytes)).map(|sample| {
        let (line, sample) = (Lines::new(&text).at(offset_in(&text, sample)), sample.chars().take(40).collect::<String>());
        let message = format!(
            "{name}:{line}: the encoding is guessed to be {}, which gives \"{sample}\". If that is wrong, name the right `encoding`",
            code_page.name()
        );
        Warning::new(Code::GuessedEncoding, message)
    });
    Decoded { text: text.into_owned(), code_page: Some(code_page), warning }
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

    fn text_of(bytes: Vec<u8>) -> String {
        decode("file", bytes, None).map_or_else(|error| error.to_string(), |decoded| decoded.text)
    }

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
            assert_eq!(text_of(bytes), text);
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(text_of(b"\x7fELF\0\x01".into()), "file: is not a text file");
        assert_eq!(text_of(b" \n".into()), "file: is empty");
    }

    #[test]
    fn a_stray_byte_does_not_garble_a_file_in_utf8() {
        assert_eq!(text_of(["Башня Насос caf".as_bytes(), b"\xe9"].concat()), "Башня Насос café");
    }
}
