//! Text that few elements have.

use std::ops::Deref;

/// Text behind one pointer, so that a million nodes without any do not each keep room for its length.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Remark(Box<Box<str>>);

impl Deref for Remark {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl<T: Into<Box<str>>> From<T> for Remark {
    fn from(text: T) -> Self {
        Self(Box::new(text.into()))
    }
}
