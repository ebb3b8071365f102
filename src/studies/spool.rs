//! Holds results that grow with the number of times, draws or scenarios.
//!
//! A small amount stays in memory. The rest goes to a temporary file that has no name, so the system
//! removes it however the process ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use leat_core::{Error, Result};

/// The bytes that a spool keeps in memory.
const IN_MEMORY: usize = 4 << 20;

/// Bytes that are appended piece by piece and read back later.
#[derive(Debug)]
pub(crate) struct Spool {
    folder: PathBuf,
    file: Option<Mutex<File>>,
    bytes_in_file: u64,
    /// The pieces that follow those in the file.
    tail: Vec<u8>,
}

impl Default for Spool {
    fn default() -> Self {
        Self::in_folder(std::env::temp_dir())
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Spool {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self { folder, file: None, bytes_in_file: 0, tail: Vec::new() }
    }

    /// Appends one piece, and returns its place.
    pub fn append(&mut self, piece: impl IntoIterator<Item = u8>) -> Result<Range<u64>> {
        let start = self.bytes_in_file + self.tail.len() as u64;
        self.tail.extend(piece);
        let end = self.bytes_in_file + self.tail.len() as u64;
        if self.tail.len() > IN_MEMORY {
            self.move_tail_to_file().map_err(|error| self.failure(&error))?;
        }
        Ok(start..end)
    }

    fn move_tail_to_file(&mut self) -> io::Result<()> {
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(Mutex::new(tempfile::tempfile_in(&self.folder)?)),
        };
        let mut file = lock(file);
        file.seek(SeekFrom::Start(self.bytes_in_file))?;
        file.write_all(&self.tail)?;
        self.bytes_in_file += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }

    /// The piece that was appended at this place.
    fn piece(&self, place: Range<u64>) -> Result<Cow<'_, [u8]>> {
        let length = (place.end - place.start) as usize;
        match &self.file {
            Some(file) if place.start < self.bytes_in_file => {
                let (mut file, mut piece) = (lock(file), vec![0; length]);
                let read = file.seek(SeekFrom::Start(place.start)).and_then(|_| file.read_exact(&mut piece));
                read.map(|()| piece.into()).map_err(|error| self.failure(&error))
            }
            _ => Ok(self.tail[(place.start - self.bytes_in_file) as usize..][..length].into()),
        }
    }

    /// Reads all the pieces in order. Readers share one position, so only one may be in use.
    pub fn reader(&self) -> io::Result<Box<dyn Read + '_>> {
        let Some(file) = &self.file else { return Ok(Box::new(&self.tail[..])) };
        let mut file = lock(file).try_clone()?;
        file.rewind()?;
        Ok(Box::new(BufReader::new(file).chain(&self.tail[..])))
    }

    fn failure(&self, error: &io::Error) -> Error {
        let message = format!("cannot hold the temporary file that results of this size need: {}", error.kind());
        Error::at(self.folder.display(), message)
    }
}

/// A table of numbers that is written row by row and read column by column.
#[derive(Debug)]
pub(crate) struct Columns {
    /// Full blocks of rows, each stored column by column.
    spool: Spool,
    full_blocks: usize,
    rows_per_block: usize,
    /// Each column's part of the last block.
    last_block: Vec<Vec<f64>>,
}

impl Columns {
    /// About `values_in_memory` numbers make one block of rows.
    pub fn new(width: usize, values_in_memory: usize) -> Self {
        let rows_per_block = (values_in_memory / width.max(1)).max(1);
        Self { spool: Spool::default(), full_blocks: 0, rows_per_block, last_block: vec![Vec::new(); width] }
    }

    /// `row` has a value for each column.
    pub fn push(&mut self, row: &[f64]) -> Result<()> {
        debug_assert_eq!(row.len(), self.last_block.len());
        if self.last_block.first().is_some_and(|column| column.len() == self.rows_per_block) {
            for column in &mut self.last_block {
                self.spool.append(column.drain(..).flat_map(f64::to_ne_bytes))?;
            }
            self.full_blocks += 1;
        }
        for (column, &value) in self.last_block.iter_mut().zip(row) {
            column.push(value);
        }
        Ok(())
    }

    /// The number of blocks, which is at least one.
    pub fn blocks(&self) -> usize {
        self.full_blocks + 1
    }

    /// The part of a column that lies in one block.
    pub fn part(&self, column: usize, block: usize) -> Result<Cow<'_, [f64]>> {
        if block == self.full_blocks {
            return Ok(self.last_block[column][..].into());
        }
        let length = (self.rows_per_block * size_of::<f64>()) as u64;
        let start = (block * self.last_block.len() + column) as u64 * length;
        let bytes = self.spool.piece(start..start + length)?;
        Ok(bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect())
    }
}

/// Keeps values that are needed again only to be written as JSON.
#[derive(Debug, Clone, Default)]
pub(crate) struct JsonSpool(Arc<Mutex<Spool>>);

/// A value in a [`JsonSpool`]. It is serialised as the value itself would be.
#[derive(Debug, Clone)]
pub(crate) struct SpooledJson {
    spool: JsonSpool,
    place: Range<u64>,
}

impl JsonSpool {
    pub fn keep(&self, value: &impl Serialize) -> Result<SpooledJson> {
        let json = serde_json::to_vec(value).map_err(|error| Error::input(error.to_string()))?;
        Ok(SpooledJson { spool: self.clone(), place: lock(&self.0).append(json)? })
    }
}

impl Serialize for SpooledJson {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let spool = lock(&self.spool.0);
        let json = spool.piece(self.place.clone()).map_err(S::Error::custom)?;
        serde_json::from_slice::<&RawValue>(&json).map_err(S::Error::custom)?.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_come_back_from_the_file_and_from_memory() {
        let folder = tempfile::tempdir().unwrap();
        let mut spool = Spool::in_folder(folder.path().into());
        let pieces = [vec![1; 3], vec![2; IN_MEMORY], vec![3; 5]];
        let places = pieces.clone().map(|piece| spool.append(piece).unwrap());
        assert_eq!(spool.tail.len(), 5);
        assert!(places.into_iter().zip(&pieces).all(|(place, piece)| spool.piece(place).unwrap() == &piece[..]));
        let mut whole = Vec::new();
        spool.reader().unwrap().read_to_end(&mut whole).unwrap();
        assert!(whole == pieces.concat());
        #[cfg(unix)]
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn a_folder_that_cannot_be_used_is_named() {
        let error = Spool::in_folder("no-such-folder".into()).append(vec![0; IN_MEMORY + 1]).unwrap_err();
        assert!(error.to_string().starts_with("no-such-folder: cannot hold the temporary file"));
    }

    #[test]
    fn rows_come_back_as_columns() {
        const ROWS: u32 = 300_001;
        let mut table = Columns::new(2, 1000);
        for row in (0..ROWS).map(f64::from) {
            table.push(&[row, -row]).unwrap();
        }
        assert!(table.spool.file.is_some() && table.last_block[0].len() == 1);
        let column = (0..table.blocks()).flat_map(|block| table.part(1, block).unwrap().into_owned());
        assert!(column.eq((0..ROWS).map(|row| -f64::from(row))));
    }

    #[test]
    fn a_spooled_value_is_written_as_it_was() {
        let spool = JsonSpool::default();
        let kept = [spool.keep(&["a\"b"]).unwrap(), spool.keep(&0.5).unwrap()];
        assert_eq!(serde_json::to_string(&kept).unwrap(), r#"[["a\"b"],0.5]"#);
    }
}
